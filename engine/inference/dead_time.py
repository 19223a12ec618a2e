"""Links that hold their target at zero for as long as they last. The data gives their length, and not their depth."""

import numpy as np

from ..model import Model
from ..model.kernels.free import Free
from ..values import Flags

_ABRUPT = 0.005  # of the kernel's length: a last piece that is shorter is an edge, and no slope


def dead_time_links(model: Model) -> Flags:
    """(M, M), the links whose free kernel takes away the target's whole baseline, from the lag 0 until it ends."""
    shape = model.shape
    if not isinstance(shape, Free) or shape.knots[0] > 0 or shape.knots[-2] < (1 - _ABRUPT) * shape.knots[-1]:
        return np.zeros((model.size, model.size), bool)
    shallowest = model.layers[0][:-1].max(axis=0)
    return (shallowest < 0) & (shallowest <= -model.mu[:, None])


def dead_time(model: Model) -> float:
    """For how long those links last, or 0 if there is none."""
    return model.shape.knots[-1] if isinstance(model.shape, Free) and dead_time_links(model).any() else 0.0
