import os
import signal

import pytest
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

shout = F.udf(lambda text: text.upper())
setups = []


@pytest.fixture(scope="module")
def words(spark):
    setups.append(spark)
    return spark.createDataFrame([("a",)], "word STRING")


def test_stops_the_session(spark, words):
    with SparkSession.builder.getOrCreate():
        assert words.select(shout("word")).first()[0] == "A"
    spark.sparkContext.stop()


def test_stop_was_held_back(words):
    assert (words.count(), len(setups)) == (1, 1)


def test_stops_the_context_inside_the_jvm(spark, words):
    spark._jsc.stop()


def test_gets_a_new_context(words, late):
    assert (words.count(), len(setups)) == (1, 2)


def test_kills_the_jvm(spark, words):
    os.kill(spark._jvm.java.lang.ProcessHandle.current().pid(), signal.SIGKILL)


def test_gets_a_new_jvm(spark, words, late):
    assert words.select(shout("word")).first()[0] == "A"
    assert len(setups) == 3
    assert spark.table("late_table").count() == 1
    spark.range(1).createTempView("after_recovery")


def test_rollback_goes_on(spark):
    assert not spark.catalog.tableExists("after_recovery")
