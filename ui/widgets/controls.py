"""Widgets as views of the session: they show a value that it holds, and hand back changes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar
from zlib import crc32

import streamlit as st

from engine import Events, InputError
from engine.values import brief

from ..state.session import session
from ..state.visitors import drop_uploads
from . import show
from .button import action, refusal
from .waiting import work

T = TypeVar("T")
_UNSET = object()
MOST_LISTED = 1000  # trials in a menu
AS_BUTTONS: Mapping[str, Any] = {"widget": st.segmented_control, "required": True, "label_visibility": "collapsed"}
"""The options that make a `menu` a row of buttons, of which one is always down."""


def _default(widget: Callable[..., Any], value: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The argument by which a kind of widget takes the value that it starts with."""
    if widget.__name__ in ("selectbox", "radio"):
        return {"index": None if value is None else list(options["options"]).index(value)}
    return {"default" if widget.__name__ in ("multiselect", "segmented_control", "pills") else "value": value}


def bound(
    widget: Callable[..., Any], label: str, key: str, value: T, change: Callable[[T], object], **options: Any
) -> T:
    """Show `value`. An edit goes to `change`; if that refuses it, the reason shows and the value comes back."""
    state = session()
    limits = [options.get(name) for name in ("min_value", "max_value", "step", "options")]
    control = state.controls.showing(key, (state.page, widget.__name__, limits), value, change)
    widget(label, key=control.key, **_default(widget, value, options), **options)
    refusal(key)
    return value


def literal(text: str) -> str:
    """A user's text as the label of a widget, which is Markdown."""
    # Escapes do not stop Streamlit from making links and icons, but a word joiner does.
    escaped = re.sub(r"[!#$&*<>\[\\\]_`|~]|^[-+]", r"\\\g<0>", text[:120])
    return re.sub(r"(?<=[:@])(?=[^\s\d])|(?<=www)(?=\.)|(?<=\d)(?=[.)] )", "\u2060", escaped)


def question(words: str, answers: Mapping[str, Callable[[], object]], lead: str = "") -> None:
    """A question, with a button for each answer."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"question-{crc32(words.encode())}"):
        show.notice(words, "warning", lead)
        for label, answer in answers.items():
            action(literal(label), f"answer {crc32(words.encode())} {label}", answer)


def menu(
    label: str,
    key: str,
    titles: Mapping[Any, str],
    value: Any,
    change: Callable[[Any], object],
    widget: Callable[..., Any] = st.selectbox,
    **options: Any,
) -> Any:
    """A choice among values of any kind. Titles must differ."""
    values = {title: each for each, title in titles.items()}
    shown: Any = titles.get(value)
    bound(widget, label, key, shown, lambda title: title and change(values[title]), options=list(values), **options)
    return value


def setting(widget: Callable[..., Any], label: str, key: str, default: T, **options: Any) -> T:
    """A page's own setting, which goes back to its default if it falls outside the widget's limits."""
    settings = session().settings
    value = settings.get(key, default)
    if value is None or not options.get("min_value", value) <= value <= options.get("max_value", value):
        value = default
    return bound(widget, label, key, value, lambda new: settings.update({key: new}), **options)


def choose(label: str, key: str, titles: Mapping[T, str], default: T | None = None, **options: Any) -> T:
    """A setting that is one of several values, by default the first."""
    settings = session().settings
    value = next(each for each in (settings.get(key, _UNSET), default, *titles) if each in titles)
    return menu(label, key, titles, value, lambda new: settings.update({key: new}), **options)


def view(key: str, titles: Iterable[str]) -> str:
    """Tabs that are remembered, and of which only the open one is computed."""
    return choose("View", key, {title: title for title in titles}, **AS_BUTTONS)


def pick_stream(label: str, key: str, names: Sequence[str], default: int = 0) -> int:
    """One of the streams. With only one there is nothing to ask."""
    return choose(label, key, dict(enumerate(names)), default, width=200) if len(names) > 1 else 0


def requested(label: str, key: str, subject: object, **options: Any) -> bool:
    """A button for long work, which stays pressed for as long as its subject is the same. True presses it for any."""
    settings = session().settings
    if settings.get(key) is True:
        settings[key] = (subject,)
    if settings.get(key) == (subject,):
        return True
    action(label, key, lambda: settings.update({key: (subject,)}), **options)
    return False


def toolbar(key: str) -> Any:
    """A row of controls that wraps on a narrow screen."""
    return st.container(horizontal=True, vertical_alignment="bottom", key=f"toolbar-{key}")


def download(label: str, name: str, content: Callable[[], Any], **options: Any) -> None:
    """A file that is made only when it is asked for."""
    icon = ":material/download:"
    # Without a byte-order mark, Excel on Windows takes a CSV file to be in the local code page.
    text = (lambda: "\ufeff" + content()) if name.endswith(".csv") else content
    st.download_button(label, text, name, key=f"download {label} {name}", on_click="ignore", icon=icon, **options)


def upload(label: str, key: str, take: Callable[[list[tuple[str, bytes]]], object], **options: Any) -> None:
    """Hands over the files' names and contents and empties itself, so that the server keeps no copy."""
    state = session()

    def taken(given: Any) -> None:
        files = [(each.name, each.getvalue()) for each in (given if isinstance(given, list) else [given]) if each]
        if files:
            drop_uploads()
            state.controls.forget(control)
            take(files)

    control = state.controls.showing(
        f"upload {key}", state.page, [] if options.get("accept_multiple_files") else None, taken
    )
    st.file_uploader(label, key=control.key, **options)
    refusal(control.name)


def go(label: str, page: str, **options: Any) -> None:
    """A button that opens another page."""
    action(label, f"go {page} {label}", lambda: setattr(session(), "destination", page), **options)


def parse_numbers(text: str, what: str) -> list[float]:
    """Numbers parted by spaces, semicolons or commas."""
    try:
        return [float(word.replace("−", "-")) for word in re.split(r"[\s,;]+", text) if word]
    except ValueError:
        raise InputError(f"{what} is {brief(text)}. Give numbers with decimal points, such as 0.5, 2.") from None


def numbers(
    label: str, key: str, values: Iterable[float], change: Callable[[list[float]], object], **options: Any
) -> None:
    """A box for a list of numbers. Those that are not retyped keep their full precision."""
    exact = list(values)
    shown = [f"{value:.6g}" for value in exact]

    def retyped(text: str) -> None:
        typed = parse_numbers(text, label)
        same = len(typed) == len(exact)
        change([exact[k] if same and value == float(shown[k]) else value for k, value in enumerate(typed)])

    bound(st.text_input, label, key, ", ".join(shown), retyped, **options)


def pick_trial(events: Events, **options: Any) -> int:
    """The number of the trial that the user picks, where there are several."""
    if events.trial_count == 1:
        return 0
    titles = dict(enumerate(events.trial_names[:MOST_LISTED]))
    return choose("Trial shown", "trial", titles, events.typical_trial, width=200, **options)


def one_trial(events: Events, **options: Any) -> Events:
    """That trial's events."""
    return events if events.trial_count == 1 else work("Picking the trial", events.trial, pick_trial(events, **options))


def some_streams(names: Sequence[str], most: int = 12) -> range:
    """The streams that get a panel each: all, or a batch of them that the user picks."""
    batches = [range(first, min(first + most, len(names))) for first in range(0, len(names), most)]
    titles = {batch: f"{names[batch[0]]} to {names[batch[-1]]}" for batch in batches}
    return batches[0] if len(batches) == 1 else choose("Streams shown", "batch", titles, width=260)
