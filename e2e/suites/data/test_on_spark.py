"""Each frame is compared with one that Spark builds itself, on any compute."""

import base64
import json
import struct

import pytest
from pyspark.sql import types as T

from _spark_tests.data import FixtureError

# Type, the value in a file, and the same value in SQL.
CASES = [
    ("boolean", True, "true"),
    ("tinyint", -128, "-128"),
    ("smallint", 300, "300"),
    ("int", 70000, "70000"),
    ("bigint", 2**63 - 1, "9223372036854775807"),
    ("float", 0.1, "0.1"),
    ("double", "-Infinity", "'-Infinity'"),
    ("decimal(38,2)", "9" * 36 + ".25", f"'{'9' * 36}.25'"),
    ("string", " é😀 ", "' é😀 '"),
    ("binary", "AP8=", "X'00FF'"),
    ("date", "2024-02-29", "'2024-02-29'"),
    ("timestamp", "2024-07-01 12:00:00.000001", "'2024-07-01 12:00:00.000001'"),
    ("timestamp_ntz", "2024-03-31 02:30:00", "'2024-03-31 02:30:00'"),
    (
        "interval day to second",
        "-1 02:03:04.5",
        "INTERVAL '-1 02:03:04.5' DAY TO SECOND",
    ),
    ("array<int>", [1, None], "array(1, null)"),
    ("map<int,date>", {"1": "2024-01-02"}, "map(1, '2024-01-02')"),
    (
        "struct<a:array<struct<t:timestamp>>,b:string>",
        {"a": [{"t": "2024-01-01T00:00:00Z"}]},
        "struct(array(struct('2024-01-01T00:00:00Z')), null)",
    ),
]
DDL = ", ".join(f"c{i} {case[0]}" for i, case in enumerate(CASES))


@pytest.fixture
def load(load_fixture, tmp_path):
    return lambda name, schema=None: load_fixture(tmp_path / name, schema)


@pytest.fixture
def expected(spark):
    """One full row and one of nulls, in a zone that is not Python's."""
    before = spark.conf.get("spark.sql.session.timeZone")
    spark.conf.set("spark.sql.session.timeZone", "Europe/Berlin")
    columns = [
        f"if(id = 0, cast({sql} AS {kind}), null) AS c{i}"
        for i, (kind, _, sql) in enumerate(CASES)
    ]
    yield spark.range(2).selectExpr(*columns)
    spark.conf.set("spark.sql.session.timeZone", before)


def assert_same(actual, expected):
    assert actual.dtypes == expected.dtypes
    assert actual.collect() == expected.collect()


def test_every_type_from_json_with_a_schema_file(load, write, expected):
    write(
        json.dumps([{f"c{i}": case[1] for i, case in enumerate(CASES)}, {}]), "a.json"
    )
    write(f"-- every type\r\n{DDL},\r\n".encode("utf-8-sig"), "a.schema")
    assert_same(load("a.json"), expected)


def test_every_type_from_csv(load, write, expected):
    texts = [v if isinstance(v, str) else json.dumps(v) for _, v, _ in CASES]
    header = ",".join(f"C{i}" for i in range(len(CASES)))
    row = ",".join('"' + text.replace('"', '""') + '"' for text in texts)
    write("wrong INT", "data.schema")
    assert_same(load(write(f"{header}\n{row}\n"), DDL), expected.limit(1))


@pytest.mark.local_only
def test_parquet_as_spark_writes_it(spark, load, expected, tmp_path):
    stored = expected.drop("c13").selectExpr("*", "7 AS part")
    stored.write.partitionBy("part").parquet(str(tmp_path / "a.parquet"))
    assert_same(load("a.parquet"), spark.read.parquet(str(tmp_path / "a.parquet")))


def test_types_that_python_has_no_value_for(load, write):
    ddl = "`a.b` interval year to month, v varchar(3), c array<char(1)>, n void"
    frame = load(write('{"a.b": "-1-6", "v": "abc", "c": ["x"]}', "a.json"), ddl)
    kinds = ["interval year to month", "string", "array<string>", "void"]
    assert [kind for _, kind in frame.dtypes] == kinds
    row = frame.selectExpr("string(DATE '2024-07-01' + `a.b`)", "v", "c", "n").first()
    assert tuple(row) == ("2023-01-01", "abc", ["x"], None)


POINT = base64.b64encode(struct.pack("<BIdd", 1, 1, 3, 4)).decode()
# The class that shows PySpark has the type, its DDL, a value, and SQL to check it.
NEWER_TYPES = [
    ("VariantType", "variant", {"a": [1, "x"]}, """to_json(v) = '{"a":[1,"x"]}'"""),
    ("VariantType", "variant", "1", """to_json(v) = '"1"'"""),
    (
        "CalendarIntervalType",
        "interval",
        "1 month 2 days",
        "string(v) = '1 months 2 days'",
    ),
    ("TimeType", "time", "1:02:03.5 PM", "v = TIME '13:02:03.5'"),
    ("GeometryType", "geometry(4326)", POINT, f"base64(st_asbinary(v)) = '{POINT}'"),
    ("GeographyType", "geography(4326)", POINT, "st_srid(v) = 4326"),
]


@pytest.mark.local_only
def test_newer_types_where_spark_has_them(spark, load, write):
    spark.conf.set("spark.sql.timeType.enabled", "true")
    spark.conf.set("spark.sql.geospatial.enabled", "true")
    for class_name, ddl, value, check in NEWER_TYPES:
        name = write(json.dumps({"v": value}), "a.json")
        if hasattr(T, class_name):
            assert load(name, f"v {ddl}").where(check).count() == 1, ddl
        else:
            with pytest.raises(FixtureError, match="Spark refused the schema"):
                load(name, f"v {ddl}")


@pytest.mark.local_only
def test_a_user_defined_type(load, write):
    from pyspark.ml.linalg import Vectors, VectorUDT

    name = write('{"v": {"type": 1, "values": [1, 2.5]}}', "a.json")
    frame = load(name, T.StructType().add("v", VectorUDT()))
    assert frame.first().v == Vectors.dense(1, 2.5)


def test_inferred_and_empty_frames(load, write):
    frame = load(write(f"zip,id,none\n007,{'9' * 25},\n"))
    assert [tuple(row) for row in frame.collect()] == [("007", 10**25 - 1, None)]
    empty = load(write("b,a\n"), "a INT NOT NULL, b DATE")
    assert (empty.columns, empty.collect()) == (["a", "b"], [])
    assert not empty.schema["a"].nullable


def test_bad_ddl_names_its_file(load, write):
    write("a INTEGR", "data.schema")
    with pytest.raises(FixtureError, match=r"(?i)refused data\.schema: .*INTEGR"):
        load(write("a\n1\n"))
