import warnings
from datetime import datetime, timedelta, timezone

import pandas as pd
import pytest
from tecton import Aggregate, batch_feature_view
from tecton.aggregation_functions import last_distinct
from tecton.types import Field, String

# isort: split
from my_pipeline import features

START = datetime(2024, 5, 1, tzinfo=timezone.utc)
DAY = timedelta(days=1)


@pytest.fixture
def inputs(spark):
    rows = [("ada", START, 2.0, 1.0), ("ada", START + DAY / 2, 3.0, float("nan"))]
    schema = "customer_id STRING, paid_at TIMESTAMP, amount DOUBLE, fee DOUBLE"
    return {"payments": spark.createDataFrame(rows, schema)}


def test_a_view_imported_at_collection_has_the_repos_defaults():
    settings = features.net_payment._args.materialized_feature_view_args
    assert settings.tecton_materialization_runtime == "1.2.13"


@pytest.mark.parametrize("turn", [1, 2])
def test_an_aggregation_from_tectons_jar_works_after_rollback(inputs, turn):
    @batch_feature_view(
        sources=[features.payments],
        entities=[features.customer],
        mode="spark_sql",
        timestamp_field="paid_at",
        features=[
            Aggregate(
                name="latest",
                input_column=Field("label", String),
                function=last_distinct(2),
                time_window=DAY,
            )
        ],
        aggregation_interval=DAY,
        feature_start_time=START,
    )
    def labels(payments):
        return f"SELECT customer_id, paid_at, STRING(amount) AS label FROM {payments}"

    events = pd.DataFrame({"customer_id": ["ada"], "at": [START + DAY]})
    found = labels.get_features_for_events(events, mock_inputs=inputs).to_spark()
    assert [row.labels__latest for row in found.collect()] == [["2.0", "3.0"]]


def test_an_aggregate_view_warns_at_the_call(inputs):
    with pytest.warns(
        UserWarning, match="customer_spend.*get_features_for_events"
    ) as caught:
        features.customer_spend.run_transformation(START, START + DAY, inputs)
    assert [w.filename for w in caught if "aggregate" in str(w.message)] == [__file__]


def test_another_window_warns(inputs):
    with pytest.warns(UserWarning, match="window of 2 days.*net_payment is 1 day"):
        features.net_payment.run_transformation(
            start_time=START, end_time=START + 2 * DAY, mock_inputs=inputs
        )


def test_a_scheduled_window_is_silent_and_nan_stays_nan(
    spark, inputs, assert_features_equal
):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "run_transformation")
        found = features.net_payment.run_transformation(START, START + DAY, inputs)

    def expected(second):
        rows = [("ada", START, 1.0), ("ada", START + DAY / 2, second)]
        return spark.createDataFrame(
            rows, "customer_id STRING, paid_at TIMESTAMP, net_amount DOUBLE"
        )

    assert_features_equal(found, expected(float("nan")))
    with pytest.raises(AssertionError, match="net_amount=null"):
        assert_features_equal(found, expected(None))
