from pathlib import Path
from urllib.parse import urlsplit

import pytest


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    for name in ("database", "linked", "swapped"):
        (folder / name).mkdir()
        (folder / name / "keep.txt").write_text(name)
    return folder


@pytest.fixture(scope="module")
def warehouse(spark):
    spark.sql("CREATE DATABASE swapped")
    spark.range(1).write.saveAsTable("swapped.seed")
    return Path(urlsplit(spark.conf.get("spark.sql.warehouse.dir")).path)


def test_reaches_outside(spark, outside, warehouse):
    assert spark.conf.get("marked.all", None) is None
    spark.sql(f"CREATE DATABASE located LOCATION '{outside}/database'")
    spark.range(1).write.saveAsTable("located.managed")
    spark.range(1).write.option("path", f"{outside}/external").saveAsTable("external")
    (warehouse / "link").symlink_to(outside / "linked")
    (warehouse / "swapped.db").rename(outside / "moved")
    (warehouse / "swapped.db").symlink_to(outside / "swapped")


def test_entries_are_gone_and_files_are_not(spark, outside, warehouse):
    assert not spark.catalog.databaseExists("located")
    assert not spark.catalog.tableExists("external")
    assert not (warehouse / "link").is_symlink()
    assert spark.table("swapped.seed").count() == 1
    for name in ("linked", "swapped"):
        assert [file.name for file in (outside / name).iterdir()] == ["keep.txt"]
    assert (outside / "database/keep.txt").read_text() == "database"
    for path in ("database/managed", "external"):
        assert spark.read.parquet(f"{outside}/{path}").count() == 1
