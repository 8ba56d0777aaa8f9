import pytest
from delta import DeltaTable


@pytest.fixture
def path(spark, tmp_path):
    rows = spark.createDataFrame([(1, "a"), (2, "b")], "id INT, name STRING")
    rows.write.format("delta").save(str(tmp_path / "table"))
    return str(tmp_path / "table")


def contents(spark, path, **options):
    return dict(spark.read.format("delta").load(path, **options).collect())


def test_merge(spark, path):
    changes = spark.createDataFrame([(2, "x"), (3, "c")], "id INT, name STRING")
    merge = (
        DeltaTable.forPath(spark, path)
        .alias("t")
        .merge(changes.alias("s"), "t.id = s.id")
    )
    merge.whenMatchedUpdateAll().whenNotMatchedInsertAll().execute()
    assert contents(spark, path) == {1: "a", 2: "x", 3: "c"}


def test_delete(spark, path):
    DeltaTable.forPath(spark, path).delete("id = 1")
    assert contents(spark, path) == {2: "b"}


def test_update(spark, path):
    DeltaTable.forPath(spark, path).update("id = 1", {"name": "'z'"})
    assert contents(spark, path) == {1: "z", 2: "b"}


def test_time_travel(spark, path):
    more = spark.createDataFrame([(3, "c")], "id INT, name STRING")
    more.write.format("delta").mode("append").save(path)
    assert contents(spark, path, versionAsOf=0) == {1: "a", 2: "b"}
