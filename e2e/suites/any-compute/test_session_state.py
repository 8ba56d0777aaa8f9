"""Each test runs twice: it finds the fixtures' state, then spoils it."""

import uuid

import pytest
from pyspark.errors import PySparkException

PARTITIONS = "spark.sql.shuffle.partitions"

pytestmark = pytest.mark.parametrize("_round", [1, 2])


def ids(spark, view):
    return sorted(row[0] for row in spark.table(view).collect())


@pytest.fixture(scope="module")
def seeded(spark):
    spark.createDataFrame([(1,), (2,)], "id INT").createOrReplaceTempView("source")
    spark.table("source").where("id > 1").createOrReplaceTempView("derived")
    spark.sql("-- by SQL\nCREATE TEMP VIEW Written AS SELECT 7 AS id")
    spark.udf.register("answer", lambda: 42, "int")


def test_new_views_go(spark, _round):
    for name in ("by_frame", "by_sql"):
        assert not spark.catalog.tableExists(name)
    spark.range(1).createTempView("by_frame")
    spark.sql("/* mine */ create temporary view by_sql as select 1")


def test_replaced_views_come_back(spark, seeded, _round):
    assert (ids(spark, "source"), ids(spark, "derived")) == ([1, 2], [2])
    spark.range(5, 7).createOrReplaceTempView("source")
    spark.sql("CREATE OR REPLACE TEMP VIEW derived AS SELECT 9 AS id")


def test_dropped_views_come_back(spark, seeded, _round):
    assert (ids(spark, "derived"), ids(spark, "Written")) == ([2], [7])
    spark.catalog.dropTempView("derived")
    spark.catalog.dropTempView("source")
    spark.sql("DROP VIEW Written")


def test_functions(spark, seeded, _round):
    assert spark.sql("SELECT answer()").first()[0] == 42
    with pytest.raises(PySparkException, match="extra"):
        spark.sql("SELECT extra()").collect()
    spark.udf.register("answer", lambda: 0, "int")
    spark.udf.register("extra", lambda: 0, "int")


def test_settings(spark, _round):
    assert spark.conf.get(PARTITIONS) == "1"
    assert spark.conf.get("spark.sql.session.timeZone") == "UTC"
    spark.conf.set(PARTITIONS, "7")
    spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo")


@pytest.mark.spark_conf({PARTITIONS: 3})
def test_marker(spark, _round):
    assert spark.conf.get(PARTITIONS) == "3"


def test_current_schema_even_if_it_is_dropped(spark, _round):
    assert spark.catalog.currentDatabase() == "default"
    assert not spark.catalog.tableExists("made_there")
    name = f"gone_{uuid.uuid4().hex}"
    spark.sql(f"CREATE DATABASE {name}")
    spark.sql(f"USE DATABASE {name}")
    spark.sql("CREATE TEMP VIEW made_there AS SELECT 1")
    spark.sql(f"DROP DATABASE {name}")


def test_streams(spark, _round):
    assert spark.streams.active == []
    stream = spark.readStream.format("rate").load()
    stream.writeStream.format("console").trigger(processingTime="1 hour").start()
    assert len(spark.streams.active) == 1


def test_stop_is_held_back(spark, _round):
    assert spark.range(1).count() == 1
    spark.stop()
