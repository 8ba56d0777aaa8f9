import os

import pytest
import tecton
from tecton.tecton_context import TectonContext
from tecton_core import conf

twice = pytest.mark.parametrize("turn", [1, 2])


def test_both_names_are_the_session_that_tecton_uses(
    spark, tecton_pytest_spark_session
):
    assert tecton_pytest_spark_session is spark
    assert TectonContext.get_instance()._spark is spark
    assert spark.conf.get("spark.sql.session.timeZone") == "UTC"


def test_nothing_needs_a_login_or_the_cloud():
    assert conf.get_bool("TECTON_SKIP_OBJECT_VALIDATION")
    assert conf.get_or_none("TECTON_BATCH_COMPUTE_MODE") == "spark"
    assert os.environ["TECTON_CONF_DISABLE_AWS_SECRETS"] == "1"


@twice
def test_state_setting(turn):
    assert conf.get_or_none("DUCKDB_NTHREADS") is None
    tecton.conf.set("DUCKDB_NTHREADS", "3")


@twice
def test_state_session(spark, turn):
    assert TectonContext.get_instance()._spark is spark
    tecton.set_tecton_spark_session(spark.newSession())


class TestWiderFixture:
    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def limit(cls):
        tecton.conf.set("DUCKDB_MEMORY_LIMIT", "1GB")

    @twice
    def test_state_setting_of_a_fixture(self, turn):
        assert conf.get_or_none("DUCKDB_MEMORY_LIMIT") == "1GB"
        tecton.conf.unset("DUCKDB_MEMORY_LIMIT")


def test_a_fixtures_setting_ends_with_it():
    assert conf.get_or_none("DUCKDB_MEMORY_LIMIT") is None
