"""--spark-prepare: fetch the jars, then archive the classes that a rehearsal loads."""

from __future__ import annotations

import datetime
import decimal
import sys
from typing import TYPE_CHECKING

from filelock import FileLock

from _spark_tests.folders import cache_root, writable_cache
from _spark_tests.local.jvm import archive
from _spark_tests.local.jvm.command import first_jars
from _spark_tests.local.jvm.spark import spark_home

if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping, Sequence

    from pyspark.sql import SparkSession

    from _spark_tests.folders import RunFolder
    from _spark_tests.local.extension import Extension
    from _spark_tests.local.launcher import Launcher
    from _spark_tests.session.shared import SharedSession


def prepare(
    launcher: Launcher,
    wanted: Mapping[str, str],
    shared: SharedSession,
    extensions: Sequence[Extension],
    folder: RunFolder,
) -> Iterator[str]:
    cache = writable_cache("archives")
    if cache is None:
        yield f"Cannot write to {cache_root()}; set SPARK_TESTS_CACHE to another folder."
        return
    if launcher.has_packages(wanted):
        yield "Fetching jars..."
        yield f"{len(launcher.provide_jars(wanted))} jars are ready."
        yield from dict.fromkeys(launcher.warnings)
    command = launcher.command(wanted)
    if not launcher.uses_archive or command is None or shared.live is not None:
        yield "This setup starts Spark without a class archive."
        return
    with FileLock(
        archive.location(command.java, command.class_path).with_suffix(".lock")
    ):
        if not archive.is_usable(command):
            yield "Building the JVM's class archive, which takes about a minute..."
            launcher.class_list = folder.path() / "classes.txt"
            _rehearse(shared.get(), extensions, folder)
            shared.look_for_changes()
            shared.close()
            if not archive.can_hold(command.java, spark_home()):
                archive.list_only(launcher.class_list, [])
                yield (
                    f"Java {command.java.major} cannot archive Spark's classes from "
                    f"{spark_home()}, so Spark will start only a little faster.\n"
                    "  Fix: Keep the environment in a path of ASCII letters with no "
                    "spaces, or use Java 21 with Spark 4."
                )
            elif sys.platform == "win32":
                archive.list_only(launcher.class_list, first_jars())
            if not archive.dump(command, launcher.class_list):
                yield "This Java cannot write a class archive; tests run without one."
                return
    yield f"The class archive is ready in {cache}."


def _rehearse(
    spark: SparkSession, extensions: Sequence[Extension], folder: RunFolder
) -> None:
    from pyspark.sql import Window
    from pyspark.sql import functions as F

    spark.sparkContext.setLogLevel("ERROR")
    moment = datetime.datetime.fromisoformat("2024-01-01T00:00+00:00")
    rows = spark.createDataFrame(
        [(1, "a", 1.5, decimal.Decimal(1), moment.date(), moment, [1])] * 2,
        "id long, name string, x double, cost decimal(9, 2), day date, "
        "moment timestamp, tags array<int>",
    )
    names = spark.createDataFrame([(1, "a")], ["id", "label"])
    rank = F.row_number().over(Window.partitionBy("name").orderBy(F.desc("x")))
    rows.createOrReplaceTempView("rehearsal")
    for frame in (
        rows.filter(F.col("x") > 1).withColumn("y", F.col("x") * 2 + 1).orderBy("id"),
        rows.groupBy("name").agg(F.sum("cost"), F.avg("x"), F.collect_list("id")),
        rows.join(names, "id", "left").join(F.broadcast(names), "id").limit(1),
        rows.select(rank, F.explode("tags"), F.upper("name"), F.year("day")),
        rows.select(F.when(F.col("x").isNull(), 0).otherwise(F.round("x", 1))),
        rows.unionByName(rows).dropDuplicates(["id"]).fillna(0).cache(),
        rows.select(F.udf(lambda name: name)("name")),
        spark.sql("SELECT name, count(*) FROM rehearsal WHERE id IN (1) GROUP BY 1"),
    ):
        frame.collect()
    spark.range(2).count()
    for format in ("parquet", "csv", "json"):
        path = str(folder.path() / format)
        names.write.format(format).save(path)
        spark.read.format(format).load(path).collect()
    for extension in extensions:
        extension.rehearse(spark)
