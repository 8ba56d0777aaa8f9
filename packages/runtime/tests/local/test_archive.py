import zipfile

import pytest

from _spark_tests.local.jvm import archive
from _spark_tests.local.jvm.java import Java


# As seen with `java -verbose:class` on Java 17 and 21.
@pytest.mark.parametrize(
    ("name", "on_17"),
    [
        ("a+b@(1)~,&$!", True),
        *((name, False) for name in ("a b", "é", "a;b", "a=b", "a[1]", "a%b")),
    ],
)
def test_java_17_archives_nothing_from_a_path_that_it_escapes(tmp_path, name, on_17):
    assert archive.can_hold(Java(tmp_path, "17.0.9"), tmp_path / name) is on_17
    assert archive.can_hold(Java(tmp_path, "21.0.10"), tmp_path / name)


def test_a_class_list_is_cut_down_to_javas_own(tmp_path):
    own = "java/lang/Object id: 0\n@lambda-proxy jdk/A run\n@lambda-form-invoker [X]\n"
    listing = tmp_path / "classes.txt"
    listing.write_text(f"scala/Option id: 1\n{own}@lambda-proxy org/apache/A run\n")
    archive.list_only(listing, [])

    assert listing.read_text() == own


def test_the_list_can_be_cut_to_the_classes_of_some_jars(tmp_path):
    with zipfile.ZipFile(tmp_path / "scala.jar", "w") as jar:
        jar.writestr("scala/Option.class", "")
    kept = "java/lang/Object\r\nscala/Option\r\n@lambda-proxy scala/Option run\r\n"
    others = "scala/Option$\r\n\r\nscala/Option id: 9 super: 8 source: other.jar\r\n"
    listing = tmp_path / "classes.txt"
    listing.write_bytes((others + kept).encode())
    archive.list_only(listing, [tmp_path / "scala.jar"])

    assert listing.read_bytes() == kept.encode()
