"""One set of launch settings: its JVM, and the folder of that JVM's current context."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from _spark_tests.folders import remove
from _spark_tests.local import (
    defaults,
    private_hooks,
    private_lifecycle,
    private_shortcuts,
)
from _spark_tests.local.launcher import Launcher
from _spark_tests.local.warm.private_residue import Residue
from _spark_tests.local.workers import private_setup
from _spark_tests.session import settings

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from _spark_tests.config import Config
    from _spark_tests.folders import RunFolder
    from _spark_tests.local.extension import Extension
    from _spark_tests.patches import Patches
    from _spark_tests.session.private_api import Gateway


class Engine:
    def __init__(
        self,
        config: Config,
        extensions: Sequence[Extension],
        folder: RunFolder,
        patch: Patches,
        *,
        warm: bool,
    ) -> None:
        self.config, self._extensions, self._folder = config, extensions, folder
        self.launcher = Launcher(config, extensions, folder, patch, warm=warm)
        self.storage: Path | None = None
        self.stays_warm = warm or config.warm
        self._residue = Residue() if self.stays_warm else None

    def settings(self) -> dict[str, str]:
        config = self.config
        return settings.merge(
            defaults.local_defaults(config, self._folder.worker),
            private_shortcuts.settings() if private_shortcuts.enabled(config) else {},
            private_setup.settings(),
            defaults.storage_defaults(config, self.storage) if self.storage else {},
            *(extension.settings() for extension in self._extensions),
            config.spark_conf,
        )

    def launch(
        self, requested: Mapping[str, str], on_call: Callable[[str], None]
    ) -> Gateway:
        with private_setup.importable_from(self.config.root):
            gateway = self.launcher.launch(settings.merge(self.settings(), requested))
        private_hooks.report_calls(gateway, on_call)
        for extension in self._extensions:
            extension.jvm_started(gateway)
        self._use_new_storage()
        if self._residue is not None:
            private_hooks.report_calls(gateway, self._residue.hear)
        return gateway

    def stop_context(self) -> None:
        if not private_lifecycle.stop_context(self._metastore()):
            self.end_jvm(reusable=False)
        elif self.launcher.gateway is not None:
            self._use_new_storage()

    def close(self) -> None:
        if self.launcher.gateway is not None:
            is_clean = self._residue is None or not self._residue.is_possible
            self.end_jvm(
                reusable=private_lifecycle.stop_context(self._metastore()) and is_clean
            )

    def end_jvm(self, *, reusable: bool) -> None:
        self.launcher.release(reusable=reusable)
        private_lifecycle.forget_gateway()

    def _metastore(self) -> str | None:
        return defaults.metastore_url(self.storage) if self.storage else None

    def _use_new_storage(self) -> None:
        """Give the next SparkContext an empty warehouse and metastore."""
        if self.storage is not None:
            remove(self.storage)
        self.storage = Path(
            tempfile.mkdtemp(prefix="context_", dir=self._folder.path())
        )
        self.launcher.set_defaults(self.settings())
