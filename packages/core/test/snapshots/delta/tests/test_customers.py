import pytest

from my_pipeline.customers import upsert_customers

# Other people share a remote catalog, and its tables are not rolled back.
pytestmark = pytest.mark.local_only

CUSTOMER = "id INT, city STRING"


@pytest.fixture(scope="module")
def customers(spark):
    """Seeded once. Whatever a test does to the table is rolled back after it."""
    seed = spark.createDataFrame([(1, "Oslo"), (2, "Lima")], CUSTOMER)
    seed.write.format("delta").mode("overwrite").saveAsTable("customers")
    return "customers"


def test_upsert_updates_a_known_customer(spark, customers):
    upsert_customers(spark.createDataFrame([(2, "Cusco")], CUSTOMER))

    assert dict(spark.table(customers).collect()) == {1: "Oslo", 2: "Cusco"}


def test_upsert_adds_a_new_customer(spark, customers):
    upsert_customers(spark.createDataFrame([(3, "Pune")], CUSTOMER))

    assert dict(spark.table(customers).collect()) == {1: "Oslo", 2: "Lima", 3: "Pune"}
