"""The scene lives in one parameter of the URL. Each change adds to the browser's history, so Back is undo."""

from functools import lru_cache

import streamlit as st

from engine import InputError
from engine.io.link import Scene, from_link, to_link

from .session import session

PARAMETER = "m"


@lru_cache(maxsize=32)
def link_of(scene: Scene) -> str | None:
    """None if the model is too large for a link."""
    try:
        return to_link(scene)
    except InputError:
        return None


def read_address() -> list[str]:
    """Take the scene from the URL if it was opened or gone back to. Returns what is wrong with the link."""
    state, given = session(), st.query_params.get(PARAMETER)
    if given is None or given == state.address:
        return []
    first, state.address = state.address is None, given
    try:
        state.scene = from_link(given)
    except InputError as refusal:
        return [f"This link could not be opened, so the {'default' if first else 'last'} model is shown. {refusal}"]
    return []


def write_address() -> None:
    """Put a changed scene in the URL. Where the URL has none, the editor's script adds it with no history entry."""
    state = session()
    if state.dragging or (link := link_of(state.scene) or "") == state.address:
        return
    if not link:
        st.query_params.pop(PARAMETER, None)
    elif state.address is not None:
        st.query_params[PARAMETER] = link
    state.address = link
