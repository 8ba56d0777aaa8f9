"""Speed-ups that change no result. `"shortcuts": false` turns them all off."""

from __future__ import annotations

import contextlib
import functools
from typing import TYPE_CHECKING, Any

from _spark_tests import config
from _spark_tests.internals import is_tested, untyped
from _spark_tests.preflight import installed

if TYPE_CHECKING:
    import pytest


@functools.cache
def enabled() -> bool:
    return config.SHORTCUTS and is_tested(installed("pyspark") or "")


def settings() -> dict[str, str]:
    if not enabled():
        return {}
    return {
        # Test data is too small to gain from compression.
        "spark.shuffle.compress": "false",
        "spark.shuffle.spill.compress": "false",
        "spark.broadcast.compress": "false",
    }


def install(patch: pytest.MonkeyPatch, pyspark: Any) -> None:
    if enabled():
        _keep_local_rows_in_jvm(patch, pyspark.sql.SparkSession)


def import_ahead() -> None:
    """Use the wait for the JVM to import what createDataFrame is going to."""
    if enabled():
        with contextlib.suppress(ImportError):
            untyped("pandas")


def _keep_local_rows_in_jvm(patch: pytest.MonkeyPatch, session_class: Any) -> None:
    """Stock createDataFrame has a Python worker re-batch its rows for every action.

    The rows are pickled in batches already, so we only say so.
    """
    stock = session_class._createFromLocal
    serializers = untyped("pyspark.serializers")
    pickled = serializers.CPickleSerializer()

    @functools.wraps(stock)
    def create_from_local(self: Any, *args: Any, **kwargs: Any) -> Any:
        rdd, schema = stock(self, *args, **kwargs)
        batches = rdd._jrdd_deserializer
        if (
            type(batches) is serializers.BatchedSerializer
            and batches.serializer == pickled
        ):
            rdd._jrdd_deserializer = serializers.AutoBatchedSerializer(pickled)
        return rdd, schema

    patch.setattr(session_class, "_createFromLocal", create_from_local)
