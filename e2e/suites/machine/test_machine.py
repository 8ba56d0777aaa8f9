import datetime
import os
from pathlib import Path
from zoneinfo import ZoneInfo

from my_pipeline.words import shout
from pyspark.sql import functions as F


def whisper(text):
    return text.lower()


def test_udfs_of_tests_and_src(spark):
    words = spark.createDataFrame([("Hi",)], "word STRING")
    row = words.select(F.udf(whisper)("word"), F.udf(shout)("word")).first()
    assert tuple(row) == ("hi", "HI")


def test_timestamps_survive(spark):
    naive = datetime.datetime.fromisoformat("2024-07-01T12:30")
    aware = naive.replace(tzinfo=ZoneInfo("America/New_York"))
    frame = spark.createDataFrame([(naive, aware)], "naive TIMESTAMP, aware TIMESTAMP")
    row = frame.select(
        "naive",
        "aware",
        F.expr("TIMESTAMP '2024-07-01 12:30:00'"),
        F.udf(lambda moment: moment, "timestamp")("naive"),
        F.udf(lambda moment: moment.hour, "int")("naive"),
        F.hour("naive"),
    ).first()
    assert tuple(row) == (naive, naive, naive, naive, 12, 12)


def test_tables_land_in_the_warehouse(spark):
    temp = Path(os.environ["TMPDIR"])
    spark.sql("CREATE DATABASE shop")
    spark.range(2).write.saveAsTable("plain")
    spark.range(2).write.format("delta").saveAsTable("shop.logged")
    spark.sql("INSERT INTO shop.logged VALUES (7)")
    assert (spark.table("plain").count(), spark.table("shop.logged").count()) == (2, 3)
    (warehouse,) = temp.glob("spark-tests-main-*/*/warehouse")
    assert list(warehouse.glob("plain/*.parquet"))
    assert list(warehouse.glob("shop.db/logged/_delta_log/*.json"))


def test_tables_are_rolled_back(spark):
    assert not spark.catalog.databaseExists("shop")
    spark.range(3).write.saveAsTable("plain")
    assert spark.table("plain").count() == 3


def test_stream_checkpoints(spark):
    spark.range(2).write.saveAsTable("source")
    writer = spark.readStream.table("source").writeStream.queryName("copy")
    writer.format("memory").trigger(availableNow=True).start().awaitTermination()
    assert spark.table("copy").count() == 2
    assert list(
        Path(os.environ["TMPDIR"]).glob("spark-tests-main-*/*/checkpoints/copy")
    )


def test_data_file(load_fixture):
    assert load_fixture("orders.csv").count() == 4
