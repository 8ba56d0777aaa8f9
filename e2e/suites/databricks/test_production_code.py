import pytest
from databricks.connect import DatabricksSession
from databricks.sdk import runtime
from databricks.sdk.runtime import dbutils as imported_dbutils
from databricks.sdk.runtime import display, sc, sql
from pyspark.dbutils import DBUtils

BUILT = DatabricksSession.builder.serverless().getOrCreate()
FROM_PYSPARK = DBUtils(BUILT)


def test_plain_python_needs_no_spark(dbutils, pytestconfig):
    assert imported_dbutils is FROM_PYSPARK is dbutils
    dbutils.widgets.text("env", "dev")
    assert runtime.getArgument("env") == "dev"


@pytest.mark.parametrize("_round", [1, 2])
def test_each_import_leads_to_the_session(spark, _round):
    runtime.spark.range(3).createTempView("numbers")
    assert BUILT.table("numbers").count() == 3
    assert sql("SELECT max(id) FROM numbers").first()[0] == 2
    assert DatabricksSession.builder.getOrCreate() is spark
    assert isinstance(runtime.spark, type(spark))
    assert runtime.spark == spark


def test_display_prints_rows(spark, capsys):
    display(spark.sql("SELECT 'shown' AS word"))
    assert "|shown|" in capsys.readouterr().out


@pytest.mark.local_only
def test_delta_table_takes_the_imported_session(spark):
    from delta.tables import DeltaTable

    spark.range(2).write.format("delta").saveAsTable("versions")
    assert DeltaTable.forName(runtime.spark, "versions").toDF().count() == 2
    assert sc.master == "local[1]"
