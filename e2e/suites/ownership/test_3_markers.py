import pytest

pytestmark = pytest.mark.spark_conf({"marked.module": 1, "marked.all": "module"})


@pytest.fixture(scope="module")
def seen_by_module(spark):
    return spark.conf.get("marked.all")


@pytest.mark.spark_conf({"marked.all": "class"})
class TestConf:
    @pytest.mark.spark_conf({"marked.all": "test", "spark.sql.caseSensitive": True})
    def test_innermost_wins(self, spark, seen_by_module):
        assert (seen_by_module, spark.conf.get("marked.all")) == ("module", "test")
        assert spark.conf.get("spark.sql.caseSensitive") == "true"
        assert spark.conf.get("marked.module") == "1"

    def test_class_conf(self, spark):
        assert spark.conf.get("marked.all") == "class"
        assert spark.conf.get("spark.sql.caseSensitive") == "false"


@pytest.mark.spark_keep_state
class TestSteps:
    def test_first_step(self, spark):
        assert not spark.catalog.tableExists("of_setup_module")
        spark.range(1).write.saveAsTable("steps")

    def test_second_step(self, spark):
        assert spark.table("steps").count() == 1


def test_kept_state_has_ended(spark):
    assert not spark.catalog.tableExists("steps")
    assert spark.conf.get("marked.all") == "module"


@pytest.mark.spark_conf({"spark.sql.warehouse.dir": "elsewhere"})
def test_refused_static_key(spark):
    pytest.fail("the marker should have been refused")


@pytest.mark.spark_conf({"spark.master": "local[2]"})
def test_refused_master(spark):
    pytest.fail("the marker should have been refused")


class TestOwnCleanup:
    @pytest.fixture(autouse=True)
    def clean_spark_state_between_tests(self):
        return None

    def test_leaves_a_view(self, spark):
        spark.range(1).createTempView("own_cleanup")

    def test_is_not_cleaned_by_us(self, spark):
        assert spark.catalog.dropTempView("own_cleanup")
