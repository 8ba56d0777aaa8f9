"""Each kind's test runs twice: it checks that its kind is clean, then dirties it."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest

twice = pytest.mark.parametrize("_", ["first", "second"])


def rows(spark, query):
    return sorted(tuple(row) for row in spark.sql(query).collect())


def warehouse(spark):
    return Path(urlsplit(spark.conf.get("spark.sql.warehouse.dir")).path)


def rate_stream(spark, name):
    source = spark.readStream.format("rate").load()
    writer = source.writeStream.format("noop").queryName(name)
    return writer.trigger(processingTime="1 hour").start()
