"""A model laid out for the recursion: every kernel as exponential terms, merged by target and rate into cells."""

from functools import lru_cache
from math import ceil, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .model import Model
from .powerlaw import mixture
from .values import Floats

Index = NDArray[np.uintp]  # unsigned, so that compiled code need not test for negative indices


class Terms(NamedTuple):
    """Each of the C cells holds the excitation of one target that fades at one rate.

    A shared or per-target decay makes M cells, a decay per pair M², and K exponentials K times as many.
    """

    rates: Floats  # (R,), distinct
    rate_of: Index  # (C,)
    target_of: Index  # (C,), rising
    first_cell: Index  # (M + 1,): target i has the cells first_cell[i] up to first_cell[i + 1]
    jump: Floats  # (M, C): what an event of each source adds
    own_cell: Index  # (M,): the cell that carries each stream's initial intensity


def terms_of(model: Model, span: float) -> Terms:
    """The terms of a model, good for lags up to `span`."""
    return _terms(model, 0.0 if model.power is None else 16.0 ** ceil(log2(span) / 4))


@lru_cache(maxsize=16)
def _terms(model: Model, span: float) -> Terms:
    alpha, beta = model.layers
    if model.power is not None and alpha.any():
        linked = alpha[0] > 0
        rates, weights, *_ = mixture(np.where(linked, beta[0], beta[0][linked][0]), model.power, span)
        alpha, beta = alpha * weights, np.broadcast_to(rates[:, None, None], weights.shape)
    used = alpha > 0
    streams = np.arange(model.size)
    if model.initial is not None:
        used[0, streams, streams] = True
    layer, target, source = np.nonzero(used)
    rates, rate = np.unique(beta[used], return_inverse=True)
    width = max(len(rates), 1)
    cells, cell = np.unique(target * width + rate, return_inverse=True)
    jump = np.zeros((model.size, len(cells)))
    np.add.at(jump, (source, cell), alpha[used])
    return Terms(
        rates,
        (cells % width).astype(np.uintp),
        (cells // width).astype(np.uintp),
        np.searchsorted(cells // width, np.arange(model.size + 1)).astype(np.uintp),
        jump,
        cell[(layer == 0) & (target == source)].astype(np.uintp),
    )
