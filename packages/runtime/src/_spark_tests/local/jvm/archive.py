"""The class archive: Spark's classes, parsed and verified once, mapped at start."""

from __future__ import annotations

import glob
import os
import re
import subprocess
import zipfile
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
LISTED_CLASS = re.compile(rb"(?:@lambda-proxy )?(\S+)")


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


def list_only(class_list: Path, jars: Sequence[Path]) -> None:
    """Keep Java's own classes, and those in `jars`.

    To archive a class, Java opens each jar ahead of it, which is slow on Windows.
    """
    files: set[bytes] = set()
    for jar in jars:
        with zipfile.ZipFile(jar) as opened:
            files.update(name.encode() for name in opened.namelist())

    def is_kept(line: bytes) -> bool:
        listed = LISTED_CLASS.match(line)
        # A line with a source names its class's parents, which may be left out.
        in_jars = listed and listed[1] + b".class" in files and b" source: " not in line
        return bool(in_jars or JAVAS_OWN.match(line))

    lines = class_list.read_bytes().splitlines(keepends=True)
    class_list.write_bytes(b"".join(line for line in lines if is_kept(line)))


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
