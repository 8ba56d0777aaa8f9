"""The class archive: Spark's classes, parsed and verified once, mapped at start."""

from __future__ import annotations

import glob
import os
import re
import subprocess
from typing import TYPE_CHECKING

from _spark_tests.folders import cache_key, cache_root, keep_newest, mark_used

if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path

    from _spark_tests.local.jvm.command import Command
    from _spark_tests.local.jvm.java import Java

# Each takes 150 to 250 MB.
MAX_ARCHIVES = 10
QUIET = ("-Xlog:disable", "-Xlog:all=off")
# At a random address, each JVM would rewrite the archive into a copy of its own.
IN_PLACE = ("-XX:+UnlockDiagnosticVMOptions", "-XX:ArchiveRelocationMode=0")
# What Java escapes in a jar's URL.
ESCAPED = re.compile(r"""[^!-~]|["#%;<=>?[\]^`{|}]""")
JAVAS_OWN = re.compile(rb"(?:@lambda-proxy )?(?:java|jdk|sun)/|@lambda-form-invoker ")


def fingerprint(java: Java, class_path: Sequence[str]) -> str:
    """Changes whenever the Java build or a jar does."""
    files = [str(java.home / "lib" / "modules"), *expand(class_path)]
    stats = [(file, os.stat(file)) for file in files if os.path.exists(file)]
    return cache_key(java, [(n, s.st_size, int(s.st_mtime)) for n, s in stats])


def expand(class_path: Sequence[str]) -> list[str]:
    return [
        file
        for entry in class_path
        for file in (
            sorted(glob.glob(f"{glob.escape(entry[:-1])}*.jar"))
            if entry.endswith("*")
            else [entry]
        )
    ]


def location(java: Java, class_path: Sequence[str]) -> Path:
    return cache_root() / "archives" / f"{fingerprint(java, class_path)}.jsa"


def options(command: Command) -> list[str]:
    """Java options that use the archive, if there is one."""
    archive = location(command.java, command.class_path)
    if not archive.is_file():
        return []
    mark_used(archive)
    return _use(archive)


def listing_options(class_list: Path) -> list[str]:
    return [f"-XX:DumpLoadedClassList={str(class_list).replace('%', '%%')}"]


def is_usable(command: Command) -> bool:
    archive = location(command.java, command.class_path)
    mark_used(archive)
    return archive.is_file() and _run(command, *_use(archive), "-Xshare:on", "-version")


def can_hold(java: Java, folder: Path) -> bool:
    """Java 17 looks for a class's jar by its URL, and misses one that is escaped."""
    return java.major >= 21 or not ESCAPED.search(folder.resolve().as_posix())


def list_only_javas_own(class_list: Path) -> None:
    """Each miss searches the whole class path, which takes minutes on Windows."""
    lines = class_list.read_bytes().splitlines(keepends=True)
    class_list.write_bytes(b"".join(filter(JAVAS_OWN.match, lines)))


def dump(command: Command, class_list: Path) -> bool:
    """Write the archive for the listed classes; return whether that worked."""
    archive = location(command.java, command.class_path)
    partial = archive.with_suffix(".partial")
    try:
        written = _run(
            command,
            "-Xshare:dump",
            f"-XX:SharedClassListFile={class_list}",
            f"-XX:SharedArchiveFile={partial}",
        )
        if written:
            partial.chmod(0o644)
            partial.replace(archive)
    finally:
        partial.unlink(missing_ok=True)
    keep_newest(archive.parent, "*.jsa", MAX_ARCHIVES)
    return written


def _use(archive: Path) -> list[str]:
    # With the checksum verified, the JVM ignores a damaged archive.
    verify = "-XX:+VerifySharedSpaces"
    return [f"-XX:SharedArchiveFile={archive}", verify, *IN_PLACE, *QUIET]


def _run(command: Command, *arguments: str) -> bool:
    result = subprocess.run(
        [*command.java_arguments(), *arguments], capture_output=True, check=False
    )
    return result.returncode == 0
