"""An example Loom step."""

from loom.etl import ETLParams, ETLStep, FromTable, IntoTable
from pyspark.sql import DataFrame
from pyspark.sql import functions as F


class StockParams(ETLParams, frozen=True):
    minimum: int


class LowStock(ETLStep[StockParams]):
    """The products whose stock, over all warehouses, is below the minimum."""

    stock = FromTable("raw.stock")
    target = IntoTable("mart.low_stock").replace()

    def execute(self, params: StockParams, *, stock: DataFrame) -> DataFrame:  # type: ignore[override]
        totals = stock.groupBy("product").agg(F.sum("units").alias("units"))
        return totals.where(F.col("units") < params.minimum)
