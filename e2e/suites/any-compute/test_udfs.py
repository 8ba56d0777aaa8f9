from my_pipeline.text import shout, shout_lazily
from pyspark.sql import functions as F

SUFFIX = "?"


def ask(word):
    return word + SUFFIX


def test_udfs_of_tests_and_of_project_code(spark):
    words = spark.createDataFrame([("hi",)], "word STRING")
    columns = [F.udf(each)("word") for each in (ask, shout, shout_lazily)]
    assert tuple(words.select(columns).first()) == ("hi?", "HI!", "HI!")
