"""What a test does to a module fixture's state is undone, and the state stays."""

from types import SimpleNamespace

import pytest
from probes import rows, twice


@pytest.fixture(scope="module")
def seeded(spark):
    spark.sql("CREATE DATABASE shop COMMENT 'seeded'")
    two = spark.createDataFrame([(1, "a"), (2, "b")], "id INT, part STRING")
    for name in ("appended", "altered", "dropped"):
        two.write.saveAsTable(f"shop.{name}")
    two.write.partitionBy("part").saveAsTable("shop.split")
    spark.sql("CREATE DATABASE doomed")
    two.write.saveAsTable("doomed.inside")
    two.createTempView("seeded_view")
    return SimpleNamespace(
        held=spark.table("shop.appended"),
        cached=spark.range(11).cache(),
        rdd=spark.sparkContext.parallelize([1]).persist(),
    )


SEED = [(1, "a"), (2, "b")]


@twice
def test_insert(spark, seeded, _):
    assert rows(spark, "SELECT * FROM shop.appended") == SEED
    assert seeded.held.count() == 2
    spark.sql("INSERT OVERWRITE shop.appended VALUES (3, 'c')")


@twice
def test_alter(spark, seeded, _):
    assert spark.table("shop.altered").columns == ["id", "part"]
    spark.sql("ALTER TABLE shop.altered ADD COLUMNS (extra INT)")
    spark.sql("ALTER TABLE shop.altered RENAME TO shop.renamed")


@twice
def test_drop(spark, seeded, _):
    assert rows(spark, "SELECT * FROM shop.dropped") == SEED
    spark.sql("DROP TABLE shop.dropped")


@twice
def test_partitions(spark, seeded, _):
    assert rows(spark, "SHOW PARTITIONS shop.split") == [("part=a",), ("part=b",)]
    assert rows(spark, "SELECT * FROM shop.split") == SEED
    spark.sql("ALTER TABLE shop.split ADD PARTITION (part = 'c')")
    spark.sql("ALTER TABLE shop.split DROP PARTITION (part = 'a')")
    spark.sql("ALTER TABLE shop.split RENAME TO shop.was_split")


@twice
def test_drop_database(spark, seeded, _):
    assert rows(spark, "SELECT * FROM doomed.inside") == SEED
    spark.sql("CREATE TABLE doomed.added (id INT) USING parquet")
    spark.sql("DROP DATABASE doomed CASCADE")


@twice
def test_replace_view(spark, seeded, _):
    assert rows(spark, "SELECT * FROM seeded_view") == SEED
    spark.range(1).createOrReplaceTempView("seeded_view")


@twice
def test_clear_cache(spark, seeded, _):
    assert seeded.cached.storageLevel.useMemory
    assert seeded.cached.count() == 11
    spark.catalog.clearCache()


@twice
def test_unpersist(seeded, _):
    assert seeded.rdd.getStorageLevel().useMemory
    seeded.rdd.unpersist()
