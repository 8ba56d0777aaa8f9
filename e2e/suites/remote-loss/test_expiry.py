import pytest
from databricks.sdk import runtime

seen = {}


@pytest.fixture(scope="module")
def seeded(spark):
    spark.range(2).createTempView("seeded")


def test_the_server_ends_the_session(spark, seeded, scratch_schema):
    seen.update(session=spark, schema=scratch_schema)
    spark.client.release_session()


def test_the_next_test_has_a_new_one(spark, seeded):
    assert spark is not seen["session"]
    assert runtime.spark.table("seeded").count() == 2
    assert not spark.catalog.databaseExists(seen["schema"])
