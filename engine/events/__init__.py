"""Events, and how they were observed: windows, trials, seeds, bins and closed time."""

from .events import Events

__all__ = ["Events"]
