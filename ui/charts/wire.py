"""A figure as JSON for static/figure.js, with its arrays packed."""

import json
from base64 import b64encode
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from .palette import DARK


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return {"packed": b64encode(value.astype("<f8").tobytes()).decode()} if value.ndim == 1 else list(value)
    return value.tolist()


def to_json(figure: Figure, **more: Any) -> str:
    """Safe to stand inside a script element."""
    parts = {"data": [each.to_plotly_json() for each in figure.data], "layout": figure.layout.to_plotly_json()}
    text = json.dumps({"figure": parts, "dark": DARK, **more}, default=_packed, separators=(",", ":"))
    return text.replace("<", "\\u003c")
