"""The curves on which a function of two ranges is zero."""

from collections.abc import Callable

import numpy as np
from contourpy import LineType, contour_generator

from bifurcata._plots.ranges import Span
from bifurcata._runtime.results import Array

_HALVINGS = 24


def fractions(count: int) -> Array:
    """The middles of `count` equal cells. They avoid a range's ends, where a map is often singular."""
    return (np.arange(count) + 0.5) / count


def zero_curves(function: Callable[[Array, Array], Array], x: Span, y: Span, sampled: Array) -> Array:
    """Points (x, y) along the curves, with a row of NaN after each curve.

    `sampled` has the function at the `fractions` of both ranges, with y on the first axis. Each change of
    sign is then located by bisection, which also tells a zero from a pole or a jump.
    """
    bounded = np.ma.masked_invalid(np.where(sampled > 0, 1.0, np.where(np.isfinite(sampled), -1.0, np.nan)))
    lines = contour_generator(z=bounded, line_type=LineType.Separate, corner_mask=False).lines(0.0)
    if not lines:
        return np.empty((0, 2))
    cells = np.concatenate([np.vstack([line, [np.nan, np.nan]]) for line in lines])  # type: ignore[list-item]
    real = np.isfinite(cells[:, 0])
    cells[real] = _located(function, x, y, cells[real].round(1), sampled.shape[::-1])
    return cells


def _located(
    function: Callable[[Array, Array], Array], x: Span, y: Span, cells: Array, counts: tuple[int, ...]
) -> Array:
    def place(indices: Array) -> tuple[Array, Array]:
        across, up = ((indices + 0.5) / counts).T
        return x.at(across), y.at(up)

    low, high = np.floor(cells), np.ceil(cells)
    at_low, at_high = function(*place(low)), function(*place(high))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        value = function(*place(middle))
        same = ((value > 0) == (at_low > 0))[:, None]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    zero = abs(value) <= 1e-2 * np.maximum(abs(at_low), abs(at_high))
    return np.where(zero[:, None], np.column_stack(place(middle)), np.nan)
