"""Other people use a remote catalog, so rollback leaves all of it alone."""

import uuid

import pytest

NAME = f"shared_{uuid.uuid4().hex}"


@pytest.fixture(scope="module")
def colleague(spark):
    other = type(spark)(spark.client._builder)
    yield other
    other.sql(f"DROP DATABASE {NAME} CASCADE")
    other.stop()


def test_things_appear_during_a_test(spark, colleague):
    spark.sql(f"CREATE DATABASE {NAME}")
    spark.sql(f"CREATE TABLE {NAME}.ours (id INT) USING parquet")
    spark.range(1).createGlobalTempView(f"{NAME}_ours")
    colleague.sql(f"CREATE TABLE {NAME}.theirs (id INT) USING parquet")
    colleague.range(1).createGlobalTempView(f"{NAME}_theirs")


def test_only_our_global_view_is_gone(spark, colleague):
    assert [table.name for table in spark.catalog.listTables(NAME)] == [
        "ours",
        "theirs",
    ]
    assert spark.catalog.tableExists(f"global_temp.{NAME}_theirs")
    assert not spark.catalog.tableExists(f"global_temp.{NAME}_ours")
