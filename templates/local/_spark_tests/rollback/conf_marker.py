"""`@pytest.mark.spark_conf({...})` on a test, class or module."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NoReturn

import pytest

from _spark_tests.settings import as_text

if TYPE_CHECKING:
    from _pytest.nodes import Node
    from pyspark.sql import SparkSession

    from _spark_tests.rollback.ownership import Ownership

# Spark accepts a new value for these at run time, and then ignores it.
FIXED_AT_START = (
    "spark.master",
    "spark.app.name",
    "spark.local.dir",
    "spark.default.parallelism",
    "spark.serializer",
)


class ConfMarkers:
    def __init__(self, ownership: Ownership) -> None:
        self._ownership = ownership
        #: For each marked node in force, the values that its settings replaced.
        self._replaced: dict[Node, dict[str, str | None]] = {}

    def apply(self, innermost: Node, spark: SparkSession) -> None:
        """Put the markers on and around a node in force, widest first."""
        marked = [node for node, _ in innermost.iter_markers_with_node("spark_conf")]
        for node in reversed(marked):
            if node in self._replaced:
                continue
            settings = _settings_of(node)
            with self._ownership.acting_for(node):
                replaced = self._replaced[node] = {}
                node.addfinalizer(partial(self._end, node, spark))
                try:
                    for key, value in settings.items():
                        replaced[key] = _set(spark, key, value)
                except pytest.fail.Exception:
                    # So that each test under the marker fails, not just the first.
                    self._end(node, spark)
                    raise

    def forget(self) -> None:
        self._replaced.clear()

    def _end(self, node: Node, spark: SparkSession) -> None:
        replaced = self._replaced.pop(node, None)
        if replaced and self._ownership.runtime.compute.is_alive(spark):
            for key, value in replaced.items():
                if value is None:
                    spark.conf.unset(key)
                else:
                    spark.conf.set(key, value)


def _settings_of(node: Node) -> dict[str, str]:
    settings = {}
    for mark in node.own_markers:
        if mark.name != "spark_conf":
            continue
        if mark.kwargs or len(mark.args) != 1 or not isinstance(mark.args[0], Mapping):
            _refuse('it takes one dict, as in spark_conf({"spark.sql.x": "y"}).')
        settings.update({key: as_text(value) for key, value in mark.args[0].items()})
    return settings


def _set(spark: SparkSession, key: str, value: str) -> str | None:
    """Set one key and return its old value."""
    from pyspark.errors import PySparkException

    advice = 'Put it under "sparkConf" in spark-tests.json.'
    if key in FIXED_AT_START:
        _refuse(f"{key} cannot change once Spark runs. {advice}")
    try:
        old = spark.conf.get(key, None)
        spark.conf.set(key, value)
    except PySparkException as error:
        if "cannot modify" in str(error).lower():
            _refuse(f"{key} cannot change once Spark runs. {advice}")
        _refuse(f"Spark refuses {key}={value!r}: {str(error).splitlines()[0]}")
    return old


def _refuse(reason: str) -> NoReturn:
    raise pytest.fail.Exception(f"spark_conf: {reason}", pytrace=False) from None
