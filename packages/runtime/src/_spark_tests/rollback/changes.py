"""A change to one piece of state, and a way to find changes by comparing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Step(IntEnum):
    """The order in which kinds of state are put back."""

    STREAMS = 1
    DATABASES = 2
    STATE = 3
    FILES = 4
    CACHES = 5
    #: What Spark has computed from all of the above.
    RESULTS = 6


@dataclass(frozen=True)
class Kind:
    label: str
    step: Step = Step.STATE
    #: Spark's own bookkeeping: undone, but not listed as a leak.
    quiet: bool = False
    #: Whether a change can be undone and then made again without loss.
    pausable: bool = True
    #: Whether a write builds on the last one, as with a table, rather than replacing it.
    compound: bool = False
    #: Whether a new one can matter only to code that gives its name.
    named: bool = False


@dataclass(frozen=True)
class Version:
    """What a piece of state held (None: it did not exist), and the way back to it."""

    value: object
    restore: Callable[[], None] = field(compare=False)


@dataclass
class Change:
    kind: Kind
    name: str
    before: Version
    after: Version

    def __str__(self) -> str:
        return f"{self.kind.label} {self.name}".strip()

    @property
    def is_compound(self) -> bool:
        return self.kind.compound or self.kind.step is Step.FILES

    def is_inside(self, other: Change) -> bool:
        """As a table is in its database, or a file in its folder."""
        nested = self.name.startswith((f"{other.name}.", f"{other.name}/"))
        return nested and self.is_compound and other.is_compound


#: Returns what has changed since it was last called.
Tracker = Callable[[], Iterable[Change]]


class Compared(Generic[Value]):
    """A tracker for state that can be read as a mapping from names to values.

    `put(name, None)` must remove the entry.
    """

    def __init__(
        self,
        kind: Kind,
        read: Callable[[], Mapping[str, Value]],
        put: Callable[[str, Value | None], None],
    ) -> None:
        self.kind, self._read, self._put = kind, read, put
        self._known = dict(read())

    def __call__(self) -> list[Change]:
        old, new = self._known, dict(self._read())
        self._known = new
        if old == new:
            return []
        return [
            Change(self.kind, name, self._version(name, old), self._version(name, new))
            for name in sorted(old.keys() | new.keys())
            if old.get(name) != new.get(name)
        ]

    def _version(self, name: str, values: Mapping[str, Value]) -> Version:
        value = values.get(name)
        return Version(value, partial(self._put, name, value))
