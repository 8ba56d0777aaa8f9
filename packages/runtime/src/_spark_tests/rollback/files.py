"""Rollback of the files in a folder of ours, one table at a time."""

from __future__ import annotations

import contextlib
import filecmp
import itertools
import os
import stat
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from _spark_tests.errors import NotRestored
from _spark_tests.folders import copy, remove, unlimited

if TYPE_CHECKING:
    from collections.abc import Callable

# A file system's clock moves in ticks, so a write this soon after another may not show.
TICK_NANOSECONDS = 20_000_000


class SavedFile:
    """A copy of a file, kept for as long as some tree refers to it.

    A hard link would be no snapshot, since a test can rewrite a file in place.
    """

    _numbers = itertools.count()

    def __init__(self, source: str, store: Path) -> None:
        self.path = store / str(next(self._numbers))
        # The copy keeps the time, from which Delta reads a commit's timestamp.
        copy(source, self.path)
        self.info = self.path.stat()
        weakref.finalize(self, self.path.unlink, missing_ok=True)

    def equals(self, path: str, info: os.stat_result) -> bool:
        filecmp.clear_cache()
        return _looks(info) == _looks(self.info) and filecmp.cmp(
            path, self.path, shallow=False
        )


class Entry(NamedTuple):
    """A folder, a symlink (with its target) or a file (with its content)."""

    format: int
    target: str = ""
    content: SavedFile | None = None


FOLDER = Entry(stat.S_IFDIR)
#: The entries of one table by path, parents first.
Tree = dict[str, Entry]
#: What shows that a file is still as it was at the last look, without reading it.
Stamp = tuple[int, int, int, int]


class Survey:
    """Each path that one reading met, to tell without listing a folder that none changed.

    A folder's times move when an entry comes or goes. Windows may move them late.
    """

    def __init__(self, started: int) -> None:
        self.trees: dict[str, Tree] = {}
        self._settled_before = started - TICK_NANOSECONDS
        self._stamps: dict[str, Stamp] = {}
        self._is_reliable = os.name != "nt"

    def note(self, path: str, info: os.stat_result) -> None:
        self._stamps[path] = _stamp(info)
        if info.st_ctime_ns >= self._settled_before:
            self._is_reliable = False

    def still_holds(self) -> bool:
        try:
            return self._is_reliable and all(
                _stamp(os.lstat(path)) == stamp for path, stamp in self._stamps.items()
            )
        except OSError:
            return False


class Files:
    """Reads and restores what lies below `root`, for use with `Compared`.

    Symlinks are never followed, so nothing outside `root` is read or removed.
    """

    def __init__(
        self,
        root: Path,
        store: Path,
        is_container: Callable[[str], bool] = lambda _: False,
        *,
        nested: bool = False,
    ) -> None:
        """Each child of `root`, or of a container in it, is restored as a whole.

        With `nested`, a container may lie in another.
        """
        self._nested = nested
        root, store = unlimited(root), unlimited(store)
        root.mkdir(parents=True, exist_ok=True)
        self._root, self._store, self._is_container = root, store, is_container
        self._files: dict[str, tuple[Stamp | None, Entry]] = {}
        self._now = 0
        self._last: Survey | None = None

    def read(self) -> dict[str, Tree]:
        if self._last is not None and self._last.still_holds():
            return self._last.trees
        self._now, self._last = self._clock(), None
        survey = Survey(self._now)
        trees = {name: self._scan(name, path, survey) for name, path in self._units()}
        if len(self._files) > sum(map(len, trees.values())):
            present = {path for tree in trees.values() for path in tree}
            self._files = {p: known for p, known in self._files.items() if p in present}
        survey.trees = {name: tree for name, tree in trees.items() if tree}
        with contextlib.suppress(OSError):
            survey.note(str(self._root), self._root.lstat())
            self._last = survey
        return survey.trees

    def put(self, name: str, tree: Tree | None) -> None:
        path = self._root / name
        if path.parent.resolve() != path.parent:
            if tree is None:
                return
            raise NotRestored(f"{path.parent} is now a symlink")
        present = self._scan(name, str(path), None)
        for each, entry in reversed(present.items()):
            if tree is None or tree.get(each) != entry:
                remove(Path(each))
                self._files.pop(each, None)
        if tree is None:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        for each, entry in tree.items():
            if present.get(each) == entry:
                continue
            if entry == FOLDER:
                os.mkdir(each)
            elif entry.format == stat.S_IFLNK:
                os.symlink(entry.target, each)
            elif entry.content is not None:
                copy(entry.content.path, each)
                self._files[each] = self._trusted_stamp(os.lstat(each)), entry

    def _units(self) -> list[tuple[str, str]]:
        found = [] if self._root.is_symlink() else children(self._root)
        units = [(child.name, child) for child in found]
        for name, child in units:
            if self._holds_units(name) and child.is_dir(follow_symlinks=False):
                units += [(f"{name}/{each.name}", each) for each in children(child)]
        return [(name, child.path) for name, child in units]

    def _holds_units(self, name: str) -> bool:
        return (self._nested or "/" not in name) and self._is_container(name)

    def _scan(self, name: str, path: str, survey: Survey | None) -> Tree:
        """Only a survey saves copies of the files that it finds."""
        tree = {}
        descend = not self._holds_units(name)
        paths = [path]
        for each in paths:
            try:
                info = os.lstat(each)
                if survey is not None:
                    survey.note(each, info)
                kind = stat.S_IFMT(info.st_mode)
                if kind == stat.S_IFREG:
                    tree[each] = self._file(each, info, save=survey is not None)
                elif kind == stat.S_IFLNK:
                    tree[each] = Entry(kind, os.readlink(each))
                else:
                    tree[each] = Entry(kind)
            except (FileNotFoundError, NotADirectoryError):
                # A running stream has renamed its temporary file.
                continue
            if descend and kind == stat.S_IFDIR:
                paths += [child.path for child in children(each)]
        return tree

    def _file(self, path: str, info: os.stat_result, *, save: bool) -> Entry:
        stamp, entry = self._files.get(path, (None, None))
        if entry and stamp == _stamp(info):
            return entry
        stamp = self._trusted_stamp(info)
        if not (entry and entry.content and entry.content.equals(path, info)):
            if not save:
                return Entry(stat.S_IFREG)
            entry = Entry(stat.S_IFREG, content=SavedFile(path, self._store))
        self._files[path] = stamp, entry
        return entry

    def _trusted_stamp(self, info: os.stat_result) -> Stamp | None:
        """None for a file so new that the next look has to compare its content."""
        is_settled = abs(self._now - info.st_mtime_ns) > TICK_NANOSECONDS
        return _stamp(info) if is_settled else None

    def _clock(self) -> int:
        """The file system's own, since a test may have frozen Python's."""
        os.utime(self._store)
        return os.stat(self._store).st_mtime_ns


def _stamp(info: os.stat_result) -> Stamp:
    return info.st_ino, info.st_size, info.st_mtime_ns, info.st_ctime_ns


def _looks(info: os.stat_result) -> tuple[int, int, int]:
    return info.st_mode, info.st_size, info.st_mtime_ns


def children(path: str | os.PathLike[str]) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(path) as entries:
            return list(entries)
    except (FileNotFoundError, NotADirectoryError):
        return []
