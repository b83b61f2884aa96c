"""Propose points at which a condition may be false: beside and on its boundaries, and down its margin."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bifurcata._analysis.batches import Index, Mask
from bifurcata._audit.checks.margins import Margins
from bifurcata._audit.checks.truth import comparisons, premise
from bifurcata._audit.claims.terms import difference
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.evaluation import FREE_VALUES
from bifurcata._audit.points.locating import between, crossing, project
from bifurcata._audit.points.point import Point, certified
from bifurcata._audit.points.sampling import Space
from bifurcata._runtime.results import Array
from bifurcata.derive.language.tree import Node, make

#: How many ways across each boundary are followed.
_CROSSINGS = 48
#: Steps of the Illinois method, which bring most crossings to ten digits.
_STEPS = 10
#: Distances from a boundary, as shares of the way across it.
_OFFSETS = (1e-1, 1e-4, 1e-7, 1e-10)
#: A comparison is on its boundary if its gap is this much smaller than at the second of those distances.
_ON_BOUNDARY = 1e-3
#: The descent has this many walkers, each of which tries so many steps at a time, so many times.
_WALKERS, _TRIES, _GENERATIONS = 48, 6, 8
#: The least and the greatest length of a step along the stretched axes, and the furthest that a walk goes.
_LEAST_STEP, _LONGEST_STEP, _HORIZON = 0.02, 3.0, 14.0
#: The exploration takes so many steps at a time. A point's chance falls with this power of its like's number.
_EXPLORERS, _NOVELTY = 768, 1.2
#: A combination of signs is rare if fewer points than this have it.
_RARE = 8
#: A counterexample is given with the first of these numbers of digits at which it is still one.
_DIGITS = (4, 7, 11)


class Proposal(NamedTuple):
    point: Point
    #: The comparisons that are on their boundaries here, and the one of them that was solved for.
    ties: frozenset[Node] = frozenset()
    solved: frozenset[Node] = frozenset()
    #: Whether exact arithmetic has shown that the statement is false here.
    exact: bool = False


class Search:
    def __init__(self, space: Space, pool: Batch, statement: Node) -> None:
        self.space, self.pool, self.statement = space, pool, statement
        self.margins, self.premise = Margins(pool), premise(statement)

    def relevant(self, batch: Batch) -> Mask:
        """Where the statement's premises may hold."""
        return self.margins(self.premise, batch) >= 0 if self.premise else np.ones(len(batch), bool)

    def suspects(self, batch: Batch, count: int) -> Batch:
        """Some points at which the statement seems false, the first and the worst, in few digits."""
        margins = self.margins(self.statement, batch)
        false = np.flatnonzero(margins < 0)
        chosen = batch[
            np.array(
                list(dict.fromkeys([*false[:count], *false[np.argsort(margins[false])][:count]])), np.intp
            )
        ]
        for digits in _DIGITS[::-1] if len(chosen) and batch is not self.pool else ():
            short = self.typed(chosen, digits)
            still = short.found & (self.margins(self.statement, short) < 0)
            chosen = Batch(batch.setting, np.where(still[:, None], short.table, chosen.table), chosen.seeds)
        return chosen

    def typed(self, batch: Batch, digits: int) -> Batch:
        names = self.space.sampled
        values = [self.space.axes[name].typed(column, digits) for name, column in batch.named(names).items()]
        return self._admissible(project(batch.changed(names, np.column_stack(values))))

    def beside_boundaries(self) -> Iterator[Batch]:
        """Points on both sides of where some comparison changes, the farthest from there first."""
        a, b, shares, _ = self._crossings
        rows = np.repeat(np.arange(len(a)), 2)
        for offset in _OFFSETS if len(a) else ():
            moved = np.clip(shares[rows] + offset * np.tile([-1, 1], len(a)), 0, 1)
            yield (found := self._admissible(between(a[rows], b[rows], moved)))[found.found]

    def descent(self) -> Iterator[Batch]:
        """The trials of walkers that lessen the margin by random steps.

        Some start from its least values and some from the first draws. These tend to an edge at which the
        conclusion barely holds, so a third group keeps to where the conclusion fails, and seeks the premise.
        """
        random, third = np.random.default_rng(0), _WALKERS // 3
        free, kept = (self._heights(self.pool, flag) for flag in (False, True))
        first = np.union1d(np.argsort(free)[:third], np.arange(len(free))[:third])
        second = np.argsort(kept)[: min(third, np.isfinite(kept).sum())]
        walkers, heights = self.pool[np.append(first, second)], np.append(free[first], kept[second])
        failing = np.arange(len(walkers)) >= len(first)
        rows = np.repeat(np.arange(len(walkers)), _TRIES)
        for _ in range(_GENERATIONS if np.isfinite(heights).any() else 0):
            trials = self._stepped(walkers[rows], random)
            yield trials[trials.found]
            new = self._heights(trials, failing[rows])
            best = np.arange(len(walkers)) * _TRIES + new.reshape(-1, _TRIES).argmin(axis=-1)
            table = np.where((new[best] < heights)[:, None], trials.table[best], walkers.table)
            walkers, heights = Batch(walkers.setting, table, walkers.seeds), np.minimum(heights, new[best])

    def exploration(self, batches: list[Batch]) -> Iterator[Batch]:
        """Random steps from some points, as many from each combination of the comparisons' signs.

        An equivalence has a small margin near all its boundaries, which misleads the descent. But a small
        region in which it fails mostly borders on another that is rare.
        """
        random, points = np.random.default_rng(0), batches[0].extended(batches[1:])
        points = points[self.relevant(points)]
        signs = self._signs(points)
        for _ in range(_GENERATIONS if len(points) else 0):
            counts = Counter(signs)
            weights = np.array([counts[each] ** -_NOVELTY for each in signs])
            trials = self._stepped(
                points[random.choice(len(points), _EXPLORERS, p=weights / weights.sum())], random
            )
            yield (trials := trials[trials.found])
            trials = trials[self.relevant(trials)]
            points, signs = points.extended([trials]), signs + self._signs(trials)

    def _stepped(self, walkers: Batch, random: np.random.Generator) -> Batch:
        names, home = self.space.sampled, self._stretched(self.pool[:1])
        sizes = np.exp(random.uniform(np.log(_LEAST_STEP), np.log(_LONGEST_STEP), (len(walkers), 1)))
        # A step in one or two names finds its way along a narrow valley more often than one in all.
        moving = random.random((len(walkers), len(names))) < random.uniform(1 / len(names), 1, sizes.shape)
        moved = self._stretched(walkers) + sizes * moving * random.normal(size=moving.shape)
        moved = np.clip(moved, home - _HORIZON, home + _HORIZON)
        values = [self.space.axes[name].value(column) for name, column in zip(names, moved.T, strict=True)]
        return self._admissible(project(walkers.changed(names, np.column_stack(values))))

    def on_boundaries(self, wanted: Node, sign: int) -> Iterator[Proposal]:
        """Points exactly on a boundary, at which the margin of a condition seems to have the given sign."""
        a, b, shares, which = self._crossings
        on, off = (self._admissible(between(a, b, shares + offset)) for offset in (0, _OFFSETS[1]))
        ties = {
            test: abs(self.margins.gap(test, on)) < _ON_BOUNDARY * abs(self.margins.gap(test, off))
            for test in self._tests
        }
        own = np.array([ties[self._tests[k]][row] for row, k in enumerate(which)], bool)
        rows = np.flatnonzero(own & (sign * self.margins(wanted, on, ties) > 0))
        # The boundaries take turns.
        for row in sorted(rows, key=lambda row: np.count_nonzero(which[rows[rows < row]] == which[row])):
            test = self._tests[which[row]]
            zero, guess = difference(*test.children), on[row : row + 1]
            # Of a complex equation only the imaginary part is solved, so the rest is not certain.
            real = np.isfinite(off[row : row + 1](zero)).all()
            if point := self._solved(guess, zero if real else make("call", zero, name="im")):
                tied = frozenset(test for test, where in ties.items() if where[row])
                yield Proposal(point, tied, frozenset([test] if real else []))

    def further(self, batches: list[Batch]) -> "Search | None":
        """The search anew, from those of some points whose comparisons have signs that the pool lacks."""
        others = batches[0].extended(batches[1:])
        known, seen = Counter(self._signs(self.pool)), Counter[bytes]()
        order = np.argsort(abs(self._heights(others, False)), kind="stable")
        signs, relevant = self._signs(others), self.relevant(others)
        rare = []
        for row in order[relevant[order]]:
            seen[signs[row]] += 1
            rare += [(seen[signs[row]], row)] * (known[signs[row]] + seen[signs[row]] <= _RARE)
        if not rare:
            return None
        new = others[np.array([row for _, row in sorted(rare)[:_WALKERS]])]
        # Each gets a seed of its own, with the same values of the free symbols.
        seeds = new.seeds % FREE_VALUES + FREE_VALUES * (2 + np.arange(len(new)))
        search = Search(self.space, replace(new, seeds=seeds).extended([self.pool]), self.statement)
        search.margins = self.margins
        return search

    def _signs(self, batch: Batch) -> list[bytes]:
        gaps = [np.zeros(len(batch)), *(self.margins.gap(test, batch) for test in self._tests)]
        return list(map(np.ndarray.tobytes, np.column_stack(gaps) > 0))

    def _solved(self, guess: Batch, zero: Node) -> Point | None:
        """Solve for one sampled name, and give the others few digits."""
        own = {part.name for part in zero.reach()}
        names = sorted(self.space.sampled, key=lambda name: name not in own)
        for rounded in (self.typed(guess, _DIGITS[0]), guess):
            given = dict(zip(guess.setting.names, rounded.table[0].tolist(), strict=True))
            for name in names if rounded.found[0] else ():
                point = certified(guess.setting, given, int(guess.seeds[0]), boundary=(name, zero))
                if point and self.space.axes[name].holds(point.floats([name])[name]):
                    return point
        return None

    @cached_property
    def _tests(self) -> list[Node]:
        return [test for test in comparisons(self.statement) if test not in self.margins.identities]

    @cached_property
    def _crossings(self) -> tuple[Batch, Batch, Array, Index]:
        """Pairs of neighbours, the share of the way between them at which a comparison changes, and which."""
        pool, places, ranks = self.pool, self._stretched(self.pool), self.pool.ranks[0]
        relevant = np.flatnonzero(self.relevant(pool))[: _CROSSINGS * 2 // 3]
        starts = np.union1d(relevant, np.arange(len(pool))[: _CROSSINGS - len(relevant)])
        pairs: list[tuple[int, int, int]] = []
        for k, test in enumerate(self._tests):
            signs = np.sign(self.margins.gap(test, pool))
            # The rarer side is the likelier to be missed.
            rare = np.flatnonzero(signs == (1 if np.nansum(signs) < 0 else -1))[: _CROSSINGS // 3]
            for i in np.union1d(starts, rare) if len(rare) else ():
                if len(others := np.flatnonzero((signs == -signs[i]) & (signs != 0) & (ranks == ranks[i]))):
                    pairs.append((k, i, others[np.square(places[others] - places[i]).sum(axis=-1).argmin()]))
        which, first, second = np.array(pairs, np.intp).reshape(-1, 3).T

        def gaps(batch: Batch) -> Array:
            return np.array([self.margins.gap(test, batch) for test in self._tests])[
                which, np.arange(len(which))
            ]

        a, b = pool[first], Batch(pool.setting, pool.table[second], pool.seeds[first])
        return a, b, crossing(a, b, gaps, _STEPS) if pairs else np.zeros(0), which

    def _heights(self, batch: Batch, failing: Mask | bool) -> Array:
        """The margins. A point that is to be `failing` has none unless the conclusion is false there."""
        margins, conclusion = self.margins(self.statement, batch), self.statement
        while conclusion.core.kind == "implies":
            conclusion = conclusion.core.children[1]
        allowed = np.logical_not(failing) | (self.margins(conclusion, batch) < 0)
        return np.where(batch.found & allowed & (margins != 0), margins, np.inf)

    def _stretched(self, batch: Batch) -> Array:
        columns = [self.space.axes[name].stretched(x) for name, x in batch.named(self.space.sampled).items()]
        return np.nan_to_num(np.column_stack(columns), posinf=0, neginf=0)

    def _admissible(self, batch: Batch) -> Batch:
        inside = [self.space.axes[name].holds(x) for name, x in batch.named(self.space.sampled).items()]
        return batch.only(self.space.is_proper(batch) & np.all(inside, axis=0))
