"""From parameter values to the points where a claim is made: the fixed points, on their locus.

The Newton methods are the analysis's. What is particular here is that each row has parameters of its own.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bifurcata._analysis.batches import Evaluation, Mask
from bifurcata._analysis.continuation.corrector import across, correct
from bifurcata._analysis.continuation.problem import Metric, Problem
from bifurcata._analysis.tolerances import CRITICAL
from bifurcata._audit.claims.system import model_of
from bifurcata._audit.points.axes import Axis
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.point import computing
from bifurcata._model import evaluator_of
from bifurcata._runtime.results import Array
from bifurcata.derive.language.tree import make
from bifurcata.derive.model.definition import Definition
from bifurcata.derive.normal_forms.kinds import PAIR

#: How many powers of ten from the guess each further start of Newton's method may lie.
_START_SPREADS = np.array([0.5, 1, 1, 2, 2, 3, 4])
#: Where a locus is sought, in the stretched coordinate: in steps from 15% to a factor 3, over eight decades.
_GRID = 1.2 * np.sinh(np.linspace(-2.75, 2.75, 45))
#: The part of the grid on which a second parameter starts: within a factor of 30 of its guess.
_COARSE = slice(8, -8, 2)
#: Roots that agree to this share are the same one.
_SAME = 1e-6
#: A given state that is on a bound may come out this far beyond it.
_OUTSIDE = 1e-12
#: Forward differences over this share of a value are good to about seven digits.
_DIFFERENCE = 1e-7
#: A test is compared with its value this share of the parameter away.
_BESIDE = 1e-2
#: Steps of the Illinois method that bring a point of the grid within the corrector's reach.
_APPROACH = 4
_CRITICAL = make("spectral", name="critical")


@computing()
def find(guesses: Batch, *, widely: bool = True) -> Batch:
    """Every point that is found for each row, the nearest to it first. Unless `widely`, on its own branch."""
    setting = guesses.setting
    if not setting.on:
        if setting.state == "interior" and widely:
            return _distinct(_interior_points(guesses), guesses)
        return (found := project(guesses))[found.found]
    if setting.degeneracy:
        return _on_two_conditions(guesses, setting.degeneracy.parameter, widely)
    vary, axis = [setting.system.vary], Axis.of(setting, setting.system.varied)
    rows = np.repeat(np.arange(len(guesses)), len(_GRID))
    steps = np.tile(np.arange(len(_GRID)), len(guesses))
    centres = np.nan_to_num(axis.stretched(guesses.columns(vary)), posinf=0, neginf=0)[rows]

    def on_grid(batch: Batch, index: np.ndarray, shift: int) -> Batch:
        values = axis.value(centres[index] + _GRID.take(steps[index] + shift, mode="clip")[:, None])
        return Batch(replace(setting, on=None), batch.changed(vary, values).table, index)

    here = find(on_grid(guesses[rows], np.arange(len(rows)), 0), widely=widely)
    ahead, behind = (project(on_grid(here, here.seeds, shift)) for shift in (1, -1))
    changes = (here(setting.test) < 0) != (ahead(setting.test) < 0)
    bracketed = changes & ahead.found
    a, b = here[bracketed], ahead[bracketed]
    near = between(a, b, crossing(a, b, lambda batch: batch(setting.test), _APPROACH))
    # A fold lies where its branch ends.
    near = near.extended([here[~ahead.found | ~behind.found]])
    return _distinct(project(Batch(setting, near.table, guesses.seeds[rows[near.seeds]])), guesses)


def _on_two_conditions(guesses: Batch, name: str, widely: bool) -> Batch:
    """Newton's method on both, from the points of the locus over a coarse grid in the second parameter."""
    setting = guesses.setting
    axis, grid = Axis.of(setting, setting.system.definition.parameter(name)), _GRID[_COARSE]
    rows = np.repeat(np.arange(len(guesses)), len(grid))
    centres = np.nan_to_num(axis.stretched(guesses.columns([name])), posinf=0, neginf=0)
    table = guesses[rows].changed([name], axis.value(centres + grid).reshape(-1, 1)).table
    starts = find(Batch(replace(setting, degeneracy=None), table, np.arange(len(rows))), widely=widely)
    return _distinct(project(Batch(setting, starts.table, guesses.seeds[rows[starts.seeds]])), guesses)


@computing()
def touches(guess: Batch) -> bool:
    """Whether a multiplier seems critical at one row's values, in the domain or at a closed form outside it.

    The test may keep its sign there, so that no search finds the place.
    """
    setting, vary = guess.setting, [guess.setting.system.vary]
    here, beside = (
        _all_fixed_points(Batch(replace(setting, on=None), each.table, each.seeds))
        for each in (guess, guess.changed(vary, guess.columns(vary) * (1 + _BESIDE)))
    )
    if not setting.kind or not len(here) or not len(beside):
        return False
    # A neutral saddle has the test of a pair too.
    pair = setting.kind.multipliers != (PAIR,) or abs(np.asarray(here.terms(_CRITICAL)).imag) > CRITICAL
    return bool((pair & (abs(here(setting.test)) < _SAME * np.fmin.reduce(abs(beside(setting.test))))).any())


def _all_fixed_points(guess: Batch) -> Batch:
    model = guess.setting.system.model
    if guess.setting.state != "interior":
        return _with_given_state(guess)
    formulas = evaluator_of(model_of(model)).candidates(guess.named(model.parameter_names))[0]
    states = np.reshape(formulas, (-1, len(model.state)))
    states = states[(np.isfinite(states) & (states != 0)).all(axis=-1)]
    return find(guess).extended([guess[np.zeros(len(states), np.intp)].changed(model.state_names, states)])


def project(guesses: Batch) -> Batch:
    """The setting's point near each guess, at the same sampled values."""
    setting = guesses.setting
    if not len(guesses) or setting.state == "any":
        return guesses
    if setting.on:
        return _Locus(guesses).solved()
    if setting.state == "interior":
        found = _newton(guesses, per_capita=True)
        found.table[~found.found] = _newton(guesses[~found.found], per_capita=False).table
        return found
    return _inside(_with_given_state(guesses))


def between(a: Batch, b: Batch, shares: Array) -> Batch:
    """The points a share of the way from a to b: straight in the logarithms, where the signs allow."""
    x, y, t = a.table, b.table, shares[:, None]
    return project(replace(a, table=np.where(x * y > 0, x * (y / x) ** t, x + t * (y - x))))


def crossing(a: Batch, b: Batch, function: Callable[[Batch], Array], steps: int) -> Array:
    """The share of the way from a to b at which a function changes sign, by the Illinois method."""
    s, t, at_s, at_t = np.zeros(len(a)), np.ones(len(a)), function(a), function(b)
    for _ in range(steps):
        share = np.where(at_t == at_s, t, t - at_t * (t - s) / (at_t - at_s))
        value = function(between(a, b, share))
        crossed = (value < 0) != (at_t < 0)
        s, at_s, t, at_t = np.where(crossed, t, s), np.where(crossed, at_t, at_s / 2), share, value
    return t


def _newton(guesses: Batch, *, per_capita: bool) -> Batch:
    model = guesses.setting.system.model
    states, usable = np.full((len(guesses), len(model.state)), np.nan), guesses.found
    if usable.any():
        part, evaluator = guesses[usable], evaluator_of(model_of(model))
        start, parameters = part.columns(model.state_names), part.named(model.parameter_names)
        states[usable] = evaluator.newton(start, parameters, period=1, per_capita=per_capita)
    return _inside(guesses.changed(model.state_names, states))


def _inside(batch: Batch) -> Batch:
    """Only the states in the domain. An interior one is off the axes, unless the model has no such."""
    model = batch.setting.system.model
    states, (low, high) = batch.columns(model.state_names), np.array([(q.min, q.max) for q in model.state]).T
    if batch.setting.state != "interior":
        outside = (states < low - _OUTSIDE) | (states > high + _OUTSIDE)
        return batch.only(~outside.any(axis=-1)) if batch.setting.confined else batch
    off_axes = (states != 0) | _on_axes(model)
    return batch.only(((low < states) & (states < high) & off_axes).all(axis=-1))


@lru_cache(maxsize=32)
def _on_axes(model: Definition) -> Mask:
    return np.asarray(evaluator_of(model_of(model)).fixed_point().state == 0)


def _interior_points(guesses: Batch) -> Batch:
    """Newton's method from the derived formulas and, where those may leave a point out, from many scales."""
    model, random = guesses.setting.system.model, np.random.default_rng(0)
    names, n = model.state_names, len(model.state)
    formulas, complete = evaluator_of(model_of(model)).candidates(guesses.named(model.parameter_names))
    formulas = np.broadcast_to(formulas, (len(guesses), *formulas.shape[-2:]))
    starts = guesses[np.repeat(np.arange(len(guesses)), formulas.shape[1])]
    found = _newton(_inside(starts.changed(names, formulas.reshape(-1, n))), per_capita=False)
    factors = 10 ** (
        np.append(0, _START_SPREADS)[:, None] * random.uniform(-1, 1, (len(_START_SPREADS) + 1, n))
    )
    if any(signed := [q.min < 0 < q.max for q in model.state]):
        factors = np.concatenate(
            [factors, factors * np.where(signed, random.choice((-1, 1), factors.shape), 1)]
        )
    rest = guesses[~np.broadcast_to(complete, len(guesses))]
    states = np.where(rest.columns(names) == 0, 0.1, rest.columns(names))[:, None] * factors
    starts = rest[np.repeat(np.arange(len(rest)), len(factors))].changed(names, states.reshape(-1, n))
    return found.extended(_newton(starts, per_capita=flag) for flag in (True, False))


def _distinct(points: Batch, guesses: Batch) -> Batch:
    """Each point once, by seed and then by its distance from its guess. The guesses' seeds rise."""
    points, names = points[points.found], points.setting.unknowns
    values = points.columns(names)
    origins = guesses.columns(names)[np.searchsorted(guesses.seeds, points.seeds)]
    distances = abs(values - origins) / (abs(values) + abs(origins) + np.finfo(float).tiny)
    # Another sign counts for more than any distance, and a locus is nearest by its parameter.
    other_signs = (values * origins < 0)[:, : len(names) - bool(points.setting.on)].any(axis=-1)
    nearness = distances[:, -1] if points.setting.on else distances.sum(axis=-1)
    order = np.lexsort((nearness, other_signs, points.seeds))
    points, values, left = points[order], values[order], np.arange(len(order))
    kept = np.zeros(len(order), bool)
    while len(left):
        _, first, owner = np.unique(points.seeds[left], return_index=True, return_inverse=True)
        kept[left[first]] = True
        left = left[~np.isclose(values[left], values[left[first]][owner], _SAME, 0).all(axis=-1)]
    return points[kept]


def _with_given_state(batch: Batch) -> Batch:
    setting = batch.setting
    if not isinstance(setting.state, tuple):
        return batch
    return batch.changed(setting.system.model.state_names, np.column_stack(list(map(batch, setting.state))))


class _Locus(Problem[Evaluation]):
    """The fixed-point equations and the locus's test. A last unknown, which is held, names the row."""

    def __init__(self, guesses: Batch) -> None:
        self.guesses, self.setting = guesses, guesses.setting
        system = self.setting.system
        axes = {q.name: Axis.of(self.setting, q) for q in (*system.model.state, *system.parameters)}
        floors = [
            _SAME * a.size if a.low < 0 < a.high else 1e-300
            for a in map(axes.__getitem__, self.setting.unknowns)
        ]
        self.metric, self.axis = (
            Metric(np.append(floors, 1), np.full(len(floors) + 1, np.inf)),
            axes[system.vary],
        )

    def solved(self) -> Batch:
        setting, rows = self.setting, np.arange(len(self.guesses))
        start = np.column_stack([self.guesses.columns(setting.unknowns), rows])
        local, found = correct(self, start, across(start))
        batch = self._batch(np.column_stack([local.points[:, :-1], rows]))
        found &= self.axis.holds(local.points[:, -2])
        if setting.degeneracy:
            second = setting.system.definition.parameter(setting.degeneracy.parameter)
            found &= Axis.of(setting, second).holds(local.points[:, -3])
        if setting.kind and setting.kind.multipliers == (PAIR,):
            z = np.asarray(batch.terms(_CRITICAL))
            found &= (abs(abs(z) - 1) < CRITICAL) & (z.imag > CRITICAL)
        return _inside(batch).only(found)

    def at(self, points: Array) -> Evaluation:
        batch, model = self._batch(points), self.setting.system.model
        residual = np.column_stack(list(map(batch, self.setting.tests)))
        if self.setting.state == "interior":
            states, parameters = batch.columns(model.state_names), batch.named(model.parameter_names)
            residual = np.column_stack(
                [evaluator_of(model_of(model)).step(states, parameters) - states, residual]
            )
        return Evaluation(points, residual, np.zeros_like(residual))

    def jacobian(self, local: Evaluation) -> Array:
        count, size = local.residual.shape
        steps = _DIFFERENCE * self.metric.units(local.points)
        moved = local.points[:, None] + np.eye(size, size + 1) * steps[:, None]
        changes = (
            self.at(moved.reshape(-1, size + 1)).residual.reshape(count, size, size) - local.residual[:, None]
        )
        return np.pad(changes.swapaxes(1, 2) / steps[:, None, :-1], ((0, 0), (0, 0), (0, 1)))

    def monitor(self, local: Evaluation) -> Array:
        return local.residual

    def tolerance(self, local: Evaluation) -> Array:
        return _SAME * self.metric.units(local.points)

    def _batch(self, points: Array) -> Batch:
        rows = self.guesses[np.nan_to_num(points[:, -1]).astype(np.intp)]
        return _with_given_state(rows.changed(self.setting.unknowns, points[:, :-1]))
