"""The sidebar: presets, the matrices, the rarer options, and the model's file."""

from dataclasses import replace

import streamlit as st

from engine import Model, model_from_json, model_to_json
from engine.limits import APP_STREAMS, LINK_CHARACTERS, MODEL_FILE_BYTES
from engine.presets import PRESETS

from .. import show
from ..address import link_of
from ..controls import download, menu, refusal
from ..session import preset_scene, session
from . import options
from .edits import resized
from .matrices import matrices


def load_preset(key: str | None) -> None:
    """Make a preset the model."""
    state = session()
    if key is not None:
        state.load(preset_scene(key, state.scene.seed))


def _resize(size: int) -> None:
    session().model = resized(session().model, size)


def _open_file() -> None:
    if (file := st.session_state["model file"]) is not None:
        session().load(replace(session().scene, model=model_from_json(file.getvalue())))


def _file_options(model: Model) -> None:
    download("Save the model", "model.json", lambda: model_to_json(model))
    opened = lambda: session().attempt("model file", _open_file)  # noqa: E731
    st.file_uploader("Open a model file", key="model file", on_change=opened, max_upload_size=MODEL_FILE_BYTES // 2**20)
    refusal("model file")
    if link_of(session().scene):
        show.prose("To share the model, copy the page's address. It holds the seed and the horizon too, but no data.")


def _in_use(model: Model) -> list[str]:
    """What the model has that the matrices do not show."""
    features = {
        "a power-law kernel": model.power is not None,
        f"{len(model.masses)} exponentials a link": len(model.masses) > 1,
        "marks": model.marks is not None,
        "random jumps": model.jump_shape is not None,
        "an initial intensity": model.initial is not None,
        "a baseline that changes": model.baseline is not None,
    }
    return [feature for feature, used in features.items() if used]


_SECTIONS = {
    "Kernel shape": options.kernel_options,
    "Marks": options.mark_options,
    "Random jumps and start": options.jump_options,
    "Changing baseline": options.baseline_options,
    "Save, open, share": _file_options,
}


def sidebar() -> None:
    """Draw all of it. A closed section costs nothing."""
    model = session().model
    preset = next((key for key, each in PRESETS.items() if each.model == model), None)
    titles: dict[str | None, str] = {key: each.title for key, each in PRESETS.items()}
    titles = titles if preset else {None: "Your own model"} | titles
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        tip = PRESETS[preset].note if preset else "Classic regimes, and the examples of the papers."
        menu("Preset", "preset", titles, preset, load_preset, help=tip)
        sizes = {size: str(size) for size in range(1, APP_STREAMS + 1)}
        menu("Streams", "streams", sizes, model.size, _resize, width=76)
    matrices()
    notes = [f"This model also has {' and '.join(used)}."] if (used := _in_use(model)) else []
    if not link_of(session().scene):
        notes.append(
            f"The model is too large for a link of {LINK_CHARACTERS:,} characters. Save it as a file to keep it."
        )
    show.notices(notes, "info")
    for title, section in _SECTIONS.items():
        if (box := st.expander(title, key=f"section {title}", on_change="rerun", type="compact")).open:
            with box:
                section(model)
