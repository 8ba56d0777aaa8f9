import os
from pathlib import Path

import pandas as pd
from seeknal import request
from seeknal.context import CONFIG_BASE_URL, context
from seeknal.featurestore.duckdbengine import OfflineStoreDuckDB, OnlineStoreDuckDB
from seeknal.publish.ledger import _ledger_path
from seeknal.state import FileStateBackend
from seeknal.utils.path_security import is_insecure_path

HOME = Path(CONFIG_BASE_URL)


def test_each_process_has_its_own_home_and_database():
    worker = os.environ.get("PYTEST_XDIST_WORKER", "main")
    assert f"-{worker}-" in CONFIG_BASE_URL
    assert f"-{worker}-" in request.engine.url.database
    assert "database" not in context
    assert _ledger_path().parent == HOME


def test_the_default_duckdb_stores_are_in_the_home():
    offline, online = OfflineStoreDuckDB(), OnlineStoreDuckDB()
    offline.write(pd.DataFrame({"a": [1]}), "home", "e", "n")
    assert (HOME / "feature_store/home/e/n/data.parquet").is_file()
    (HOME / "feature_store_online/home/e/n").mkdir(parents=True)

    assert offline.delete("home", "e", "n")
    assert online.delete("n", "home", "e")
    assert list(HOME.glob("*/home/e/n")) == []


def test_seeknal_accepts_the_private_folder(secure_temp_dir):
    assert not is_insecure_path(str(secure_temp_dir))
    assert FileStateBackend(secure_temp_dir).base_path == secure_temp_dir
    assert secure_temp_dir.stat().st_mode & 0o777 == 0o700


def test_both_names_are_one_session(spark, spark_noseeknal):
    assert spark_noseeknal is spark
