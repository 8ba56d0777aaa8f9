"""Eight kinds of small test, each with five different constants."""

import pytest
from pyspark.sql import Window
from pyspark.sql import functions as F

pytestmark = pytest.mark.parametrize("n", range(1, 6))


@pytest.fixture
def sales(spark):
    rows = [(i, "ab"[i % 2], i * 10) for i in range(1, 7)]
    return spark.createDataFrame(rows, "id INT, shop STRING, amount INT")


def column(frame):
    return sorted(row[0] for row in frame.collect())


def test_filter(sales, n):
    assert column(sales.where(F.col("id") > n).select("id")) == list(range(n + 1, 7))


def test_derived_column(sales, n):
    size = F.when(F.col("id") <= n, F.upper("shop")).otherwise("big")
    assert column(sales.select(size)).count("big") == 6 - n


def test_aggregate(sales, n):
    totals = sales.groupBy("shop").agg(F.sum(F.col("amount") * n))
    assert dict(totals.collect()) == {"a": 120 * n, "b": 90 * n}


def test_join(spark, sales, n):
    names = spark.createDataFrame([(n, "found")], "id INT, name STRING")
    assert column(sales.join(names, "id").select("amount")) == [n * 10]


def test_window(sales, n):
    window = Window.partitionBy("shop").orderBy("id")
    running = sales.select(F.sum(F.col("id") + n).over(window))
    assert column(running)[-1] == 12 + 3 * n


def test_sql(spark, sales, n):
    sales.createOrReplaceTempView("sales")
    top = spark.sql(f"SELECT id FROM sales ORDER BY amount DESC LIMIT {n}")
    assert column(top) == list(range(7 - n, 7))


def test_udf(sales, n):
    repeat = F.udf(lambda text: text * n)
    assert column(sales.select(repeat("shop")))[0] == "a" * n


def test_parquet(spark, sales, tmp_path, n):
    sales.limit(n).write.parquet(str(tmp_path / "sales"))
    assert spark.read.parquet(str(tmp_path / "sales")).count() == n
