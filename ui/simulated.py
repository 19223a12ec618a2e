"""The current model's own path, within what a shared server can afford."""

from engine import Events, Model, simulate
from engine.io.link import Scene
from engine.limits import APP_EVENT_CAP
from engine.terms import terms_of

from .formatting import figure
from .waiting import work

EXPLOSIVE_CAP = 100_000
STEPPED_CAP = 20_000
_STEPS = 4e8  # events times the work for each: a few seconds
_RANDOM_JUMPS = 2e7  # kept in memory, one for each event and stream


def event_cap(model: Model, horizon: float) -> int:
    """Where a path stops. It is lower for a model that explodes, or whose events each cost much."""
    cost = len(terms_of(model, horizon).rate_of) + 4 * model.size
    caps = [APP_EVENT_CAP if model.stable else EXPLOSIVE_CAP, _STEPS / cost]
    return int(float(f"{min(*caps, _RANDOM_JUMPS / model.size if model.jump_shape else APP_EVENT_CAP):.2g}"))


def stepped_cap(scene: Scene) -> int:
    """The same for the pages that step through an algorithm, which record far more about each event."""
    return min(event_cap(scene.model, scene.horizon), STEPPED_CAP)


def path_of(scene: Scene) -> Events:
    """By Poisson embedding, so that for one seed a higher μ or α only adds events."""
    return simulate(scene.model, scene.horizon, scene.seed, "embedding", event_cap(scene.model, scene.horizon))


def path(scene: Scene, label: str = "Simulating") -> Events:
    """`path_of`, remembered, and with progress."""
    return work(label, path_of, scene)


def cut_short(events: Events, horizon: float) -> list[str]:
    """A message if the path reached its cap."""
    if not events.truncated:
        return []
    return [
        f"The path stopped at time {figure(events.end, 4)} of {figure(horizon, 4)}, "
        f"at the cap of {len(events):,} events."
    ]
