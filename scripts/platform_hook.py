"""Stop a build from source at once where the dependencies cannot be installed."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if reason := runpy.run_path(str(Path(self.root, "scripts", "platforms.py")))["refusal_here"]():
            raise SystemExit(reason)
