"""Spark fixtures for this project's tests. TESTING.md shows how to use them.

Generated from spark-tests.json: to change anything here, edit that file and sync.
Fixtures of your own belong in a conftest.py inside the tests folder.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import pytest

from _spark_tests import advice, commands, markers
from _spark_tests.compute.connect import ConnectCompute
from _spark_tests.compute.local import LocalCompute
from _spark_tests.config import FIXTURES_DIR
from _spark_tests.data import FixtureLoader
from _spark_tests.runtime import Runtime

if TYPE_CHECKING:
    from collections.abc import Iterator
    from pathlib import Path
    from typing import Literal

    from pyspark import SparkContext
    from pyspark.sql import SparkSession

# Fixtures


def _spark_scope(
    fixture_name: str, config: pytest.Config
) -> Literal["function", "session"]:
    return "function" if Runtime.of(config).isolation.mode == "restart" else "session"


@pytest.fixture(scope=_spark_scope)
def _spark(pytestconfig: pytest.Config) -> SparkSession:
    """Every name for the session asks for this, so each can be overridden."""
    return Runtime.of(pytestconfig).spark()


@pytest.fixture(scope=_spark_scope)
def spark(_spark: SparkSession) -> SparkSession:
    """This process's SparkSession, started when the first test asks for it."""
    return _spark


@pytest.fixture(scope=_spark_scope)
def spark_session(_spark: SparkSession) -> SparkSession:
    """Another name for `spark`."""
    return _spark


@pytest.fixture(scope=_spark_scope)
def spark_worker(_spark: SparkSession) -> SparkSession:
    """Another name for `spark`, which each xdist worker has to itself."""
    return _spark


@pytest.fixture(scope=_spark_scope)
def spark_context(_spark: SparkSession) -> SparkContext:
    """The session's SparkContext. Tests that use it run on local compute only."""
    return _spark.sparkContext


@pytest.fixture(scope=_spark_scope)
def load_fixture(_spark: SparkSession) -> FixtureLoader:
    """`load_fixture(name, schema=None)` reads a CSV, JSON or Parquet data file."""
    return FixtureLoader(_spark, FIXTURES_DIR)


@pytest.fixture
def secure_temp_dir(pytestconfig: pytest.Config) -> Iterator[Path]:
    """A folder for this test alone, private to you (0700) and removed afterwards."""
    with Runtime.of(pytestconfig).private_folder() as folder:
        yield folder


@pytest.fixture(autouse=True)
def clean_spark_state_between_tests(request: pytest.FixtureRequest) -> None:
    """Undo what the test does to Spark, once its other fixtures are torn down.

    What a wider fixture sets up stays until that fixture ends. Nothing here starts
    Spark. Override this fixture to do the cleaning yourself.
    """
    Runtime.of(request.config).isolation.undo_after_test()


# Hooks


def pytest_addoption(
    parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager
) -> None:
    # No hook runs earlier, and the next conftest may import code that uses Spark.
    Runtime(
        parser,
        pluginmanager,
        computes=[LocalCompute, ConnectCompute],
        extensions=[],
    )


def pytest_configure(config: pytest.Config) -> None:
    markers.register(config)
    if warning := advice.stale_config():
        Runtime.of(config).report.warn(warning)


def pytest_cmdline_main(config: pytest.Config) -> pytest.ExitCode | None:
    """Handle --spark-doctor, --spark-prepare and --spark-stop."""
    return commands.run(Runtime.of(config))


def pytest_report_header(config: pytest.Config) -> list[str]:
    return commands.header(Runtime.of(config))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(
    config: pytest.Config, items: list[pytest.Item]
) -> None:
    """Mark the tests that use Spark, in time for `-m spark` to select them."""
    markers.mark_spark_tests(items)
    markers.skip_where_not_local(items, Runtime.of(config).compute)
