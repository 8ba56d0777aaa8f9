"""These modules run in the order of their names: later ones check on earlier ones."""

import pytest


@pytest.fixture(scope="session")
def late(spark):
    spark.range(1).write.saveAsTable("late_table")
    spark.conf.set("shared.key", "same")


@pytest.fixture(scope="session")
def later(spark):
    assert not spark.catalog.tableExists("tests_own_view")
    spark.range(1).createTempView("later_view")
    spark.conf.set("contested.key", "fixture")
