"""The JVM's command line: what spark-submit would build, without its scripts."""

from __future__ import annotations

import contextlib
import json
import os
import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from _spark_tests.errors import SetupError
from _spark_tests.folders import cache_key, cache_root, keep_newest, writable_cache
from _spark_tests.local.jvm import account
from _spark_tests.local.jvm import options as user_options
from _spark_tests.local.jvm.spark import compile_and_run, spark_home

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from _spark_tests.config import Config
    from _spark_tests.local.jvm.java import Java

START = Path(__file__).with_name("Start.java")
SUBMIT = "org.apache.spark.deploy.SparkSubmit"
VECTOR_MODULE = "--add-modules=jdk.incubator.vector"

# Settings that spark-submit reads or rewrites, so that they are fixed at launch.
LAUNCH_SETTINGS = re.compile(
    r"spark\.(master|jars(\..*)?|files|archives|submit\..*|kerberos\..*"
    r"|driver\.(memory|extra.*|defaultJavaOptions))"
)

# Short runs on small data gain nothing from the optimising compiler or a
# parallel collector, and pay for both.
QUICK_COMPILER_ONLY = "-XX:TieredStopAtLevel=1"
QUICK_START = (
    QUICK_COMPILER_ONLY,
    "-XX:ReservedCodeCacheSize=240m",
    "-XX:-UsePerfData",
    # Otherwise loading Spark's classes sets off several full collections.
    "-XX:MetaspaceSize=256m",
)

# A JVM that serves many runs compiles early, since most of Spark runs seldom.
MANY_RUNS = (QUICK_COMPILER_ONLY, "-XX:CompileThresholdScaling=0.1")
# The same, and the hottest methods are optimised too.
MANY_RUNS_OPTIMISED = (
    "-XX:Tier0InvokeNotifyFreqLog=4",
    "-XX:Tier3InvocationThreshold=30",
    "-XX:Tier3MinInvocationThreshold=15",
    "-XX:Tier3CompileThreshold=300",
    "-XX:Tier3BackEdgeThreshold=6000",
    "-XX:Tier4InvocationThreshold=20000",
    "-XX:Tier4MinInvocationThreshold=1500",
    "-XX:Tier4CompileThreshold=40000",
    "-XX:Tier4BackEdgeThreshold=100000",
    # What is still queued when a run ends is compiled then, and not dropped.
    "-XX:TieredCompileTaskTimeout=600000",
    # Optimised code would otherwise throw some exceptions without their message.
    "-XX:-OmitStackTraceInFastThrow",
)

# SLF4J leads, as with Spark's launcher, since another jar bundles an older copy.
# Every job reads from the others, and Java searches some 250 jars in order.
FIRST_JARS = (
    "slf4j-api-",
    "spark-core_",
    "spark-sql_",
    "spark-catalyst_",
    "scala-library-",
)


@dataclass(frozen=True)
class Command:
    java: Java
    options: tuple[str, ...]
    class_path: tuple[str, ...]
    settings: tuple[tuple[str, str], ...]
    timezone: str
    own_logging: bool

    def for_many_runs(self, *, optimised: bool) -> Command:
        """For a command with our shortcuts. The user's own options still come last."""
        options = list(self.options)
        at = options.index(QUICK_COMPILER_ONLY)
        options[at : at + 1] = MANY_RUNS_OPTIMISED if optimised else MANY_RUNS
        return replace(self, options=tuple(options))

    def java_arguments(self, *extra_options: str) -> list[str]:
        class_path = os.pathsep.join(self.class_path)
        executable = str(self.java.executable)
        return [executable, *extra_options, *self.options, "-cp", class_path]

    def arguments(self, home: Path, *extra_options: str) -> list[str]:
        """The whole command, for a JVM that keeps its own files in `home`."""
        settings = [arg for k, v in self.settings for arg in ("--conf", f"{k}={v}")]
        ours = process_options(home, self.timezone, own_logging=self.own_logging)
        java = self.java_arguments(*ours, *extra_options)
        return [*java, *compile_and_run(START), *settings, "pyspark-shell"]


def build_command(
    config: Config, java: Java, entries: tuple[str, ...], settings: Mapping[str, str]
) -> Command:
    theirs = user_options.of(settings)
    options = [f"-Xmx{settings['spark.driver.memory']}", *_spark_options(java)]
    if config.shortcuts:
        options += QUICK_START
        if not any(re.fullmatch(r"-XX:\+Use\w+GC", option) for option in theirs):
            options.append("-XX:+UseSerialGC")
    return Command(
        java,
        (*options, *theirs),
        entries,
        tuple(item for item in settings.items() if LAUNCH_SETTINGS.fullmatch(item[0])),
        config.timezone,
        user_options.has_own_logging(settings),
    )


def class_path(
    ahead: Sequence[Path], jars: Sequence[Path], settings: Mapping[str, str]
) -> tuple[str, ...]:
    """Spark's own jars, with `ahead` before them and `jars` after."""
    theirs = settings.get("spark.driver.extraClassPath", "").split(os.pathsep)
    entries = [*theirs, *ahead, *first_jars(), spark_home() / "jars" / "*", *jars]
    return tuple(str(entry) for entry in entries if entry)


def first_jars() -> list[Path]:
    shipped = spark_home() / "jars"
    return [jar for name in FIRST_JARS for jar in sorted(shipped.glob(f"{name}*.jar"))]


def process_options(home: Path, timezone: str, *, own_logging: bool) -> list[str]:
    """Keep the JVM's files out of the project, and its clock in our time zone."""
    options = [
        f"-Djava.io.tmpdir={home}",
        f"-Dderby.system.home={home / 'derby'}",
        f"-XX:ErrorFile={str(home).replace('%', '%%')}/crash.log",
        f"-Duser.timezone={timezone}",
        *account.java_options(home),
    ]
    if not own_logging:
        logging = Path(__file__).with_name("log4j2.properties")
        options.append(f"-Dlog4j2.configurationFile={logging.as_uri()}")
    return options


def _spark_options(java: Java) -> list[str]:
    """The Java options that this Spark's launcher adds; asking takes a JVM start."""
    launcher = next((spark_home() / "jars").glob("spark-launcher*.jar"), None)
    if launcher is None:
        raise SetupError(
            f"The PySpark in {spark_home()} has no jars, so it cannot run locally.\n"
            "  Fix: Uninstall pyspark-client or databricks-connect, reinstall pyspark."
        )
    name = f"{cache_key(launcher.name, java)}.json"
    try:
        cached = json.loads((cache_root() / "options" / name).read_text())
        if cached and isinstance(cached, list):
            return [str(option) for option in cached]
    except (OSError, ValueError):
        pass
    options = _ask_launcher(java, launcher)
    if cache := writable_cache("options"):
        with contextlib.suppress(OSError):
            (cache / name).write_text(json.dumps(options))
        keep_newest(cache, "*.json", 50)
    return options


def _ask_launcher(java: Java, launcher: Path) -> list[str]:
    def run(*arguments: str | Path) -> str:
        return subprocess.run(
            [java.executable, *arguments],
            env={
                **os.environ,
                "SPARK_HOME": str(spark_home()),
                "SPARK_SCALA_VERSION": "2",
            },
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        ).stdout

    answer = run(
        "-cp", launcher, "org.apache.spark.launcher.Main", SUBMIT, "pyspark-shell"
    )
    options = re.findall(r"(?<=[\0\s\"])(?:--[a-z]|-D|-XX:)[^\0\s\"]+", answer)
    if not options:
        raise SetupError(f"Spark's launcher does not run on {java.executable}.")
    # The Java from PyPI is built without this module, and refuses to add it.
    if VECTOR_MODULE in options and "jdk.incubator.vector" not in run("--list-modules"):
        options.remove(VECTOR_MODULE)
    return options
