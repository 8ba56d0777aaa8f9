"""Times pytest's whole handling of tests that change nothing, in a seeded Seeknal."""

import pandas as pd
import pytest
import seeknal.dag
import seeknal.pipeline.decorators
import seeknal.state
import seeknal.workflow.executors  # noqa: F401
from seeknal.entity import Entity
from seeknal.featurestore.duckdbengine import FeatureGroupDuckDB
from seeknal.project import Project


@pytest.fixture(scope="module", autouse=True)
def seeded():
    Project(name="bench").get_or_create()
    rows = pd.DataFrame({"id": [1], "value": [2.0]})
    for number in range(5):
        entity = Entity(name=f"entity{number}", join_keys=["id"]).get_or_create()
        FeatureGroupDuckDB(name="group", entity=entity).set_dataframe(rows).write()


@pytest.mark.parametrize("number", range(500))
def test_changes_nothing(number):
    pass
