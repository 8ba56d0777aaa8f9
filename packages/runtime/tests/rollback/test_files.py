import os
import random
import shutil
import time

import pytest

from _spark_tests.errors import NotRestored
from _spark_tests.rollback.changes import Compared, Kind, Step
from _spark_tests.rollback.files import Files
from _spark_tests.rollback.ledger import Ledger


@pytest.fixture
def root(tmp_path):
    return tmp_path.resolve() / "root"


@pytest.fixture
def files(root, tmp_path):
    (tmp_path / "store").mkdir()
    return Files(root, tmp_path / "store", lambda name: name.endswith(".db"))


@pytest.fixture
def undone(files):
    """Run a call as a test would, and roll it back."""

    def undone(action):
        ledger = Ledger()
        ledger.watch([Compared(Kind("files", Step.FILES), files.read, files.put)])
        owner = ledger.open("test", 1)
        ledger.enter(owner)
        action()
        ledger.leave(owner)
        ledger.close(owner)
        assert ledger.problems == []

    return undone


def picture(root):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns, path.stat().st_mode)
        if path.is_file()
        else None
        for path in root.rglob("*")
    }


@pytest.mark.parametrize("size", [1, 3_000_000])
@pytest.mark.parametrize("age", [0, 3600])
def test_a_file_rewritten_in_place_with_its_size_and_time_comes_back(
    root, undone, size, age
):
    seed = root / "seed.csv"
    seed.write_bytes(b"a" * size)
    when = seed.stat().st_mtime_ns - age * 10**9
    os.utime(seed, ns=(when, when))

    def rewrite():
        # Where the clock is coarse, only a later tick shows on an old file.
        before = seed.stat().st_ctime_ns
        while True:
            with seed.open("r+b") as file:
                file.write(b"b")
            os.utime(seed, ns=(when, when))
            if not age or seed.stat().st_ctime_ns != before:
                break

    undone(rewrite)

    assert seed.read_bytes() == b"a" * size


@pytest.mark.parametrize("seed", range(15))
def test_any_writes_are_undone(root, files, undone, seed):
    dice = random.Random(seed)

    def write_at_random():
        for _ in range(8):
            path = root.joinpath(
                *dice.choices(["a", "b", "c.db"], k=dice.randint(1, 3))
            )
            if any(parent.is_file() for parent in path.parents):
                continue
            if path.is_dir():
                shutil.rmtree(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(dice.randbytes(2))
            path.chmod(dice.choice([0o600, 0o644]))

    write_at_random()
    seeded = picture(root)
    for is_settled in (False, False, True):
        if is_settled:
            settle(files)
        undone(write_at_random)
        assert picture(root) == seeded


def test_a_settled_file_is_neither_read_nor_copied_again(root, files, monkeypatch):
    (root / "large").write_bytes(b"x")
    os.utime(root / "large", (1, 1))
    first = files.read()
    monkeypatch.delattr("shutil.copyfile")
    monkeypatch.delattr("filecmp.cmp")

    assert files.read() == first


def settle(files):
    """Let the files get old enough for their times alone to vouch for them."""
    time.sleep(0.03)
    files.read()


def test_no_folder_is_listed_while_nothing_changes(root, files, monkeypatch):
    (root / "a.db" / "t").mkdir(parents=True)
    (root / "a.db" / "t" / "part").write_bytes(b"x")
    settle(files)
    monkeypatch.delattr("os.scandir")

    assert set(files.read()) == {"a.db", "a.db/t"}


@pytest.mark.parametrize("folder", [".", "a.db", "a.db/t", "a.db/t/empty"])
def test_a_file_added_to_a_settled_folder_is_found_whatever_its_time(
    root, files, undone, folder
):
    (root / "a.db" / "t" / "empty").mkdir(parents=True)
    settle(files)
    seeded = picture(root)

    def add():
        before = (root / folder).stat()
        (root / folder / "new").write_bytes(b"x")
        os.utime(root / folder, ns=(before.st_atime_ns, before.st_mtime_ns))

    undone(add)
    assert picture(root) == seeded


def test_a_symlink_is_never_followed(root, tmp_path, files, undone):
    outside = tmp_path / "outside"
    (outside / "table").mkdir(parents=True)
    (root / "shop.db" / "table").mkdir(parents=True)
    seeded = files.read()["shop.db/table"]

    def swap():
        shutil.rmtree(root / "shop.db")
        (root / "shop.db").symlink_to(outside)
        with pytest.raises(NotRestored, match="is now a symlink"):
            files.put("shop.db/table", seeded)

    undone(swap)

    assert (outside / "table").is_dir()
    assert not (root / "shop.db").is_symlink()
