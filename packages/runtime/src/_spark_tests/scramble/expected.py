"""Keeps a frame of expected rows fit to be compared, in order, with a sorted result.

Nothing tells such a frame from an input when it is made. But it is read back with no
step between, and in a comparison; there it has the order in which it was written.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from _spark_tests.scramble import callers
from _spark_tests.scramble.twins import like

if TYPE_CHECKING:
    from collections.abc import Callable

    from pyspark.sql import DataFrame

READERS = ("collect", "toLocalIterator", "toPandas", "toArrow")
# A library calls these for options such as ignoreColumnOrder. A helper of the
# project's that calls them may be running the code under test.
RESHAPERS = ("select", "toDF", "withColumn", "drop")


def keep_comparable(frame: DataFrame, written: DataFrame) -> DataFrame:
    """Change this one object. The frames that are derived from it know nothing of it."""

    def call(name: str, /, *args: Any, **kwargs: Any) -> Any:
        __tracebackhide__ = True
        is_compared = callers.is_in_assertion()
        if is_compared and name in READERS:
            return getattr(written, name)(*args, **kwargs)
        result = getattr(type(frame), name)(frame, *args, **kwargs)
        if is_compared and not callers.is_project():
            # A column such as frame["id"] belongs to `frame`, and then there is no twin.
            twin = like(result, lambda: getattr(written, name)(*args, **kwargs))
            return keep_comparable(result, twin) if twin else result
        return Collected(result, written.collect) if name == "collect" else result

    for name in (*READERS, *RESHAPERS):
        if hasattr(type(frame), name):
            setattr(frame, name, partial(call, name))
    return frame


class Collected(list[Any]):
    """Shuffled rows, which also equal another frame's rows in the written order."""

    def __init__(self, rows: list[Any], as_written: Callable[[], list[Any]]) -> None:
        super().__init__(rows)
        self._as_collected, self._as_written = rows, as_written

    def __eq__(self, other: object) -> bool:
        from pyspark.sql import Row

        if not isinstance(other, list):
            return NotImplemented
        return super().__eq__(other) or (
            all(isinstance(row, Row) for row in other)
            # The test may have sorted or changed this list.
            and super().__eq__(self._as_collected)
            and self._as_written() == other
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce__(self) -> tuple[Any, ...]:
        """A UDF or a broadcast gets a plain list."""
        return list, (list(self),)
