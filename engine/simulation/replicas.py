"""Paths observed the way some data was: the same window, trials and history."""

from dataclasses import replace

import numpy as np

from ..events import Events
from ..model import Model
from .methods import fastest
from .running import Seed, draw_initial, key_of, plan_path, plan_sequel, run


def replica(model: Model, like: Events, seed: Seed = None) -> Events:
    """A path from the model on the window of `like`. It is cut where it outgrows the data twentyfold."""
    cap, labels = 20 * len(like) // like.trial_count + 1000, {"origin": like.origin, "unit": like.unit}

    def one(key: np.uint64) -> Events:
        if like.history is None:
            initial = draw_initial(model, key)
            plan = plan_path(model, like.start, like.end, initial)
        else:
            initial, past = None, like.history
            plan = plan_sequel(model, replace(past, end=like.start), like.end)
            labels["history"] = replace(past, names=model.names)  # type: ignore[assignment]
        return run(fastest(model), model, plan, key, cap, initial=initial, **labels)

    if like.trial_count == 1:
        return one(key_of(seed))
    trials = [one(key) for key in np.random.SeedSequence(int(key_of(seed))).generate_state(like.trial_count, np.uint64)]
    end = min(each.end for each in trials)
    return Events.from_trials([each.window(like.start, end) for each in trials], like.trial_names)
