"""Locate where multipliers cross the unit circle.

The test is a count of the multipliers outside the circle, so a neutral saddle does not set it off,
and two multipliers that cross together do not cancel, as they would in a determinant.
"""

from dataclasses import dataclass

import numpy as np

from bifurcata._analysis import spectrum
from bifurcata._analysis.corrector import Metric, between
from bifurcata._analysis.iterate import Index, Iterate, Mask, Rows
from bifurcata._analysis.samples import BAND, Samples
from bifurcata._runtime.results import Array, Complex

#: A double multiplier is known only to about the root of the rounding error.
CRITICAL = 1e-6
_PARTS = 8


@dataclass(frozen=True)
class Crossing:
    #: A bifurcation's kind, or "jump" where the multipliers pass the circle without touching it.
    kind: str
    point: Array
    #: The multiplier that crosses.
    multiplier: complex
    #: Samples before and after it, far enough off for their differences to be more than rounding.
    neighbours: Array
    #: The index of the last sample before it.
    sample: int


@dataclass(frozen=True, eq=False)
class _Brackets(Rows):
    #: Both with shape (m, 2, ...).
    points: Array
    multipliers: Complex
    #: How far outside the circle a multiplier must be to count.
    margin: Array
    samples: Index


def locate(system: Iterate, metric: Metric, samples: Samples) -> list[Crossing]:
    brackets = _brackets(metric, samples)
    finished = brackets[:0]
    for _ in range(30):
        a, b = brackets.points[:, 0], brackets.points[:, 1]
        tight = np.all(abs(b - a) <= 1e-15 * abs(a) + 1e-24 * metric.units(a), axis=-1)
        finished, brackets = finished.extended(brackets[tight]), brackets[~tight]
        if len(brackets):
            brackets = _narrowed(system, metric, brackets)
    brackets = finished.extended(brackets)
    found = []
    for points, roots, margin, pair in zip(*vars(brackets).values(), strict=True):
        around = _neighbours(metric, samples, pair, points[0])
        # A coordinate that passes through zero here is zero but for rounding.
        zero = (around.prod(axis=0) < 0) & (abs(points[0]) < 1e-11 * abs(around[1] - around[0]))
        point = np.where(zero, 0.0, points[0])
        found += [
            Crossing(kind, point, root, around, pair[0])
            for kind, root in _kinds(roots, margin, point, around)
        ]
    return found


def _neighbours(metric: Metric, samples: Samples, pair: Index, point: Array) -> Array:
    first, stop = np.searchsorted(samples.arc, samples.arc[pair[0]] + np.arange(2))
    sides = samples.points[first : pair[0] + 1][::-1], samples.points[pair[1] : stop]
    clear = [np.append(metric.length(point, side[:-1] - point) > 1e-5, True) for side in sides]
    return np.array([side[mask.argmax()] for side, mask in zip(sides, clear, strict=True)])


def _is_real(roots: Complex) -> Mask:
    return abs(roots.imag) <= CRITICAL * abs(roots)


def _classes(roots: Complex) -> Mask:
    """Which multipliers are positive, negative and complex, on a new axis before the last."""
    real = _is_real(roots)
    return np.stack([real & (roots.real > 0), real & (roots.real < 0), ~real], axis=-2)


def _outside(roots: Complex, margin: Array | float) -> Index:
    """How many multipliers of each class lie outside the circle."""
    beyond = abs(roots) > 1 + np.asarray(margin)[..., None]
    return (_classes(roots) & beyond[..., None, :]).sum(axis=-1)


def _brackets(metric: Metric, samples: Samples) -> _Brackets:
    neutral = (abs(abs(samples.multipliers) - 1) <= BAND).sum(axis=-1)
    kept = np.flatnonzero(~np.isnan(samples.multipliers[:, 0]) & ~_passing(metric, samples, neutral))
    pairs = np.column_stack([kept[:-1], kept[1:]])
    pairs = pairs[samples.arc[pairs[:, 0]] == samples.arc[pairs[:, 1]]]
    roots = samples.multipliers[pairs]
    # Multipliers that stay on the circle, as in an area-preserving map, count as inside it.
    margin = np.where(neutral[pairs].any(axis=-1), BAND, 0.0)
    # One that only tends to the circle, at the end of a branch, does not cross it.
    counts = _outside(roots, 1e3 * margin[:, None])
    return _Brackets(samples.points[pairs], roots, margin, pairs)[(counts[:, 0] != counts[:, 1]).any(axis=-1)]


def _passing(metric: Metric, samples: Samples, neutral: Index) -> Mask:
    """The short runs of samples at which a multiplier is on the circle only because it is passing it."""
    edges = np.flatnonzero((np.diff(neutral) != 0) | (np.diff(samples.arc) != 0)) + 1
    found = np.zeros(len(samples), bool)
    for first, stop in zip(edges[:-1], edges[1:], strict=True):
        if (
            neutral[first] > max(neutral[first - 1], neutral[stop])
            and samples.arc[first - 1] == samples.arc[stop]
        ):
            span = samples.points[stop - 1] - samples.points[first]
            found[first:stop] = metric.length(samples.points[first], span) < 1e-2
    return found


def _narrowed(system: Iterate, metric: Metric, brackets: _Brackets) -> _Brackets:
    """Cut each bracket into parts, and keep those across which the count changes."""
    count, (a, b) = len(brackets), brackets.points.swapaxes(0, 1)
    fractions = np.tile(np.arange(1, _PARTS) / _PARTS, count)
    local, found = between(system, metric, *(np.repeat(end, _PARTS - 1, axis=0) for end in (a, b)), fractions)

    def with_ends(ends: np.ndarray, inner: np.ndarray) -> np.ndarray:
        return np.concatenate([ends[:, :1], inner.reshape(count, _PARTS - 1, -1), ends[:, 1:]], axis=1)

    points = with_ends(brackets.points, local.points)
    roots = with_ends(brackets.multipliers, spectrum.multipliers(local))
    good = with_ends(np.ones((count, 2, 1), bool), found & local.smooth)[..., 0]
    # A point that was not found is replaced by the one before it.
    source = np.maximum.accumulate(np.where(good, np.arange(_PARTS + 1), 0), axis=1)[..., None]
    points, roots = np.take_along_axis(points, source, 1), np.take_along_axis(roots, source, 1)
    counts = _outside(roots, brackets.margin[:, None])
    changes = counts[:, 1:] != counts[:, :-1]
    # In a very short bracket, a class that changes again does so by rounding.
    short = metric.length(a, b - a)[:, None, None] < 1e-7
    rows, parts = np.nonzero((changes & ~(short & (changes.cumsum(axis=1) > 1))).any(axis=-1))
    index = rows[:, None], parts[:, None] + np.arange(2)
    return _Brackets(points[index], roots[index], brackets.margin[rows], brackets.samples[rows])


def _kinds(roots: Complex, margin: float, point: Array, around: Array) -> list[tuple[str, complex]]:
    """What happens between the ends of a tight bracket."""
    before, after = _outside(roots, margin)
    if before.sum() == after.sum() and before[2] != after[2]:
        return []
    distance = np.where(_classes(roots), abs(abs(roots) - 1)[:, None], np.inf)
    turns = (around[0, -1] - point[-1]) * np.sign(around[1, -1] - point[-1]) > 0
    found = []
    for k, kind in enumerate(("fold" if turns else "branch-point", "flip", "neimark-sacker")):
        if before[k] != after[k] and distance[:, k].min(axis=-1).max() < CRITICAL:
            root = roots[0, distance[0, k].argmin()]
            found.append((kind, complex(root.real, abs(root.imag))))
    return found or ([("jump", 0j)] if before.sum() != after.sum() else [])
