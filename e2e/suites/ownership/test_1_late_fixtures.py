import pytest


@pytest.fixture(scope="module", autouse=True)
def modules_state(spark):
    spark.sql("CREATE DATABASE of_module")
    spark.sql("USE of_module")
    spark.conf.set("shared.key", "same")
    yield
    spark.range(1).createTempView("made_in_teardown")


def test_module_state_is_there(spark):
    assert spark.catalog.currentDatabase() == "of_module"


def test_late_fixture_does_not_build_on_the_module(spark, late):
    assert spark.catalog.currentDatabase() == "of_module"
    assert spark.table("default.late_table").count() == 1


def test_fixture_requested_in_mid_test(spark, request):
    spark.range(2).createTempView("tests_own_view")
    spark.range(3).write.saveAsTable("tests_own_table")
    spark.conf.set("contested.key", "test")
    request.getfixturevalue("later")
    assert spark.table("tests_own_view").count() == 2
    assert spark.table("tests_own_table").count() == 3
    assert spark.conf.get("contested.key") == "test"
