# Loads the Spark fixtures, after any plugins that this file names above.
_plugins = globals().get("pytest_plugins", ())
_plugins = _plugins.split(",") if isinstance(_plugins, str) else _plugins
pytest_plugins = [*_plugins, "_spark_tests.plugin"]
