"""Spark on the Spark Connect server in SPARK_REMOTE."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from _spark_tests import preflight
from _spark_tests.compute.base import Compute
from _spark_tests.rollback import public_api

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from pyspark.sql import SparkSession

    from _spark_tests.rollback.changes import Tracker


class ConnectCompute(Compute):
    name = "connect"

    def describe(self) -> str:
        return "connect"

    def checks(self) -> Iterator[preflight.Check]:
        present = "SPARK_REMOTE" in os.environ
        found = "an address" if present else "none"
        fix = "Set it to sc://HOST:PORT."
        yield preflight.Check("SPARK_REMOTE", found, "an address", present, fix)

    def start(self) -> SparkSession:
        from pyspark.sql import SparkSession

        preflight.enforce(self.checks())
        return SparkSession.builder.getOrCreate()

    def trackers(self, session: SparkSession) -> Iterable[Tracker]:
        return public_api.session_trackers(session)

    def errors(self) -> Iterable[type[Exception]]:
        from pyspark.errors import PySparkException

        return [PySparkException]

    def is_alive(self, session: SparkSession) -> bool:
        return not getattr(session, "is_stopped", False)

    def stop(self, session: SparkSession) -> None:
        session.stop()

    def close(self) -> None:
        return
