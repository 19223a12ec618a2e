"""The model that speed and load are measured on."""

import numpy as np

from engine import Model
from engine.model import spectral_radius

RHO, DECAY, BASELINE = 0.7, 2.0, 0.5
MODELS = 5  # random ones, for each comparison


def dense_model(streams: int, decay_per_pair: bool = False, seed: int = 0) -> Model:
    """A random dense branching matrix with ρ = 0.7. Decays per pair are spread from half to twice the shared one."""
    rng = np.random.default_rng([streams, seed])
    branching = rng.random((streams, streams))
    branching *= RHO / spectral_radius(branching)
    beta = DECAY * 2 ** rng.uniform(-1, 1, branching.shape) if decay_per_pair else DECAY
    return Model(np.full(streams, BASELINE), branching * beta, beta)


def horizon_for(model: Model, events: float) -> float:
    """The time in which so many events are expected."""
    assert model.stationary_mean is not None
    return float(events / model.stationary_mean.sum())
