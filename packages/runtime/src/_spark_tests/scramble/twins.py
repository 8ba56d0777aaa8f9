"""Makes a frame a second time, from rows in another order, if that changes nothing else."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable

    from pyspark.sql import DataFrame


def like(first: DataFrame, make: Callable[[], DataFrame]) -> DataFrame | None:
    """The frame that `make` gives, if it has the schema of `first`."""
    from pyspark.errors import PySparkException

    try:
        with warnings.catch_warnings():
            # Spark has given its warnings about these rows already.
            warnings.simplefilter("ignore")
            frame = make()
        return frame if frame.schema == first.schema else None
    except (PySparkException, TypeError, ValueError, AttributeError):
        return None
