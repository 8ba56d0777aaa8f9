"""Chooses how to get a JVM: a warm one, a new one, or through Spark's own scripts."""

from __future__ import annotations

import os
import re
import shlex
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from _spark_tests.errors import SetupError
from _spark_tests.local import (
    environment,
    private_hooks,
    private_lifecycle,
    private_shortcuts,
)
from _spark_tests.local.jars import cache as jars
from _spark_tests.local.jvm import archive, java, options, process
from _spark_tests.local.jvm.command import (
    LAUNCH_SETTINGS,
    Command,
    build_command,
    class_path,
    process_options,
)
from _spark_tests.local.libraries import Libraries
from _spark_tests.local.warm import private_tuning
from _spark_tests.session import settings

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from _spark_tests.config import Config
    from _spark_tests.folders import RunFolder
    from _spark_tests.local.extension import Extension
    from _spark_tests.local.warm.pool import WarmJvm
    from _spark_tests.patches import Patches
    from _spark_tests.session.private_api import Gateway

IN_PROCESS_MASTER = re.compile(r"local(\[.*\])?")
# Fixed at launch, but still read afterwards, as by addJar("ivy://...").
IVY_SETTINGS = ("spark.jars.packages", "spark.jars.repositories")


class Launcher:
    def __init__(
        self,
        config: Config,
        extensions: Sequence[Extension],
        folder: RunFolder,
        patch: Patches,
        *,
        warm: bool,
    ) -> None:
        self._config, self._extensions = config, extensions
        self._folder, self._patch, self._warm = folder, patch, warm
        #: For the user; whoever shows one takes it out.
        self.warnings: list[str] = []
        self._libraries = Libraries(
            lambda: [package for each in extensions for package in each.packages()],
            config.packages,
            folder,
            self.warnings.append,
        )
        self._jvm: process.Jvm | WarmJvm | None = None
        self._reset: Callable[[], None] | None = None
        #: The connection to the JVM that we launched, while it runs.
        self.gateway: Gateway | None = None
        #: How many of the selected tests use Spark, once they are collected.
        self.spark_tests = 0
        #: Variables for Python workers that the JVM does not pass on by itself.
        self.worker_environment: dict[str, str] = {}
        #: If set, the next JVM lists the classes that it loads in this file.
        self.class_list: Path | None = None

    @property
    def uses_archive(self) -> bool:
        return self._config.shortcuts

    def has_packages(self, wanted: Mapping[str, str]) -> bool:
        return bool(self._libraries.request(wanted).packages)

    def provide_jars(self, wanted: Mapping[str, str]) -> list[Path]:
        return self._libraries.provide(wanted, self._java())

    def would_gain_from_prepare(self, wanted: Mapping[str, str]) -> bool:
        if not self.uses_archive or self._needs_scripts(wanted):
            return False
        try:
            cached = jars.available(self._libraries.request(wanted))
            if cached is None:
                return True
            entries = class_path(self._libraries.ahead_of_spark(None), cached, wanted)
            return not archive.location(self._java(), entries).exists()
        except (SetupError, java.NoJava):
            return False

    def command(self, wanted: Mapping[str, str]) -> Command | None:
        """The command for these settings, or None if they need Spark's scripts."""
        if self._needs_scripts(wanted):
            return None
        ahead = self._libraries.ahead_of_spark(self._java())
        entries = class_path(ahead, self.provide_jars(wanted), wanted)
        at_launch = self._libraries.for_launch(wanted)
        return build_command(self._config, self._java(), entries, at_launch)

    def launch(self, wanted: Mapping[str, str]) -> Gateway:
        home = Path(tempfile.mkdtemp(prefix="jvm_", dir=self._folder.path()))
        command = self.command(wanted)
        if command is None:
            self.gateway = private_hooks.launch_with_scripts(
                self._for_scripts(wanted, home)
            )
            return self.gateway
        if self.class_list is not None:
            speed_up = archive.listing_options(self.class_list)
        else:
            speed_up = archive.options(command) if self.uses_archive else []
        try:
            address = self._start(command, home, speed_up)
        except SetupError:
            if not speed_up or self.class_list is not None:
                raise
            # A damaged class archive must only cost speed.
            address = self._start(command, home, [])
        self.gateway = private_hooks.connect(address)
        self._import_from(self._libraries.with_python(wanted, self._java()))
        if private_shortcuts.enabled(self._config):
            private_shortcuts.remember_class_names(self.gateway)
        if self._jvm is not None and not isinstance(self._jvm, process.Jvm):
            if self._jvm.is_new and private_shortcuts.enabled(self._config):
                private_tuning.install(self.gateway, self._folder)
            self._reset = private_lifecycle.remember_jvm_state(self.gateway)
        return self.gateway

    def set_defaults(self, wanted: Mapping[str, str]) -> None:
        """Every SparkConf starts from the JVM's system properties."""
        private_hooks.set_properties(
            self.gateway,
            {
                key: value
                for key, value in wanted.items()
                if key in IVY_SETTINGS
                or (key.startswith("spark.") and not LAUNCH_SETTINGS.fullmatch(key))
            },
        )

    def release(self, *, reusable: bool) -> None:
        """End the JVM, or hand a warm one back if it is fit for another run."""
        jvm, gateway, reset = self._jvm, self.gateway, self._reset
        self._jvm = self.gateway = self._reset = None
        if reusable and reset is not None:
            try:
                reset()
            except private_lifecycle.spark_errors():
                reusable = False
        if jvm is not None:
            jvm.release(reusable=reusable)
        elif gateway is not None and gateway.proc is not None:
            process.end(gateway.proc)

    def _start(
        self, command: Command, home: Path, speed_up: list[str]
    ) -> process.Address:
        self.release(reusable=False)
        if self._wants_warm():
            from _spark_tests.local.warm import pool

            kept = command
            if self._config.shortcuts:
                has_hot_loops = any(each.has_hot_loops for each in self._extensions)
                kept = command.for_many_runs(optimised=has_hot_loops)
            self._jvm = pool.lease(
                kept, speed_up, self._config.root, self._folder.path()
            )
            if self._jvm is not None:
                self.worker_environment = self._jvm.left_out
        shortcuts = private_shortcuts.enabled(self._config)
        if self._jvm is None:
            spare = (
                private_shortcuts.spare_core_options(self.spark_tests)
                if shortcuts
                else []
            )
            self._jvm = process.Jvm(command.arguments(home, *speed_up, *spare), home)
        if sys.platform == "win32":
            process.warm_up_worker()
        if shortcuts:
            private_shortcuts.import_ahead(
                self._patch, jvm_is_starting=self._jvm.is_new
            )
        return self._jvm.address()

    def _import_from(self, archives: Sequence[Path]) -> None:
        """Ahead of what is installed, as Spark has it. Workers get this path too."""
        for jar in map(str, archives):
            if jar not in sys.path:
                sys.path.insert(1, jar)
        if archives:
            path = [*map(str, archives), os.environ.get("PYTHONPATH", "")]
            self.worker_environment = {
                **self.worker_environment,
                "PYTHONPATH": os.pathsep.join(filter(None, path)),
            }

    def _java(self) -> java.Java:
        return java.chosen(self._config.java)

    def _wants_warm(self) -> bool:
        in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
        asked = self._warm or (self._config.warm and not in_ci)
        if asked and sys.platform == "win32":
            self.warnings.append(
                "No JVM is kept warm on Windows, where it would lock the files of "
                "your environment and project between runs. This run started its own."
            )
            return False
        return asked and self.class_list is None

    def _needs_scripts(self, wanted: Mapping[str, str]) -> bool:
        return (
            any(name in os.environ for name in environment.LAUNCH_VARIABLES)
            or not IN_PROCESS_MASTER.fullmatch(wanted["spark.master"])
            or "spark.driver.extraLibraryPath" in wanted
        )

    def _for_scripts(self, wanted: Mapping[str, str], home: Path) -> dict[str, str]:
        self._patch.setenv("JAVA_HOME", str(self._java().home))
        own_logging = options.has_own_logging(wanted)
        ours = {
            "spark.driver.extraJavaOptions": shlex.join(
                process_options(home, self._config.timezone, own_logging=own_logging)
            )
        }
        found = self.provide_jars(wanted)
        if entries := [*self._libraries.ahead_of_spark(self._java()), *found]:
            ours["spark.driver.extraClassPath"] = os.pathsep.join(map(str, entries))
        if found:
            ours["spark.jars"] = ",".join(jar.as_uri() for jar in found)
        merged = settings.merge(ours, self._libraries.for_launch(wanted))
        if python := self._libraries.with_python(wanted, self._java()):
            # PySpark opens the last part of each as it stands, so these are no URIs.
            files = [merged.get("spark.submit.pyFiles"), *map(str, python)]
            merged["spark.submit.pyFiles"] = ",".join(filter(None, files))
        return merged
