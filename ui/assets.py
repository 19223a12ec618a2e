"""The files that browsers are sent."""

from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

import plotly

STATIC = Path(__file__).with_name("static")
PLOTLY = Path(str(files("plotly") / "package_data" / "plotly.min.js"))
SCRIPTS = {path.name: path for path in sorted(STATIC.glob("*.js"))}
_STAMP = sha256(b"".join(map(Path.read_bytes, SCRIPTS.values())) + plotly.__version__.encode()).hexdigest()[:10]
SCRIPTS_URL = f"hawkes-scripts/{_STAMP}/"  # new content gets a new address, so browsers may keep it for good


@cache
def static(*names: str) -> str:
    """Some of the files, one after another."""
    return "".join((STATIC / name).read_text(encoding="utf-8") for name in names)
