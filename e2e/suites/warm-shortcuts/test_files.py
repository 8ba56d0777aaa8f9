"""Hadoop's answers in a warm JVM, against those of the programs that it would start."""

import os
import subprocess

import pytest
from py4j.protocol import Py4JJavaError


@pytest.fixture
def hadoop(spark_context):
    return spark_context._jvm.org.apache.hadoop.fs


@pytest.fixture
def set_mode(spark_context, hadoop):
    files = hadoop.FileSystem.getLocal(spark_context._jsc.hadoopConfiguration())
    return lambda path, mode: files.getRaw().setPermission(
        hadoop.Path(str(path)), hadoop.permission.FsPermission(f"{mode:04o}")
    )


@pytest.mark.parametrize("make", ["touch", "mkdir"])
def test_modes(set_mode, tmp_path, make):
    ours, stock, link = tmp_path / "ours", tmp_path / "stock", tmp_path / "link"
    link.symlink_to(ours)
    for old in (0o644, 0o700, 0o2775, 0o1777):
        for new in (0o600, 0o755, 0o1777, 0):
            for path in (ours, stock):
                path.exists() or getattr(path, make)()
                path.chmod(old)
            set_mode(link, new)
            subprocess.run(["chmod", f"{new:04o}", stock], check=True)
            assert ours.stat().st_mode == stock.stat().st_mode


def test_the_error_for_a_missing_file(set_mode, tmp_path):
    with pytest.raises(Py4JJavaError, match="ExitCodeException.*chmod: "):
        set_mode(tmp_path / "missing", 0o644)


def test_links(spark_context, hadoop, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "link").symlink_to("file")
    (tmp_path / "broken").symlink_to("missing")
    targets = [
        hadoop.FileUtil.readLink(spark_context._jvm.java.io.File(str(tmp_path / name)))
        for name in ("file", "link", "broken", "missing", ".")
    ]
    assert targets == ["", "file", "missing", "", ""]


def test_a_write_starts_no_program(spark, tmp_path):
    def faults_of_children():
        pid = spark._jvm.java.lang.ProcessHandle.current().pid()
        with open(f"/proc/{pid}/stat") as file:
            return file.read().rpartition(")")[2].split()[8]

    def write(name):
        spark.range(2).write.parquet(str(tmp_path / name))
        files = spark._jvm.org.apache.hadoop.fs
        old, new = (files.Path(str(tmp_path / each)) for each in (name, f"{name}.new"))
        rename = spark.sparkContext._gateway.new_array(files.Options.Rename, 0)
        files.FileContext.getLocalFSFileContext().rename(old, new, rename)

    write("first")
    before = faults_of_children()
    write("second")
    assert faults_of_children() == before
    assert "_SUCCESS" in os.listdir(tmp_path / "second.new")
