"""Example features, for a Seeknal feature group."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def daily_spend(payments: DataFrame) -> DataFrame:
    """What each customer paid on each day."""
    day = F.date_trunc("day", "paid_at").alias("event_time")
    return payments.groupBy("customer_id", day).agg(F.sum("amount").alias("spend"))
