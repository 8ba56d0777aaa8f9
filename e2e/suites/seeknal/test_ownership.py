"""What a wider fixture sets up is there for each of its tests, and for no other."""

import numpy as np
import pandas as pd
import pytest
from seeknal import request
from seeknal.context import context
from seeknal.entity import Entity
from seeknal.featurestore.duckdbengine import OfflineStoreDuckDB
from seeknal.featurestore.featurestore import OfflineStore, OfflineStoreEnum
from seeknal.project import Project
from sqlalchemy import text

twice = pytest.mark.parametrize("turn", [1, 2])


def entities():
    return sorted(entity.name for entity in request.EntityRequest.select_all())


def add_entity(name):
    return Entity(name=name, join_keys=["id"]).get_or_create()


class TestSeeded:
    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def project(cls):
        return Project(name="seeded", description="first").get_or_create()

    @twice
    def test_seeded_context_and_row(self, project, turn):
        assert context.project_id == project.project_id
        assert request.ProjectRequest.select_by_name("seeded").description == "first"
        project.update(description="changed")
        Project(name="other").get_or_create()

    @twice
    def test_seeded_row_outlives_a_new_index(self, turn):
        assert request.ProjectRequest.select_by_name("seeded") is not None
        with request.engine.begin() as connection:
            connection.execute(text("CREATE INDEX mine ON project (name)"))

    @pytest.fixture(scope="class")
    @classmethod
    def large_store(cls):
        store = OfflineStoreDuckDB()
        store.write(
            pd.DataFrame({"x": np.random.default_rng(1).random(300_000)}), "s", "e", "n"
        )
        return store

    @twice
    def test_seeded_file_rewritten_in_place(self, large_store, turn):
        assert len(large_store.read("s", "e", "n")) == 300_000
        large_store.write(pd.DataFrame({"x": [1.0]}), "s", "e", "n")

    @pytest.fixture(scope="class")
    @classmethod
    def append(cls, spark):
        store, table = (
            OfflineStore(kind=OfflineStoreEnum.FILE),
            {"project": "s", "entity": "e"},
        )

        def append(name):
            row = spark.createDataFrame([(name,)], "name STRING")
            store(
                result=row,
                name=name,
                start_date="2024",
                end_date="none",
                mode="append",
                **table,
            )
            return sorted(row.name for row in store(write=False, **table).collect())

        append("seed")
        return append

    @twice
    def test_seeded_delta_store(self, append, turn):
        assert append(f"turn{turn}") == ["seed", f"turn{turn}"]

    @pytest.fixture(scope="class")
    @classmethod
    def session(cls):
        with request.get_db_session() as session:
            session.execute(text("SELECT 1"))
            yield session

    @twice
    def test_a_fixtures_session_stays_usable(self, session, turn):
        renamed = text("UPDATE project SET name = 'pending' WHERE name = 'seeded'")
        assert session.execute(renamed).rowcount == 1


class TestLate:
    @pytest.fixture(scope="class")
    @classmethod
    def late(cls):
        return entities(), add_entity("wide")

    @twice
    def test_a_late_fixture_neither_sees_nor_replaces_the_tests_rows(
        self, request, turn
    ):
        add_entity("narrow")
        seen, _ = request.getfixturevalue("late")
        assert seen == []
        assert entities() == ["narrow", "wide"]


def test_nothing_of_a_wider_fixture_is_left():
    assert "project_id" not in context
    assert request.ProjectRequest.select_all() == []
    assert entities() == []
