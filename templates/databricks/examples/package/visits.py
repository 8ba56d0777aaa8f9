"""An example of code written for Databricks. Replace it with your own."""

from databricks.sdk.runtime import dbutils, spark  # type: ignore[import-not-found, import-untyped, unused-ignore]


def count_visits() -> None:
    """Rebuild visit_counts, in the schema that the job's `schema` parameter names."""
    schema = dbutils.widgets.get("schema")
    counts = spark.table(f"{schema}.visits").groupBy("page").count()
    counts.write.format("delta").mode("overwrite").saveAsTable(f"{schema}.visit_counts")
