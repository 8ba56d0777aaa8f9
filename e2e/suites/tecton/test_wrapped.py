"""The two ways in which Tecton's own docs wrap its fixture."""

import pytest

SETTING = "spark.sql.shuffle.partitions"


@pytest.fixture(scope="module")
def spark(tecton_pytest_spark_session):
    return tecton_pytest_spark_session


@pytest.fixture(scope="module", autouse=True)
def configure(tecton_pytest_spark_session):
    tecton_pytest_spark_session.conf.set(SETTING, "3")


@pytest.mark.parametrize("turn", [1, 2])
def test_a_module_wraps_and_configures_the_session(spark, spark_session, turn):
    assert spark is spark_session
    assert spark.conf.get(SETTING) == "3"
    spark.conf.set(SETTING, "4")
