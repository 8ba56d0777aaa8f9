import pytest


@pytest.mark.local_only
def test_marked_local_only(spark):
    assert spark.range(2).rdd.count() == 2


def test_with_a_context(spark_context):
    assert spark_context.master == "local[1]"
