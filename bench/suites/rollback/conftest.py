"""Prints, for each test function, the median time that a test takes around its body."""

import json
import statistics
import time
from collections import defaultdict

import pytest

around = defaultdict(list)
body = {}


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    start = time.perf_counter()
    result = yield
    body[pyfuncitem] = time.perf_counter() - start
    return result


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    start = time.perf_counter()
    result = yield
    around[item.originalname].append(time.perf_counter() - start - body[item])
    return result


def pytest_unconfigure():
    medians = {name: 1000 * statistics.median(times) for name, times in around.items()}
    print(f"\nfigures: {json.dumps(medians)}")
