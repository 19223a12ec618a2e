"""A scene's own path, within what a shared server can afford."""

from ..events import Events
from ..io.link import Scene
from ..limits import APP_EVENT_CAP
from ..model import Model
from ..model.presets import PRESETS
from ..recursion.terms import terms_of
from ..simulation.methods import simulate

EXPLOSIVE_CAP = 100_000
STEPPED_CAP = 20_000
_STEPS = 4e8  # events times the work for each: a few seconds
_RANDOM_JUMPS = 2e7  # kept in memory, one for each event and stream


def preset_scene(key: str, seed: int = 1) -> Scene:
    """A preset, on the horizon that shows it well."""
    return Scene(PRESETS[key].model, seed, PRESETS[key].horizon)


def event_cap(model: Model, horizon: float) -> int:
    """Where a path stops. It is lower for a model that explodes, or whose events each cost much."""
    terms = terms_of(model, horizon)
    cost = len(terms.rate_of) * terms.stages + 4 * model.size
    caps = [APP_EVENT_CAP if model.stable else EXPLOSIVE_CAP, _STEPS / cost]
    return int(float(f"{min(*caps, _RANDOM_JUMPS / model.size if model.jump_shape else APP_EVENT_CAP):.2g}"))


def stepped_cap(scene: Scene) -> int:
    """The same for the pages that step through an algorithm, which record far more about each event."""
    return min(event_cap(scene.model, scene.horizon), STEPPED_CAP)


def path_of(scene: Scene, most: int = APP_EVENT_CAP) -> Events:
    """By Poisson embedding, so that for one seed a higher μ or α only adds events."""
    cap = min(event_cap(scene.model, scene.horizon), most)
    return simulate(scene.model, scene.horizon, scene.seed, "embedding", cap)
