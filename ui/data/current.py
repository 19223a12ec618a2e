"""Choosing the data set. Until one is chosen, the pages analyse the current model's own path."""

from dataclasses import replace

from engine import Events
from engine.inference.family import Family
from engine.io.examples import EXAMPLES, load_example
from engine.io.link import Scene

from .. import simulated
from ..controls import download
from ..session import session
from .dataset import Analysis, Dataset, Source

_KEPT = "A kept simulation"


def use(data: Dataset | None, family: Family | None = None) -> None:
    """Make this the data set, and start its analysis afresh. A file that was in use is put aside, not lost."""
    state = session()
    if state.source is not None:
        state.aside = state.data, state.source, state.family
    state.data, state.source, state.family, state.adopting = data, None, family or Family(), False


def take_back() -> None:
    """Return to the file that was put aside, as it was set."""
    state = session()
    if state.aside is not None:
        (state.data, state.source, state.family), state.aside = state.aside, None


def example(key: str) -> Dataset:
    """A built-in real data set."""
    return Dataset(load_example(key), EXAMPLES[key].title, example=key, threshold=EXAMPLES[key].mark_threshold)


def simulation(scene: Scene, events: Events, title: str = _KEPT) -> Dataset:
    """A scene's path as a data set."""
    marks = scene.model.marks
    return Dataset(events, title, scene=scene, threshold=None if marks is None else marks.threshold)


def hold_simulation(scene: Scene, events: Events, destination: str | None = None) -> None:
    """Keep a path as the data, so that it no longer follows the model."""
    use(simulation(scene, events), session().family if session().data is None else None)
    session().destination = destination


def keep(data: Dataset) -> None:
    """Make sure that the data in view stays when the model changes, as the model's own path would not."""
    session().data = session().data or replace(data, title=_KEPT)


def use_file(name: str, content: bytes) -> None:
    """Start reading a file. The data set changes once that succeeds."""
    state = session()
    state.source, state.family, state.adopting, state.aside = Source(name, content), Family(), False, None


def correct(**changes: object) -> None:
    """Change how the file is read. None goes back to the reader's guess."""
    from engine.io.reading import LOAD_OPTIONS

    state = session()
    if (source := state.source) is not None:
        loading = {name: value for name, value in changes.items() if name in LOAD_OPTIONS}
        if loading.keys() & {"delimiter", "header", "sheet", "member", "lists"}:  # the columns are about to change
            source = replace(source, choices=(), prices=None)
        choices = {name: value for name, value in changes.items() if name not in loading}
        state.source = replace(
            source,
            loading=tuple((dict(source.loading) | loading).items()),
            choices=tuple((dict(source.choices) | choices).items()),
        )


def current() -> Dataset:
    """The data set as it stands."""
    state = session()
    return state.data or simulation(state.scene, simulated.path(state.scene), "The model's own path")


def analysis(events: Events) -> Analysis:
    """What is known about these events. Nothing carries over from other events."""
    state = session()
    if state.analysis is None or state.analysis.events is not events:
        state.jobs.stop()  # a bootstrap of the old events, say
        state.analysis = Analysis(events)
    return state.analysis


def download_events(events: Events) -> None:
    """A button for a file that `read_events` restores exactly."""

    def content() -> str:
        from engine.io.export import events_csv

        return events_csv(events)

    download("Events as CSV", "events.csv", content)
