"""Each test runs twice: it finds the fixture's tables, then spoils them."""

import pytest

pytestmark = pytest.mark.parametrize("_round", [1, 2])


def rows(spark, table):
    return sorted(map(tuple, spark.table(table).collect()))


@pytest.fixture(scope="module")
def seeded(spark):
    spark.sql("CREATE DATABASE shop")
    seed = spark.createDataFrame([(1, "a"), (2, "b")], "id INT, part STRING")
    seed.write.format("delta").saveAsTable("shop.in_delta")
    seed.write.partitionBy("part").saveAsTable("shop.in_parquet")
    spark.sql("CREATE VIEW shop.viewed AS SELECT * FROM shop.in_delta")


@pytest.fixture
def intact(spark, seeded):
    assert {each.name for each in spark.catalog.listDatabases()} == {"default", "shop"}
    assert spark.catalog.listTables("default") == []
    for table in ("in_delta", "in_parquet", "viewed"):
        assert rows(spark, f"shop.{table}") == [(1, "a"), (2, "b")]


def test_new_things(spark, intact, _round):
    spark.sql("CREATE DATABASE extra")
    spark.range(1).write.saveAsTable("extra.numbers")
    spark.range(1).write.format("delta").saveAsTable("numbers")
    spark.sql("CREATE VIEW one AS SELECT 1 AS n")
    spark.range(1).createGlobalTempView("everywhere")


def test_changed_rows(spark, intact, _round):
    spark.sql("DELETE FROM shop.in_delta WHERE id = 1").collect()
    spark.sql("INSERT INTO shop.in_parquet VALUES (3, 'c')")
    assert len(rows(spark, "shop.in_delta") + rows(spark, "shop.in_parquet")) == 4


def test_replaced_tables(spark, intact, _round):
    spark.sql("DROP TABLE shop.in_parquet")
    spark.range(5).write.saveAsTable("shop.in_parquet")
    spark.sql("CREATE OR REPLACE VIEW shop.viewed AS SELECT 1 AS n")


def test_dropped_database(spark, intact, _round):
    spark.sql("DROP DATABASE shop CASCADE")
