"""An example of changing a Delta table. Replace it with your own."""

from pyspark.sql import DataFrame


def upsert_customers(updates: DataFrame) -> None:
    """Update the customers that the table knows, and add the rest."""
    updates.createOrReplaceTempView("customer_updates")
    updates.sparkSession.sql(
        """
        MERGE INTO customers USING customer_updates
        ON customers.id = customer_updates.id
        WHEN MATCHED THEN UPDATE SET *
        WHEN NOT MATCHED THEN INSERT *
        """
    ).collect()
