from pyspark.sql import functions as F


def test_one(spark):
    rows = spark.createDataFrame([("a", 1), ("a", 2), ("b", 3)], "key STRING, n INT")
    totals = rows.groupBy("key").agg(F.sum("n"))
    assert dict(totals.collect()) == {"a": 3, "b": 3}
