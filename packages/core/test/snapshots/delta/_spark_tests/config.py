"""The options of spark-tests.json. To change one, edit that file and sync."""

from pathlib import Path

PROJECT_ROOT = Path(__file__).resolve().parent.parent
PROJECT_NAME: str = "my-pipeline"
FIXTURES_DIR = PROJECT_ROOT / "fixtures"

SPARK_LINE: str = "3.5"
JAVA: str = "system"
MASTER: str = "local[1]"
DRIVER_MEMORY: str = "1g"
TIMEZONE: str = "UTC"
CATALOG: str = "memory"
SPARK_CONF: dict[str, object] = {}
PACKAGES: list[str] = []

ISOLATION: str = "rollback"
WARM: bool = False
SHORTCUTS: bool = True

MARKERS: list[str] = [
    "spark: uses Spark (added for you to each test that asks for a Spark fixture)",
    "spark_conf(settings): Spark settings for a test, class or module",
    "spark_keep_state: the tests of this class or module build on each other",
    "local_only: needs local Spark and its JVM, so it is skipped on other compute",
]
COMPUTE_OPTION: str = "--compute"
INSTALL_COMMAND: str = "poetry install"
SYNC_COMMAND: str = "npx --yes create-spark-tests@1.0.0 sync"
