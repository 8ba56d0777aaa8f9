import unittest

import pytest
from pyspark.sql import SparkSession


def views():
    return {row.viewName for row in session().sql("SHOW VIEWS").collect()}


def session():
    return SparkSession.builder.getOrCreate()


def setup_module():
    session().range(1).createTempView("of_setup_module")


def test_late_fixtures_outlive_the_module(spark):
    assert spark.catalog.currentDatabase() == "default"
    assert not spark.catalog.databaseExists("of_module")
    assert spark.table("late_table").count() == 1
    assert spark.conf.get("shared.key") == "same"
    assert spark.conf.get("contested.key") == "fixture"
    assert views() == {"later_view", "of_setup_module"}


class TestWithoutFixtures(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        session().range(1).createTempView("of_class")

    def test_1_drops_the_view(self):
        self.assertTrue(session().catalog.dropTempView("of_class"))

    def test_2_finds_it_again(self):
        self.assertIn("of_class", views())


def test_class_state_has_ended():
    assert views() == {"later_view", "of_setup_module"}


@pytest.fixture(scope="module", params=["a", "b"])
def each(spark, request):
    spark.range(1).createTempView(f"each_{request.param}")
    return request.param


@pytest.fixture(scope="module")
def after_each(spark):
    spark.range(1).createTempView("after_each")


def test_fixtures_that_end_out_of_order(each, after_each):
    assert views() - {"later_view", "of_setup_module"} == {f"each_{each}", "after_each"}
