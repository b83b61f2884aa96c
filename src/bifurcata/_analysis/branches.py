"""Put a sweep in order: each bifurcation once, and the arcs joined into branches within the range."""

from dataclasses import replace

import numpy as np

from bifurcata._analysis import roots, spectrum
from bifurcata._analysis.corrector import across, correct
from bifurcata._analysis.crossings import Crossing
from bifurcata._analysis.iterate import with_value
from bifurcata._analysis.results import Branch
from bifurcata._analysis.samples import Samples
from bifurcata._analysis.sweep import Sweep
from bifurcata._runtime.results import Array


def distinct_crossings(sweep: Sweep) -> list[Crossing]:
    """The crossings within the range, by rising value. A branch point is seen from each of its branches."""
    kept: list[Crossing] = []
    for crossing in sorted(sweep.crossings, key=lambda c: (c.kind != "branch-point", _blur(sweep, c))):
        value = float(np.clip(crossing.point[-1], sweep.low, sweep.high))
        slack = 1e-12 * abs(value) + 1e-9 * abs(np.diff(crossing.neighbours[:, -1])[0])
        if abs(value - crossing.point[-1]) <= slack and not any(_same(sweep, crossing, k) for k in kept):
            kept.append(replace(crossing, point=np.append(crossing.point[:-1], value)))
    return sorted(kept, key=lambda c: (float(f"{c.point[-1]:.11g}"), *c.point))


def _blur(sweep: Sweep, crossing: Crossing) -> float:
    """How fast the state moves: a branch point is most exact on a branch that stands still."""
    change = np.diff(crossing.neighbours, axis=0)[0] / sweep.metric.units(crossing.point)
    return float(np.linalg.norm(change[:-1]) / np.linalg.norm(change))


def _same(sweep: Sweep, new: Crossing, old: Crossing) -> bool:
    # A branch that turns at a branch point, as in a pitchfork, does not have a fold there.
    meeting = old.kind == "branch-point" and new.kind in ("branch-point", "fold")
    if not (meeting or (old.kind == new.kind and abs(old.multiplier - new.multiplier) < 1e-4)):
        return False
    step = max(abs(np.diff(c.neighbours[:, -1])[0]) for c in (new, old))
    if abs(new.point[-1] - old.point[-1]) > 1e-11 * abs(old.point[-1]) + (1e-4 if meeting else 1e-6) * step:
        return False
    within = (1e-4 if meeting else 1e-7) * sweep.metric.units(new.point)[:-1]
    return bool(roots.on_cycle(new.point[:-1], sweep.system.at(old.point[None]).cycles[0], within))


def branches(sweep: Sweep) -> list[Branch]:
    samples = _with_range_ends(sweep, _with_crossings(sweep))
    cycles = sweep.system.at(samples.points).cycles
    bounds = np.searchsorted(samples.arc, np.arange(len(sweep.network.edges) + 1))
    found = []
    for chain in sweep.network.chains():
        parts = [np.arange(bounds[k], bounds[k + 1])[:: 1 if forwards else -1] for k, forwards in chain]
        orbits = _aligned(sweep, [cycles[part] for part in parts])
        # Consecutive arcs share a point.
        index, orbit = (np.concatenate([p[0], *(q[1:] for q in p[1:])]) for p in (parts, orbits))
        values = samples.points[index, -1]
        inside = np.flatnonzero((values >= sweep.low) & (values <= sweep.high))
        for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
            if len(run) > 1 and np.ptp(values[run]) > 1e-9 * (sweep.high - sweep.low):
                run = run if values[run[0]] <= values[run[-1]] else run[::-1]
                multipliers = samples.multipliers[index[run]]
                found.append(Branch(values[run], orbit[run], multipliers, spectrum.types(multipliers)))
    return sorted(found, key=lambda branch: (branch.values[0], *branch.states[0]))


def _with_crossings(sweep: Sweep) -> Samples:
    smooth = [c for c in sweep.crossings if c.kind != "jump"]
    smooth.sort(key=lambda c: (c.sample, sweep.metric.length(c.point, c.point - c.neighbours[0])))
    points = np.array([c.point for c in smooth]).reshape(-1, sweep.system.n + 1)
    return sweep.samples.inserted(np.array([c.sample for c in smooth], np.intp), sweep.system.at(points))


def _with_range_ends(sweep: Sweep, samples: Samples) -> Samples:
    for end in (sweep.low, sweep.high):
        sides, segments = np.sign(samples.points[:, -1] - end), samples.segments
        cut = segments[sides[segments] * sides[segments + 1] < 0]
        a, b = samples.points[cut], samples.points[cut + 1]
        guesses = with_value((a + (b - a) * (end - a[:, -1:]) / (b - a)[:, -1:])[:, :-1], end)
        local, found = correct(sweep.system, sweep.metric, guesses, across(guesses))
        samples = samples.inserted(cut[found], local[found])
    return samples


def _aligned(sweep: Sweep, parts: list[Array]) -> list[Array]:
    """Turn each arc's cycles so that they go on from where the arc before left off."""
    for k in range(1, len(parts)):
        distance = abs((parts[k][0] - parts[k - 1][-1, 0]) / sweep.metric.floor[:-1]).sum(axis=-1)
        parts[k] = np.roll(parts[k], -distance.argmin(), axis=1)
    return parts
