import pytest
from loom.etl import ETLStep, FromTable, IntoTable, col
from loom.etl.testing.spark import SparkTestSession

# isort: split
from my_pipeline.steps import StockParams

PARTITIONS = "spark.sql.shuffle.partitions"

twice = pytest.mark.parametrize("turn", [1, 2])


class Positive(ETLStep[StockParams]):
    stock = FromTable("raw.stock").where(col("units") > 0)
    target = IntoTable("mart.positive").replace()

    def execute(self, params: StockParams, *, stock):
        return stock


@twice
def test_state_settings_of_looms_own_session(turn):
    with SparkTestSession.start() as session:
        assert session.conf.get(PARTITIONS) == "1"
    with SparkTestSession.start(app="mine", parallelism=3) as session:
        assert session.conf.get(PARTITIONS) == "3"
    assert session.range(2).count() == 2
    assert session.conf.get("spark.jars.packages", None) is None


@twice
def test_state_delta_table(loom_spark_session, turn):
    assert not loom_spark_session.catalog.tableExists("written")
    loom_spark_session.sql("CREATE TABLE written (id INT) USING delta")


def test_every_name_is_one_session(
    spark, loom_spark_session, loom_spark_runner, step_runner
):
    with SparkTestSession.start() as started:
        sessions = [
            started,
            loom_spark_session,
            loom_spark_runner._spark,
            step_runner._spark,
        ]
    assert all(session is spark for session in sessions)


def test_start_still_rejects_an_unknown_argument():
    with pytest.raises(TypeError, match="paralelism"):
        SparkTestSession.start(paralelism=2)


@twice
def test_each_test_has_a_new_runner_which_ignores_filters(loom_spark_runner, turn):
    with pytest.raises(RuntimeError, match="call run"):
        _ = loom_spark_runner.target_spec
    loom_spark_runner.seed("raw.stock", [(1,), (-1,)], ["units"])
    loom_spark_runner.run(Positive, StockParams(minimum=0)).assert_count(2)
