"""Spark in a JVM on this machine."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING, Any

import pytest

from _spark_tests.fakes import real_files
from _spark_tests.local import (
    builders,
    environment,
    preflight,
    private_hooks,
    private_interrupts,
    private_lifecycle,
    private_shortcuts,
)
from _spark_tests.local.engine import Engine
from _spark_tests.local.workers import private_setup
from _spark_tests.local.workers.coverage import WorkerCoverage
from _spark_tests.session import public_api, settings
from _spark_tests.session.checks import Check, enforce, installed
from _spark_tests.session.compute import Compute
from _spark_tests.session.private_api import is_tested

if TYPE_CHECKING:
    from collections.abc import (
        Callable,
        Generator,
        Iterable,
        Iterator,
        Mapping,
        Sequence,
    )
    from pathlib import Path

    from pyspark.sql import SparkSession

    from _spark_tests.config import Config
    from _spark_tests.folders import RunFolder
    from _spark_tests.local.extension import Extension
    from _spark_tests.local.private_trackers.assembly import LocalTrackers
    from _spark_tests.patches import Patches
    from _spark_tests.report import Report
    from _spark_tests.rollback.changes import Tracker
    from _spark_tests.session.private_api import Gateway
    from _spark_tests.session.shared import SharedSession


class LocalCompute(Compute):
    """Whoever starts Spark in this process gets our JVM, with our settings."""

    name = "local"
    lost_message = "The JVM died, or its SparkContext did,"

    def __init__(
        self,
        config: Config,
        shared: SharedSession,
        report: Report,
        folder: RunFolder,
        patch: Patches,
        *,
        extensions: Sequence[Extension],
        keep_env: bool,
        warm: bool,
    ) -> None:
        self._config, self._shared, self._report = config, shared, report
        self._folder, self._patch, self._extensions = folder, patch, extensions
        self._ignored = environment.use_installed_spark(patch, keep=keep_env)
        self._engine = Engine(config, extensions, folder, patch, warm=warm)
        self._trackers: LocalTrackers | None = None
        self._coverage = WorkerCoverage(folder)
        self._starting = False
        patch.after_import("pyspark", self._patch_pyspark)
        patch.after_import(
            "py4j.java_gateway", partial(private_hooks.let_python_exit, patch)
        )

    def describe(self) -> str:
        master = self._engine.settings()["spark.master"]
        versions = [f"{c.name} {c.version}" for c in self.checks() if c.version]
        return ", ".join([master, *versions])

    def remarks(self) -> Iterator[str]:
        if self._ignored:
            names = ", ".join(self._ignored)
            yield f"ignored {names} from the shell (--spark-keep-env uses them)"
        if self._engine.launcher.would_gain_from_prepare(self._engine.settings()):
            yield "`pytest --spark-prepare`, run once, makes Spark start faster"

    def checks(self) -> Iterator[Check]:
        yield from preflight.local_checks(self._config)
        for extension in self._extensions:
            yield from extension.checks()

    def prepare(self) -> Iterator[str]:
        from _spark_tests.local.prepare import prepare

        enforce(self.checks())
        return prepare(
            self._engine.launcher,
            self._engine.settings(),
            self._shared,
            self._extensions,
            self._folder,
        )

    def start(self) -> SparkSession:
        if not installed("pyspark"):
            enforce(self.checks())
        if private_shortcuts.enabled(self._config):
            private_shortcuts.spare_the_collector()
        from pyspark.sql import SparkSession

        builder = SparkSession.builder
        for key, value in self._engine.config.spark_conf.items():
            # The others reach every session as the JVM's system properties.
            if not key.startswith("spark."):
                builder = builder.config(key, value)
        self._starting = True
        try:
            session = builder.getOrCreate()
        finally:
            self._starting = False
        if self._engine.launcher.gateway is None:
            # Its JVM was running before conftest.py was imported.
            builders.warn_of_missed_settings(
                session, self._engine.settings(), self._report
            )
            private_hooks.report_calls(private_lifecycle.gateway(), self._shared.touch)
        return session

    def trackers(self, session: SparkSession) -> Iterable[Tracker]:
        from _spark_tests.local.jvm import classes
        from _spark_tests.local.private_trackers import watcher
        from _spark_tests.local.private_trackers.assembly import LocalTrackers
        from _spark_tests.local.private_trackers.state import SessionState

        reason = "is not a Spark line that this setup knows"
        if is_tested(session.version):
            try:
                gateway = private_lifecycle.gateway()
                classes.define(gateway, [watcher.SOURCE], self._folder)
                state = SessionState(
                    session, self._folder.path(), self._shared.outlasts_test
                )
                self._trackers = LocalTrackers(
                    state, self._engine.storage, self._folder
                )
                for extension in self._extensions:
                    extension.watch(state)
            except self.errors() as error:
                self._drop_trackers()
                cause = " ".join(str(error).splitlines()[:2])
                reason = f"is not built as expected ({cause})"
            else:
                return self._trackers.all
        self._report.warn(
            f"Spark {session.version} {reason}, so rollback uses its public API: slower, "
            "and only for new temp views, settings, streams and the current database."
        )
        return public_api.session_trackers(session)

    def before_restoring(self, path: Path) -> None:
        if self._trackers is not None:
            self._trackers.before_restoring(path)

    def files_restored(self) -> None:
        if self._trackers is not None:
            self._trackers.state.files_restored()

    def interrupt(self, session: SparkSession) -> None:
        if self._trackers is not None and not private_interrupts.cancel_work(
            self._trackers.state
        ):
            # The next test finds the JVM gone, and gets a new one.
            self._engine.end_jvm(reusable=False)

    def set_aside(self, launch_settings: Mapping[str, str]) -> Callable[[], None]:
        waiting = self._engine, self._trackers
        spark_conf = settings.merge(self._config.spark_conf, launch_settings)
        config = self._config._replace(spark_conf=spark_conf, warm=False)
        self._engine = Engine(
            config, self._extensions, self._folder, self._patch, warm=False
        )
        self._trackers = None
        take_up = private_lifecycle.set_aside()

        def come_back() -> None:
            self.close()
            take_up()
            self._engine, self._trackers = waiting

        return come_back

    def errors(self) -> tuple[type[Exception], ...]:
        return private_lifecycle.spark_errors()

    def is_alive(self, session: SparkSession) -> bool:
        return private_lifecycle.context_is_running(session)

    def stop(self, session: SparkSession) -> None:
        self._drop_trackers()
        self._engine.stop_context()
        private_lifecycle.unbind_udfs()

    def close(self) -> None:
        self._drop_trackers()
        self._engine.close()

    # What PySpark is made to call

    def launch(self, requested: Mapping[str, str]) -> Gateway:
        with real_files():
            for check in enforce(self.checks()):
                self._report.warn(str(check))
            gateway = self._engine.launch(requested, self._shared.touch)
        while self._engine.launcher.warnings:
            self._report.warn(self._engine.launcher.warnings.pop(0))
        return gateway

    def context_created(self, context: Any) -> None:
        self._shared.context_started()
        with real_files():
            if private_shortcuts.enabled(self._config):
                private_shortcuts.share_generated_code(self._folder)
            private_setup.set_up_workers(
                context,
                modules=[m for each in self._extensions for m in each.worker_modules],
                preload=self._config.shortcuts,
                coverage=self._coverage.for_workers(),
                variables=self._engine.launcher.worker_environment,
            )

    def session_created(
        self, session: SparkSession, options: Mapping[str, str]
    ) -> None:
        if self._shared.live is not None:
            if self._trackers is not None:
                self._trackers.other_sessions.add(session)
        elif self._starting:
            self._shared.adopt(session)
        else:
            ours = self._engine.settings()
            builders.adopt(session, options, ours, self._shared)
            builders.warn_of_missed_settings(session, ours, self._report)

    def session_reused(self, session: SparkSession, options: Mapping[str, str]) -> None:
        after_stop, self._shared.stop_was_held = self._shared.stop_was_held, False
        builders.warn_of_dropped_request(
            session, options, self._report, after_stop=after_stop
        )

    # pytest's hooks

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        count = session.config.getoption("numprocesses", None)
        if count and count > 1 and "*" in self._engine.settings()["spark.master"]:
            self._report.warn(
                f"Each of {count} xdist workers runs local[*], which takes all "
                f'{os.cpu_count()} cores. Set "master": "local[1]" in spark-tests.json.'
            )

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        if self._engine.stays_warm and private_shortcuts.enabled(self._config):
            private_shortcuts.spare_the_collector()

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._engine.launcher.spark_tests = sum(
            item.get_closest_marker("spark") is not None for item in session.items
        )
        if session.config.getoption("importmode") == "importlib":
            private_setup.send_test_code_by_value(session, self._patch)
        if self._shared.live is not None:
            # Collection has added to the import path since the session started.
            private_setup.share_import_path(self._shared.live.sparkContext)

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtestloop(self) -> Generator[None, object, object]:
        """Innermost, since pytest-cov writes its data as this hook ends."""
        try:
            return (yield)
        finally:
            self._coverage.collect()

    def _patch_pyspark(self, pyspark: Any) -> None:
        # A client-only PySpark has no SparkContext; the preflight explains that.
        if hasattr(pyspark, "SparkContext"):
            private_hooks.install(self._patch, self._shared, self, pyspark)
            if private_shortcuts.enabled(self._config):
                private_shortcuts.install(self._patch, pyspark)

    def _drop_trackers(self) -> None:
        if self._trackers is not None:
            self._trackers.state.patch.undo()
            self._trackers = None
