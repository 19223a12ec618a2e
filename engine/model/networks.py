"""Networks to start from, of any size and with a chosen ρ."""

import numpy as np

from ..values import Floats, choice, positive, whole
from .model import Model, spectral_radius

NETWORKS = {"ring": "Ring", "star": "Star", "random": "Random", "communities": "Two communities"}
_LINKS_IN = 3


def _weights(kind: str, size: int, rng: np.random.Generator) -> Floats:
    own = np.eye(size)
    if kind == "ring":
        return np.roll(own, 1, axis=0)
    weights = np.zeros((size, size))
    if kind == "star":
        weights[1:, 0], weights[0, 1:] = 1.0, 1 / (size - 1)
        return weights
    side = np.arange(size) * 2 // size if kind == "communities" else np.zeros(size)
    for target in range(size):
        near = np.flatnonzero((side == side[target]) & (own[target] == 0))
        sources = rng.choice(near, min(_LINKS_IN, len(near)), replace=False)
        weights[target, sources] = rng.uniform(0.6, 1.4, len(sources))
    if kind == "communities":
        weights[0, -1] = weights[-1, 0] = 0.6
    return weights


def network(kind: str, size: int, rho: float = 0.7, seed: int = 0) -> Model:
    """One of `NETWORKS`, with about 20 events in all for each unit of time, or one for each stream if that is fewer."""
    size = whole(size, "size", 2, 100_000)
    weights = _weights(choice(kind, "kind", NETWORKS), size, np.random.default_rng(seed))
    branching = weights * positive(rho, "rho") / spectral_radius(weights)
    names = [f"S{k + 1}" for k in range(size)]
    return Model(np.full(size, 0.3 * min(1.0, 20 / size)), 2.0 * branching, 2.0, names)
