import pytest
from pyspark.sql import SparkSession


@pytest.mark.parametrize("_round", [1, 2])
def test_a_session_from_the_builder_is_rolled_back(_round):
    builder = SparkSession.builder.master("local[1]").appName("job")
    assert builder.getOrCreate().conf.get("spark.sql.shuffle.partitions") == "1"
    spark = builder.config("spark.sql.shuffle.partitions", 5).getOrCreate()
    assert spark.conf.get("spark.sql.shuffle.partitions") == "5"
    spark.range(1).createTempView("from_the_builder")


def test_every_way_leads_to_one_session(spark):
    assert SparkSession.builder.getOrCreate() is spark
    assert SparkSession.getActiveSession() is spark
