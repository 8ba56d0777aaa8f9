"""A project's fixture of the same name replaces one cleanup, and leaves the other."""

import pytest
from seeknal.context import context


def change_both(spark, mark, seen):
    seen.append((mark in context, spark.conf.get(mark, None) is not None))
    context[mark] = True
    spark.conf.set(mark, "set")


@pytest.fixture(scope="class")
def seen():
    return []


class TestOwnSeeknalCleanup:
    @pytest.fixture(autouse=True)
    def clean_featuregroup_state(self):
        pass

    @pytest.mark.parametrize("turn", [1, 2])
    def test_only_seeknal_is_left_alone(self, spark, seen, turn):
        change_both(spark, "first.mark", seen)
        assert seen == [(False, False), (True, False)][: len(seen)]


class TestOwnSparkCleanup:
    @pytest.fixture(autouse=True)
    def clean_spark_state_between_tests(self):
        pass

    @pytest.mark.parametrize("turn", [1, 2])
    def test_only_spark_is_left_alone(self, spark, seen, turn):
        change_both(spark, "second.mark", seen)
        assert seen == [(False, False), (False, True)][: len(seen)]
