"""An example transformation. Replace it with your own."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F


def revenue_by_customer(orders: DataFrame) -> DataFrame:
    """Sum each customer's orders, leaving out the cancelled ones."""
    return (
        orders.where(~F.col("status").eqNullSafe("cancelled"))
        .groupBy("customer")
        .agg(F.sum(F.col("quantity") * F.col("unit_price")).alias("revenue"))
    )
