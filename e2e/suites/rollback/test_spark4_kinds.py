import pytest
from probes import twice
from pyspark.errors import AnalysisException
from pyspark.sql.datasource import DataSource


@twice
def test_variable(spark, _):
    with pytest.raises(AnalysisException):
        spark.sql("SELECT answer")
    spark.sql("DECLARE VARIABLE answer INT DEFAULT 42")


@twice
def test_data_source(spark, _):
    class Mine(DataSource):
        pass

    manager = spark._jsparkSession.sessionState().dataSourceManager()
    assert not manager.dataSourceExists("Mine")
    spark.dataSource.register(Mine)


@twice
def test_tag(spark, _):
    assert spark.getTags() == set()
    spark.addTag("mine")
