"""Streamlit lets the configuration beside the app overrule the host's own. This puts the host's back on top."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from streamlit import config

PACKAGED = Path(__file__).parents[2] / ".streamlit" / "config.toml"


def _entries(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        yield from _entries(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _options(path: Path) -> dict[str, Any]:
    try:
        return dict(_entries(tomllib.loads(path.read_text(encoding="utf-8"))))
    except (OSError, ValueError):  # there is none, or Streamlit has said what is wrong with it
        return {}


def overruled() -> dict[str, tuple[Any, str]]:
    """The host's value and file, for each option that both the host and the package set."""
    packaged, found = _options(PACKAGED), dict[str, tuple[Any, str]]()
    for folder in (Path.home(), Path.cwd()):
        if (path := folder / ".streamlit" / "config.toml").resolve() != PACKAGED.resolve():
            found |= {name: (value, str(path)) for name, value in _options(path).items() if name in packaged}
    return found


def prefer_the_host() -> None:
    """Flags and the environment still come first. The address is bound before this runs: see launch.py."""
    for name, (value, place) in overruled().items():
        if Path(config.get_where_defined(name)).resolve() == PACKAGED.resolve():
            config.set_option(name, value, place)
