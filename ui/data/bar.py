"""The line on every data page that says which events are in use, with the ways to change them."""

import io
import zipfile
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from engine.io.examples import EXAMPLES

from .. import show, simulated
from ..controls import action
from ..session import session
from ..summaries import events_in_words
from .current import current, example, hold_simulation, take_back, use, use_file
from .dataset import Dataset

if TYPE_CHECKING:
    from .opening import Opened


def _as_one(files: list[Any]) -> tuple[str, bytes]:
    """A file's name and content. Several, such as Kilosort's pair, are packed as a zip."""
    if len(files) == 1:
        return files[0].name, files[0].getvalue()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, file in {file.name: file for file in files}.items():
            archive.writestr(name, file.getvalue())
    return " and ".join(file.name for file in files[:2]) + "…" * (len(files) > 2), packed.getvalue()


def uploader(label: str, **options: str) -> None:
    """Takes the file and empties itself, so that the same file can be given again."""
    settings = session().settings
    key = f"upload {settings.get('uploads', 0)}"

    def take() -> None:
        if files := st.session_state[key]:
            use_file(*_as_one(files))
            settings["uploads"] = settings.get("uploads", 0) + 1

    st.file_uploader(label, key=key, on_change=take, accept_multiple_files=True, **options)  # type: ignore[call-overload]


def other_sources() -> None:
    """A button for each example, and one to go back to the model's path."""
    for key, each in EXAMPLES.items():
        action(each.title, f"example {key}", partial(lambda key: use(example(key)), key), help=each.description)
    if session().aside is not None:
        action("Back to your file", "take back", take_back, icon=":material/undo:")
    if session().data is not None or session().source is not None:
        action("The model's own path", "own path", lambda: use(None), help="It follows the model as you edit it.")


def read_source() -> "Opened | None":
    """Bring the data up to date with the file, if there is one, and say what stands in the way."""
    if (source := session().source) is None:
        return None
    from .opening import ask, explain, open_source  # on first use, as it brings in pandas

    opened = open_source(source)
    if opened.refusal:
        explain(source, opened)
    for doubt in opened.doubts:
        ask(doubt)
    show.notices(getattr(opened.result, "cautions", ()))
    return opened


def data_bar() -> Dataset:
    """Draw the line, and return the data."""
    state = session()
    with st.container(key="messages-data"):
        opened = read_source()
        data = current()
        lost = sum(rows.count for rows in opened.result.dropped if rows.unreadable) if opened and opened.result else 0
        messages = [f"{lost:,} of the file's rows could not be read. The Data page lists them."] * bool(lost)
        show.notices(messages + (simulated.cut_short(data.events, data.scene.horizon) if data.scene else []))
    with st.container(horizontal=True, vertical_alignment="center", key="data-bar"):
        show.text(events_in_words(data.events), f"{data.title}:")
        if state.data is None:
            tip = "Keep these events while you move the model."
            action("Hold", "hold", lambda: hold_simulation(state.scene, data.events), help=tip, icon=":material/keep:")
        if (others := st.popover("Examples", key="examples", on_change="rerun")).open:
            with others:
                other_sources()
        uploader("Upload a file of events", label_visibility="collapsed")
    return data
