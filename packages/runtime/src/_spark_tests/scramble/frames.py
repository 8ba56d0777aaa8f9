"""`createDataFrame`, with the rows in another order and all else as it was."""

from __future__ import annotations

import functools
import itertools
import sys
from collections.abc import Iterable, Sized
from typing import TYPE_CHECKING, Any

from _spark_tests.scramble import callers
from _spark_tests.scramble.expected import keep_comparable
from _spark_tests.scramble.twins import like

if TYPE_CHECKING:
    from collections.abc import Callable

    from pyspark.sql import DataFrame

    from _spark_tests.scramble.order import Orders

    Create = Callable[..., DataFrame]

# Of NumPy, pandas and Arrow. Each picks rows with `take`; iterating would lose types.
TABLES = (("numpy", "ndarray"), ("pandas", "DataFrame"), ("pyarrow", "Table"))


def shuffling(stock: Create, orders: Orders) -> Create:
    """Wrap the method of a classic or a Connect session."""

    @functools.wraps(stock)
    def create(*args: Any, **kwargs: Any) -> DataFrame:
        __tracebackhide__ = True
        if not (args[1:] or "data" in kwargs) or not callers.is_project():
            return stock(*args, **kwargs)
        session, data, *rest = args if args[1:] else (*args, kwargs.pop("data"))
        kept = data
        if isinstance(data, Iterable) and not isinstance(data, Sized):
            data, kept = itertools.tee(data)
        # Spark sees the rows as written first: that decides the schema, or the error.
        written = stock(session, data, *rest, **kwargs)
        rows = _rows_of(kept)
        if len(rows) < 2:
            return written
        order = orders.next(len(rows), callers.module_being_imported())
        frame = like(
            written, lambda: stock(session, _pick(rows, order), *rest, **kwargs)
        ) or like(
            # Inference follows the order where rows differ, as dicts may in their keys.
            written,
            lambda: stock(session, _pick(written.collect(), order), written.schema),
        )
        return keep_comparable(frame, written) if frame else written

    return create


def _rows_of(data: Any) -> Any:
    for module, name in TABLES:
        if isinstance(data, getattr(sys.modules.get(module), name, ())):
            return data
    # An RDD is not iterable, and keeps its order: it may have been sorted.
    return list(data) if isinstance(data, Iterable) else []


def _pick(rows: Any, order: list[int]) -> Any:
    if isinstance(rows, list):
        return [rows[index] for index in order]
    # Without an axis, NumPy would pick single values.
    return rows.take(order, axis=0) if hasattr(rows, "ndim") else rows.take(order)
