"""Shortcuts that take a moment to set up, which only a JVM with many runs wins back."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from _spark_tests.local import private_lifecycle
from _spark_tests.local.jvm import classes

if TYPE_CHECKING:
    from _spark_tests.folders import RunFolder
    from _spark_tests.session.private_api import Gateway

SHORTCUTS = ("DirectFiles", "QuickComments")


def install(gateway: Gateway, folder: RunFolder) -> None:
    """For a new JVM, before its first context loads Hadoop's classes."""
    for name in SHORTCUTS:
        # Spark then works as it always does.
        with contextlib.suppress(*private_lifecycle.spark_errors()):
            classes.define(gateway, [Path(__file__).with_name(f"{name}.java")], folder)
            getattr(gateway.jvm, f"sparktests.{name}").install()
