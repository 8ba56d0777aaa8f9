"""Trackers that use only PySpark's public API, so they work on any compute."""

from __future__ import annotations

from typing import TYPE_CHECKING

from _spark_tests.errors import NotRestored
from _spark_tests.rollback.changes import Compared, Kind, Step

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from _spark_tests.rollback.changes import Tracker

STREAM = Kind("stream", Step.STREAMS, pausable=False)


def session_trackers(spark: SparkSession) -> list[Tracker]:
    """What belongs to one session alone. No table or schema is ever dropped."""
    return [streams(spark), settings(spark), temp_views(spark), current_schema(spark)]


def streams(spark: SparkSession) -> Tracker:
    def read() -> dict[str, str]:
        return {query.name or query.id: query.id for query in spark.streams.active}

    def put(_name: str, query_id: str | None) -> None:
        if query_id is not None:
            raise NotRestored("a stopped stream cannot be started again")
        for query in spark.streams.active:
            if (query.name or query.id) == _name:
                query.stop()

    return Compared(STREAM, read, put)


def settings(spark: SparkSession) -> Tracker:
    def read() -> dict[str, str]:
        return {row[0]: row[1] for row in spark.sql("SET").collect()}

    def put(key: str, value: str | None) -> None:
        if value is None:
            spark.conf.unset(key)
        else:
            spark.conf.set(key, value)

    return Compared(Kind("setting"), read, put)


def temp_views(spark: SparkSession) -> Tracker:
    def read() -> dict[str, bool]:
        rows = spark.sql("SHOW VIEWS").collect()
        return {row.viewName: True for row in rows if row.isTemporary}

    def put(name: str, exists: bool | None) -> None:
        if exists:
            raise NotRestored("a dropped view cannot be made again here")
        spark.catalog.dropTempView(name)

    return Compared(Kind("temp view", pausable=False), read, put)


def current_schema(spark: SparkSession) -> Tracker:
    def read() -> dict[str, tuple[str, str]]:
        return {"": (spark.catalog.currentCatalog(), spark.catalog.currentDatabase())}

    def put(_name: str, value: tuple[str, str] | None) -> None:
        assert value is not None
        spark.catalog.setCurrentCatalog(value[0])
        spark.catalog.setCurrentDatabase(value[1])

    return Compared(Kind("current database"), read, put)
