"""What a process is: its parameters, the shape of its kernel, its marks and its baseline."""

from .baseline import Baseline
from .marks import Marks
from .model import Model, spectral_radius

__all__ = ["Baseline", "Marks", "Model", "spectral_radius"]
