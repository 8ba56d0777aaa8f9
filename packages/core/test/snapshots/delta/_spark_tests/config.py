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

COMPUTE_OPTION: str = "--compute"
INSTALL_COMMAND: str = "poetry lock && poetry install"
SYNC_COMMAND: str = "npx --yes create-spark-tests@1.0.0 sync"
