"""A figure as JSON for static/figure.js, with its arrays packed."""

import json
from base64 import b64encode
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from .palette import DARK


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return {"dtype": "f8", "bdata": b64encode(value.astype("<f8").tobytes()).decode()}
    return value.tolist()


def to_json(figure: Figure, **more: Any) -> str:
    """Safe to stand inside a script element."""
    text = json.dumps({"figure": figure.to_dict(), "dark": DARK, **more}, default=_packed, separators=(",", ":"))
    return text.replace("<", "\\u003c")
