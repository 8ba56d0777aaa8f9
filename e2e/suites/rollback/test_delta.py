import shutil

import pytest
from delta import DeltaTable
from probes import rows, twice


@pytest.fixture(scope="module")
def events(spark):
    spark.range(2).write.format("delta").saveAsTable("events")
    return DeltaTable.forName(spark, "events")


@twice
def test_delta_merge_alter_drop(spark, events, _):
    assert [row.version for row in events.history().collect()] == [0]
    assert rows(spark, "SELECT * FROM events") == [(0,), (1,)]
    merge = events.alias("t").merge(spark.range(3).alias("s"), "t.id = s.id")
    merge.whenNotMatchedInsertAll().execute()
    assert events.toDF().count() == 3
    spark.sql("ALTER TABLE events ADD COLUMNS (extra INT)")
    spark.sql("DROP TABLE events")


@pytest.mark.parametrize("column", ["before", "after"])
def test_folder_written_again(spark, tmp_path_factory, column):
    path = tmp_path_factory.getbasetemp() / "again"
    shutil.rmtree(path, ignore_errors=True)
    spark.range(1).toDF(column).write.format("delta").save(str(path))
    read = spark.read.format("delta").load(str(path))
    assert [row.asDict() for row in read.collect()] == [{column: 0}]


def test_parameters(spark):
    assert spark.sql("SELECT :a", args={"a": 1}).first()[0] == 1
