"""The pages, grouped by what people come to do. Their keys are their URLs, which stay as they are."""

from pathlib import Path
from typing import Any

import streamlit as st

FOLDER = Path(__file__).parents[1] / "pages"
GROUPS = {
    "": {"explore": ("Explore", "tune"), "regimes": ("Regimes", "map"), "tour": ("Tour", "school")},
    "Watch it simulate": {
        "thinning": ("Thinning", "filter_alt"),
        "trees": ("Family trees", "account_tree"),
        "exact": ("Exact sampling", "timer"),
        "perfect": ("Perfect sampling", "all_inclusive"),
    },
    "Analyse data": {
        "data": ("Data", "table"),
        "fit": ("Fit", "target"),
        "check": ("Check", "fact_check"),
        "forecast": ("Forecast", "trending_up"),
    },
}
TITLES = {key: title for group in GROUPS.values() for key, (title, _) in group.items()}


def pages() -> dict[str, Any]:
    """Every page by its key. Explore is home."""
    return {
        key: st.Page(FOLDER / f"{key}.py", title=title, icon=f":material/{icon}:", default=key == "explore")
        for group in GROUPS.values()
        for key, (title, icon) in group.items()
    }
