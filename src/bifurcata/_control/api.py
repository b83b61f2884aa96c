"""The three control methods and their results."""

from bifurcata._control.exponential import ExponentialControl, exponential_control
from bifurcata._control.hybrid import HybridControl, hybrid_control
from bifurcata._control.ogy import OgyControl, ogy_control

__all__ = [
    "ExponentialControl",
    "HybridControl",
    "OgyControl",
    "exponential_control",
    "hybrid_control",
    "ogy_control",
]
