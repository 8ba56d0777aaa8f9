"""Whoever a change is credited to, and what one owner's changes mean for another."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from _spark_tests.rollback.changes import Step

if TYPE_CHECKING:
    from _spark_tests.rollback.changes import Change

WORD = re.compile(r"[^\W_]+")
SEPARATOR = re.compile(r"[./]")
LAST_NAME = re.compile(r".*(?:[./]|__)")


@dataclass(eq=False)
class Owner:
    """A test, a wider fixture, a marked class or module, or a module's import."""

    name: str
    #: The depth in pytest's tree of the node that it ends with; the session's is 1.
    depth: int
    is_test: bool = False
    changes: dict[str, Change] = field(default_factory=dict)
    #: Whether it has used the watched system at all.
    touched: bool = False
    #: The words of its calls to that system, where those can be heard.
    words: set[str] = field(default_factory=set)
    #: Its streams that were stopped ahead of the rest of its undoing.
    stopped: list[str] = field(default_factory=list)
    #: Why its state is wrong, if it is. No test may get a result from that.
    spoiled: str | None = None

    def add(self, change: Change) -> None:
        if earlier := self.changes.pop(str(change), None):
            change.before = earlier.before
            if change.before == change.after:
                return
        self.changes[str(change)] = change

    def hear(self, call: str) -> None:
        # py4j puts a letter for its type in front of each argument.
        self.words.update(
            WORD.findall(call.replace("\ns", "\n").replace("\\n", " ").lower())
        )

    def streams(self) -> list[Change]:
        return [c for c in self.changes.values() if c.kind.step is Step.STREAMS]

    def leaks(self) -> list[str]:
        return self.stopped + [k for k, c in self.changes.items() if not c.kind.quiet]

    def effects(self) -> list[Change]:
        """The changes that another owner could build on."""
        changes = self.changes.values()
        return [c for c in changes if Step.STREAMS < c.kind.step < Step.CACHES]

    def has_changed(self, change: Change) -> bool:
        """Whether it has changed the same thing, a part of it, or what holds it."""
        if str(change) in self.changes:
            return True
        return change.is_compound and any(
            own.is_inside(change) or change.is_inside(own) for own in self.effects()
        )

    def overlaps(self, other: Owner) -> bool:
        """As has_changed() for each of the other's effects, but in linear time."""
        if not self.changes:
            return False
        effects = other.effects()
        if any(str(change) in self.changes for change in effects):
            return True
        ours, theirs = _compound_names(self.effects()), _compound_names(effects)
        return _any_inside(ours, theirs) or _any_inside(theirs, ours)

    def may_rely_on(self, other: Owner) -> bool:
        """Whether it might have come out differently with, or without, `other`.

        A read, or a CREATE IF NOT EXISTS, leaves no change to go by.
        """
        if self.overlaps(other):
            return True
        return self.touched and any(map(self._may_have_seen, other.effects()))

    def _may_have_seen(self, change: Change) -> bool:
        if not (change.kind.named and change.before.value is None and self.words):
            return True
        name = LAST_NAME.sub("", change.name.removesuffix(".db"))
        return self.words.issuperset(WORD.findall(name.lower()))


def _compound_names(changes: list[Change]) -> set[str]:
    return {change.name for change in changes if change.is_compound}


def _any_inside(names: set[str], holders: set[str]) -> bool:
    return any(
        name[: separator.start()] in holders
        for name in names
        for separator in SEPARATOR.finditer(name)
    )
