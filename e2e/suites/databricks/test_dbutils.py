import pytest

twice = pytest.mark.parametrize("_round", [1, 2])


@pytest.fixture(scope="module")
def seeded(dbutils):
    dbutils.secrets.put("jdbc", "password", "seeded")
    dbutils.widgets.set("env", "test")


@twice
def test_a_test_is_undone_and_a_wider_fixture_stays(dbutils, seeded, _round):
    assert dbutils.secrets.get("jdbc", "password") == "seeded"
    assert dbutils.secrets.list("jdbc") == [("password",)]
    assert dbutils.widgets.getAll() == {"env": "test"}
    assert dbutils.jobs.taskValues.get("load", "rows", debugValue=0) == 0
    dbutils.secrets.put("jdbc", "password", "changed")
    dbutils.secrets.put("jdbc", "user", b"ada")
    dbutils.widgets.removeAll()
    dbutils.widgets.dropdown("size", "s", ["s", "m"])
    dbutils.jobs.taskValues.set("rows", 5)


def test_a_given_value_beats_the_default(dbutils):
    dbutils.widgets.set("day", "monday")
    dbutils.widgets.text("day", "sunday")
    assert dbutils.widgets.get("day") == "monday"
    dbutils.widgets.remove("day")
    assert dbutils.widgets.getArgument("day", "none") == "none"
    with pytest.raises(KeyError, match=r"dbutils.widgets.set\('day'"):
        dbutils.widgets.get("day")
    with pytest.raises(TypeError, match="3 is not a str"):
        dbutils.widgets.text("day", 3)


def test_task_values_go_through_json(dbutils):
    values = dbutils.jobs.taskValues
    values.set("pair", (1, None))
    assert values.get("load", "pair") == [1, None]
    assert values.get("load", "other", default=4) == 4
    with pytest.raises(TypeError, match="no debugValue"):
        values.get("load", "other")
    with pytest.raises(TypeError, match="not JSON serializable"):
        values.set("set", {1})
    with pytest.raises(ValueError, match="48 KiB"):
        values.set("long", "x" * 50_000)


def test_what_is_not_covered_says_so_and_can_be_replaced(dbutils, monkeypatch):
    with pytest.raises(NotImplementedError, match="dbutils.notebook.run is not cov"):
        dbutils.notebook.run("other", 60)
    monkeypatch.setattr(dbutils.notebook, "run", lambda *_: "done")
    assert dbutils.notebook.run("other", 60) == "done"
