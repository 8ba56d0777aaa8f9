import statistics
import time
from pathlib import Path

import pytest

seconds = []


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    start = time.perf_counter()
    result = yield
    seconds.append(time.perf_counter() - start)
    return result


def pytest_sessionfinish():
    Path("median-ms.txt").write_text(str(statistics.median(seconds) * 1000))
