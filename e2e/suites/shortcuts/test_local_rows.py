"""createDataFrame with the local-rows shortcut against the stock one."""

import datetime
import decimal
import random
import re

import pytest
from pyspark.sql import Row, SparkSession
from pyspark.sql import types as T

EPOCH = datetime.datetime.fromisoformat("1970-01-01T00:00")
SHARED = ["same object"]


def moment(rng):
    return EPOCH + datetime.timedelta(microseconds=rng.randint(-(10**16), 10**16))


ATOMS = {
    T.BooleanType(): lambda rng: rng.random() < 0.5,
    T.ByteType(): lambda rng: rng.randint(-128, 127),
    T.IntegerType(): lambda rng: rng.choice([0, -(2**31), 2**31 - 1]),
    T.LongType(): lambda rng: rng.randint(-(2**63), 2**63 - 1),
    T.FloatType(): lambda rng: rng.uniform(-1e6, 1e6),
    T.DoubleType(): lambda rng: rng.choice([-0.0, 1e-310, float("nan"), float("inf")]),
    T.DecimalType(20, 4): lambda rng: (
        decimal.Decimal(rng.randint(-(10**18), 10**18)) / 1000
    ),
    T.StringType(): lambda rng: rng.choice(["", "é\0🙂", "x" * 300, SHARED[0]]),
    T.BinaryType(): lambda rng: bytearray(rng.randbytes(3)),
    T.DateType(): lambda rng: moment(rng).date(),
    T.TimestampType(): moment,
    T.TimestampNTZType(): moment,
    T.DayTimeIntervalType(): lambda rng: moment(rng) - EPOCH,
}
BAD_VALUES = ["text", 2**70, 1.5, SHARED, {"k": 1}, decimal.Decimal(10) ** 30, 1j]


def random_type(rng, depth):
    shape = rng.randrange(6) if depth else None
    if shape == 0:
        return T.ArrayType(random_type(rng, depth - 1))
    if shape == 1:
        return T.MapType(T.StringType(), random_type(rng, depth - 1))
    return random_struct(rng, depth - 1) if shape == 2 else rng.choice(list(ATOMS))


def random_struct(rng, depth):
    names = "abcde"[: rng.randint(1, 5)]
    return T.StructType(
        [T.StructField(name, random_type(rng, depth)) for name in names]
    )


def random_value(rng, kind):
    if rng.random() < 0.15:
        return None
    if isinstance(kind, T.ArrayType):
        return [random_value(rng, kind.elementType)] * rng.randrange(3)
    if isinstance(kind, T.MapType):
        return {key: random_value(rng, kind.valueType) for key in rng.sample("xyz", 2)}
    return random_row(rng, kind) if isinstance(kind, T.StructType) else ATOMS[kind](rng)


def random_row(rng, schema):
    values = {field.name: random_value(rng, field.dataType) for field in schema}
    return rng.choice([tuple(values.values()), values, Row(**values)])


def outcome(spark, rows, schema, verify):
    try:
        frame = spark.createDataFrame(rows, schema, verifySchema=verify)
        return frame.schema, repr(frame.collect())
    except Exception as error:  # noqa: BLE001
        # What follows the first line of a JVM error differs from job to job.
        cause = re.findall(r"[\w.]+Exception: (?!Job aborted).*", str(error))
        return type(error), cause[0] if cause else str(error)


@pytest.fixture
def stock(monkeypatch):
    def run(*arguments):
        with monkeypatch.context() as patch:
            unpatched = SparkSession._createFromLocal.__wrapped__
            patch.setattr(SparkSession, "_createFromLocal", unpatched)
            return outcome(*arguments)

    return run


def test_shortcut_is_in_use(spark):
    lineage = spark.createDataFrame([(1,)])._jdf.rdd().toDebugString()
    assert "PythonRDD[" not in lineage


@pytest.mark.parametrize("seed", range(40))
def test_same_as_stock(spark, stock, seed):
    rng = random.Random(seed)
    schema = random_struct(rng, depth=2)
    rows = [random_row(rng, schema) for _ in range(rng.choice([0, 1, 6, 6, 1100]))]
    if seed % 4 == 0:
        rows.append(tuple(rng.choice(BAD_VALUES) for _ in schema))
    arguments = spark, rows, None if seed % 5 == 0 else schema, seed % 8 != 0
    assert outcome(*arguments) == stock(*arguments)
