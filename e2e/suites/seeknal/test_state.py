"""Each test runs twice, finds its piece of state clean, and leaves it changed."""

import os
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from seeknal import request
from seeknal.context import config, context
from seeknal.dag.registry import DependencyRegistry, DependencyType
from seeknal.entity import Entity
from seeknal.featurestore.duckdbengine import OfflineStoreDuckDB
from seeknal.featurestore.featurestore import OfflineStore, OfflineStoreEnum
from seeknal.models import EntityTable
from seeknal.pipeline.decorators import get_registered_nodes, transform
from seeknal.project import Project
from seeknal.state import FileStateBackend, StateBackendFactory
from seeknal.workflow.executors.base import ExecutorRegistry
from seeknal.workspace import Workspace
from sqlalchemy import inspect, text

pytestmark = pytest.mark.parametrize("turn", [1, 2])

# A reference keeps Python from closing what a test leaves open.
left_open = []


def execute(statement):
    with request.engine.begin() as connection:
        connection.execute(text(statement))


def assert_unlocked():
    with closing(sqlite3.connect(request.engine.url.database, timeout=0)) as other:
        other.execute("BEGIN IMMEDIATE")


def test_state_context(turn):
    assert "project_id" not in context
    assert "workspace_id" not in context
    Project(name="mine").get_or_create()
    assert Workspace().get_or_create().name == "tester"


def test_state_nested_context(turn):
    assert context.config.logging.level == "INFO"
    context.config.logging.level = "ERROR"


def test_state_config(turn):
    assert "extra" not in config
    config.extra = {"frame": pd.DataFrame({"a": [1, 2]})}


def test_state_rows(turn):
    assert request.EntityRequest.select_by_name("mine") is None
    assert Entity(name="mine", join_keys=["id"]).get_or_create().entity_id == 1


def test_state_new_table(turn):
    assert not inspect(request.engine).has_table('odd "name"')
    execute('CREATE TABLE "odd ""name""" AS SELECT 1 AS n')


def test_state_dropped_table(turn):
    assert len(inspect(request.engine).get_indexes("repl_source")) == 1
    execute("DROP TABLE repl_source")


def test_state_pipeline_registry(turn):
    assert get_registered_nodes() == {}
    transform(name="mine")(lambda ctx: None)


def test_state_dependency_registry(turn):
    registry = DependencyRegistry.get_instance()
    assert registry.get_dependencies_for_node("a") == []
    registry.register_dependency("a", "b", DependencyType.REF)


def test_state_executor_registry(turn):
    assert len(ExecutorRegistry().list_registered()) > 5
    ExecutorRegistry().clear()


def test_state_backend_registry(turn):
    assert sorted(StateBackendFactory._backends) == ["database", "file", "sqlite"]
    StateBackendFactory.register("mine", FileStateBackend)


def test_state_config_file(turn):
    path = os.environ["SEEKNAL_USER_CONFIG_PATH"]
    with open(path, "x") as file:
        file.write("a = 1")
    assert os.path.getsize(path) == 5


def test_state_duckdb_store(turn):
    store = OfflineStoreDuckDB()
    with pytest.raises(FileNotFoundError):
        store.read("p", "e", "n")
    store.write(pd.DataFrame({"a": [1]}), "p", "e", "n")


@pytest.mark.parametrize("kind", [OfflineStoreEnum.FILE, OfflineStoreEnum.HIVE_TABLE])
def test_state_spark_store(spark_noseeknal, kind, turn):
    store, table = OfflineStore(kind=kind), {"project": "p", "entity": "e"}
    row = spark_noseeknal.sql(
        "SELECT 'n' AS name, TIMESTAMP '2024-05-01' AS event_time"
    )
    store(
        result=row,
        name="n",
        start_date="2024-05-01",
        end_date="none",
        mode="append",
        **table,
    )
    assert store(write=False, **table).count() == 1


def test_state_checked_out_connection(turn):
    assert request.engine.pool.checkedout() == 0
    left_open.append(request.engine.connect())


# Last, since with the cleanup off it keeps the database locked.
@pytest.mark.parametrize("through", ["session", "connection"])
def test_state_open_transaction(through, turn):
    assert_unlocked()
    assert request.EntityRequest.select_by_name("pending") is None
    Entity(name="committed", join_keys=["id"]).get_or_create()
    if through == "session":
        left_open.append(request.get_db_session())
        left_open[-1].add(EntityTable(name="pending", join_keys="id"))
        left_open[-1].flush()
    else:
        left_open.append(request.engine.raw_connection())
        left_open[-1].execute("UPDATE entity SET name = 'pending'")
