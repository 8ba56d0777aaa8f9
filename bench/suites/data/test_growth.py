"""Measures load_fixture at two sizes, and writes the figures to growth.json."""

import json
import time
import tracemalloc
from datetime import date, timedelta

import pandas as pd

from _spark_tests.data import FixtureLoader

SMALL_ROWS, LARGE_ROWS = 5_000, 40_000
WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "jsonl": lambda table, path: table.to_json(path, orient="records", lines=True),
    "parquet": lambda table, path: table.to_parquet(path),
}


def orders(count):
    return pd.DataFrame(
        {
            "id": index,
            "customer": f"customer {index}",
            "amount": index / 4,
            "day": str(date(2020, 1, 1) + timedelta(days=index % 2000)),
            "paid": index % 3 == 0,
        }
        for index in range(count)
    )


def measure(load, path, rows):
    # Processor time, because waiting for a busy machine says nothing about growth.
    seconds = []
    for _ in range(3):
        start = time.process_time()
        load(path)
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    frame = load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frame.count() == rows
    size = path.stat().st_size
    return {"rows": rows, "bytes": size, "seconds": min(seconds), "peakBytes": peak}


def test_growth(spark, tmp_path, pytestconfig):
    load = FixtureLoader(spark, tmp_path)
    figures = {}
    for extension, save in WRITERS.items():
        path = tmp_path / f"orders.{extension}"
        figures[extension] = {}
        for size, rows in {"small": SMALL_ROWS, "large": LARGE_ROWS}.items():
            save(orders(rows), path)
            figures[extension][size] = measure(load, path, rows)
    (pytestconfig.rootpath / "growth.json").write_text(json.dumps(figures))
