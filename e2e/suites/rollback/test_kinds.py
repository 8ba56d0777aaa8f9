import pytest
from probes import rate_stream, rows, twice, warehouse
from pyspark import SparkFiles
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from pyspark.sql.streaming import StreamingQueryListener

ODD_NAME = "`it's a ``view``; DROP TABLE x -- é`"


@twice
def test_temp_view(spark, _):
    assert not spark.catalog.tableExists(ODD_NAME)
    spark.range(1).createTempView(ODD_NAME)


@twice
def test_global_view(spark, _):
    assert not spark.catalog.tableExists("global_temp.shared")
    spark.range(1).createGlobalTempView("shared")


@twice
def test_cached_frame(spark, _):
    assert not spark.range(7).storageLevel.useMemory
    assert spark.range(7).cache().count() == 7


@twice
def test_persisted_rdd(spark_context, _):
    persisted = spark_context._jsc.getPersistentRDDs().values()
    assert "mine" not in [rdd.name() for rdd in persisted]
    spark_context.parallelize([1]).setName("mine").persist()


@twice
def test_setting(spark, _):
    assert spark.conf.get("spark.sql.shuffle.partitions") == "1"
    assert spark.conf.get("my.own.key", None) is None
    assert spark.conf.get("spark.sql.adaptive.enabled") == "false"
    spark.conf.set("spark.sql.shuffle.partitions", "2")
    spark.sql("SET my.own.key = 1")
    spark.conf.unset("spark.sql.adaptive.enabled")


@twice
def test_context_setting(spark_context, _):
    assert spark_context.getConf().get("spark.mine") is None
    spark_context._conf.set("spark.mine", "1")


@twice
def test_hadoop_setting(spark_context, _):
    conf = spark_context._jsc.hadoopConfiguration()
    assert (conf.get("fs.mine"), conf.get("fs.trash.interval")) == (None, "0")
    conf.set("fs.mine", "1")
    conf.set("fs.trash.interval", "5")


@twice
def test_hadoop_default(spark_context, _):
    conf = spark_context._jsc.hadoopConfiguration()
    assert conf.get("fs.ftp.host.port") == "21"
    conf.unset("fs.ftp.host.port")


@twice
def test_local_property(spark_context, _):
    assert spark_context.getLocalProperty("spark.jobGroup.id") is None
    spark_context.setJobGroup("group", "a description")


@twice
def test_checkpoint_folder(spark_context, tmp_path, _):
    assert spark_context.getCheckpointDir() is None
    spark_context.setCheckpointDir(str(tmp_path))


@twice
def test_added_file(spark_context, tmp_path, _):
    with pytest.raises(FileNotFoundError), open(SparkFiles.get("lookup.txt")):
        pass
    (tmp_path / "lookup.txt").write_text(str(tmp_path))
    spark_context.addFile(str(tmp_path / "lookup.txt"))


@twice
def test_log_level(spark_context, _):
    logger = spark_context._jvm.org.apache.logging.log4j.LogManager.getRootLogger()
    assert str(logger.getLevel()) == "WARN"
    spark_context.setLogLevel("ERROR")


@twice
def test_function(spark, _):
    assert not spark.catalog.functionExists("mine")
    assert rows(spark, "SELECT soundex('Miller')") == [("M460",)]
    spark.udf.register("mine", lambda: "x")
    spark.udf.register("soundex", lambda text: "replaced")


@twice
def test_table_function(spark, _):
    @F.udtf(returnType="n int", useArrow=False)
    class Ones:
        def eval(self):
            yield (1,)

    assert rows(spark, "SHOW ALL FUNCTIONS LIKE 'ones'") == []
    spark.udtf.register("ones", Ones)


@twice
def test_permanent_function(spark, _):
    assert rows(spark, "SHOW USER FUNCTIONS LIKE '*stored*'") == []
    spark.sql("CREATE FUNCTION stored AS 'com.example.Stored'")


@twice
def test_database(spark, _):
    assert not spark.catalog.databaseExists("made")
    assert not (warehouse(spark) / "made.db").exists()
    spark.sql("CREATE DATABASE made")
    spark.sql("CREATE TABLE made.inner_table (id INT) USING parquet")


@twice
def test_table(spark, _):
    assert not spark.catalog.tableExists("made_table")
    assert not (warehouse(spark) / "made_table").exists()
    spark.range(1).write.saveAsTable("made_table")


@twice
def test_permanent_view(spark, _):
    assert not spark.catalog.tableExists("made_view")
    spark.sql("CREATE VIEW made_view AS SELECT 1 AS one")


@twice
def test_stream(spark, _):
    assert "running" not in [query.name for query in spark.streams.active]
    rate_stream(spark, "running")


@twice
def test_stream_checkpoint(spark, _):
    folder = warehouse(spark).parent / "checkpoints" / "finished"
    assert not folder.exists()
    rate_stream(spark, "finished").stop()
    assert folder.exists()


@twice
def test_stream_listener(spark, _):
    class Listener(StreamingQueryListener):
        onQueryStarted = onQueryProgress = onQueryTerminated = lambda self, event: None

    assert len(spark.streams._jsqm.listListeners()) == 0
    spark.streams.addListener(Listener())


@twice
def test_query_listener(spark, _):
    manager = spark._jsparkSession.listenerManager()
    assert len(manager.listListeners()) == 0
    java = spark._jvm.java
    listener = java.lang.Class.forName(
        "org.apache.spark.sql.util.QueryExecutionListener"
    )
    harmless = java.beans.EventHandler.create(listener, java.util.ArrayList(), "clear")
    manager.register(harmless)


@twice
def test_jvm_time_zone(spark, _):
    zones = spark._jvm.java.util.TimeZone
    assert zones.getDefault().getID() == "UTC"
    zones.setDefault(zones.getTimeZone("Asia/Tokyo"))


@twice
def test_current_database(spark, _):
    assert spark.catalog.currentDatabase() == "default"
    spark.sql("CREATE DATABASE elsewhere")
    spark.sql("USE elsewhere")


@twice
def test_current_catalog(spark, _):
    assert spark.catalog.currentCatalog() == "spark_catalog"
    jdbc = "org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTableCatalog"
    spark.conf.set("spark.sql.catalog.other", jdbc)
    spark.conf.set("spark.sql.catalog.other.url", "jdbc:derby:memory:unused")
    spark.catalog.setCurrentCatalog("other")


@twice
def test_active_and_default_session(spark, _):
    sessions = spark._jvm.org.apache.spark.sql.SparkSession
    assert sessions.getActiveSession().get() == spark._jsparkSession
    assert sessions.getDefaultSession().get() == spark._jsparkSession
    assert SparkSession.builder.getOrCreate() is spark
    other = spark.newSession()
    sessions.setActiveSession(other._jsparkSession)
    sessions.setDefaultSession(other._jsparkSession)
    SparkSession._instantiatedSession = other
