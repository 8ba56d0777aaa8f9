"""Run by pytest in a project of its own: a Spark Connect server with Delta."""

import sys


def test_serve_until_standard_input_ends(spark):
    package = spark._jvm.org.apache.spark.sql.connect.service
    service = getattr(getattr(package, "SparkConnectService$"), "MODULE$")
    print(f"port {service.localPort()} is ready", flush=True)
    assert sys.stdin.read() == ""
