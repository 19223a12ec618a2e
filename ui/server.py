"""What the server does besides running pages: it serves the app's own scripts, and hides tracebacks."""

from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

import plotly
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

SHELL = Path(__file__).with_name("shell.py")
STATIC = Path(__file__).with_name("static")
PLOTLY = Path(str(files("plotly") / "package_data" / "plotly.min.js"))

_SCRIPTS = {path.name: path for path in sorted(STATIC.glob("*.js"))}
_STAMP = sha256(b"".join(map(Path.read_bytes, _SCRIPTS.values())) + plotly.__version__.encode()).hexdigest()[:10]
SCRIPTS_URL = f"hawkes-scripts/{_STAMP}/"  # new content gets a new address, so browsers may keep it for good


async def _script(request: Request) -> Response:
    path = (_SCRIPTS | {PLOTLY.name: PLOTLY}).get(request.path_params["name"])
    if path is None:
        return Response(status_code=404)
    return FileResponse(path, media_type="text/javascript", headers={"Cache-Control": "max-age=31536000, immutable"})


ROUTES = [Route("/{base:path}hawkes-scripts/{stamp}/{name}", _script)]


@cache
def style(presenting: bool) -> str:
    """The pages' style element."""
    sheets = ["text.css", "page.css", "widgets.css"] + ["presenting.css"] * presenting
    return f"<style>{''.join((STATIC / name).read_text(encoding='utf-8') for name in sheets)}</style>"


def apologise(error: Exception) -> bool:
    """Stand in for the traceback of an error that nobody foresaw. Streamlit logs the traceback."""
    from . import show

    cause = "the server ran out of memory" if isinstance(error, MemoryError) else f"of a fault ({type(error).__name__})"
    show.notice(
        f"This part of the page could not be drawn because {cause}. Your model and data are kept: change a setting, "
        "or go back in the browser. The server's log has the details.",
        "fault",
    )
    return True
