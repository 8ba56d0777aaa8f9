import os

import pytest


@pytest.mark.parametrize("n", range(int(os.environ["TEST_COUNT"])))
def test_small(spark, n):
    rows = spark.createDataFrame([("a", n), ("a", 1)], "key STRING, n INT")
    rows.createTempView("rows")
    assert spark.sql("SELECT sum(n) FROM rows GROUP BY key").first()[0] == n + 1
