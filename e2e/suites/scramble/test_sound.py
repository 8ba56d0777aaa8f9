"""Code with no order bug, which passes scrambled or not."""

import runpy

import pandas as pd
import pyspark
import pytest
from pyspark.sql import Row, Window
from pyspark.sql import functions as F
from pyspark.testing import assertDataFrameEqual

SALE = "id INT, shop STRING, amount INT"
SALES = [(n, "abc"[n % 3], 10 * n) for n in range(1, 8)]


@pytest.fixture(scope="module")
def sales(spark):
    return spark.createDataFrame(SALES, SALE)


@pytest.fixture
def expected(spark):
    return spark.createDataFrame(
        [("a", 90), ("b", 120), ("c", 70)], "shop STRING, total LONG"
    )


@pytest.fixture
def totals(sales):
    return sales.groupBy("shop").agg(F.sum("amount").alias("total")).orderBy("shop")


def test_a_full_order_settles_each_choice(sales):
    latest = F.row_number().over(Window.partitionBy("shop").orderBy(F.desc("id")))
    ids = sales.withColumn("rank", latest).where("rank = 1").orderBy("id").limit(2)
    assert [row.id for row in ids.collect()] == [5, 6]
    every = sales.agg(F.sort_array(F.collect_list("id")))
    assert every.first()[0] == [*range(1, 8)]


def test_sorted_result_against_an_expected_frame(totals, expected):
    assertDataFrameEqual(totals, expected, checkRowOrder=True)
    assert totals.collect() == expected.collect()
    assert expected.collect() == totals.collect()
    if pyspark.__version__ >= "4":
        swapped = totals.select("total", "shop")
        assertDataFrameEqual(swapped, expected, True, ignoreColumnOrder=True)


def test_a_helper_of_the_projects_own(totals, expected):
    def assert_same(left, right):
        assert left.toPandas().equals(right.toPandas())
        assert [*left.toLocalIterator()] == [*right.toLocalIterator()]

    assert_same(totals, expected)


LIBRARY = """
def assert_totals(frame):
    assert sorted(frame.select(frame["total"]).collect()) == sorted(
        frame.select("total").collect()
    )
    assert frame.drop(frame["shop"]).collect()[0].asDict().keys() == {"total"}
    assert frame.withColumn("twice", frame.total * 2).count() == frame.count()
    assert frame.select("total").where(frame["total"].isNull()).count() == 0
"""


def test_a_librarys_assertion_may_name_the_frames_own_columns(expected, tmp_path):
    library = tmp_path / "site-packages" / "library.py"
    library.parent.mkdir()
    library.write_text(LIBRARY)
    runpy.run_path(str(library))["assert_totals"](expected)


def test_a_wrong_result_still_differs(totals, expected):
    wrong = totals.orderBy("total")
    assert wrong.collect() != expected.collect()
    with pytest.raises(AssertionError, match="DIFFERENT_ROWS"):
        assertDataFrameEqual(wrong, expected, checkRowOrder=True)


@pytest.mark.local_only
def test_collected_rows_reach_a_worker(spark, sales):
    rows = spark.sparkContext.broadcast(sales.collect())
    describe = F.udf(lambda: f"{type(rows.value).__name__} of {len(rows.value)}")
    assert spark.range(1).select(describe()).first()[0] == "list of 7"


@pytest.mark.local_only
def test_a_sorted_rdd_stays_sorted(spark):
    rdd = spark.sparkContext.parallelize([Row(n=n) for n in range(5)])
    assert [row.n for row in spark.createDataFrame(rdd).collect()] == [*range(5)]


@pytest.mark.local_only
@pytest.mark.spark_conf({"spark.sql.ansi.enabled": False})
@pytest.mark.filterwarnings("ignore")
def test_pandas_on_spark_keeps_its_order(spark, monkeypatch):
    monkeypatch.setenv("PYARROW_IGNORE_TIMEZONE", "1")
    from pyspark import pandas as ps

    frame = ps.from_pandas(pd.DataFrame({"n": [3, 1, 2]}))
    assert frame.head(2).to_pandas().n.tolist() == [3, 1]
