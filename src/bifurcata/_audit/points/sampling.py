"""The seeded points at which a setting's claims are tried: the paper's examples, then ever wider."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from bifurcata._analysis.batches import Mask
from bifurcata._analysis.branches.paths import Paths
from bifurcata._audit.claims.records import Setting
from bifurcata._audit.claims.system import model_of
from bifurcata._audit.points.axes import Axis
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.locating import find, project, touches
from bifurcata._audit.points.point import Point, computing, distinct

#: How many sets of values are drawn at a time, as they are needed. A point on a locus costs more.
_BLOCKS, _BLOCKS_ON_LOCUS = (128, 896), (64, 128, 320)
#: Blocks are added to the pool until it has this many points.
_POOL, _POOL_ON_LOCUS = 512, 96
#: A region that one draw in a thousand meets is then missed once in some hundred times.
_RESERVE = 4096
_MAX_CENTRES = 8
#: A root that is found within this share of a printed one is taken for it.
_SAME_ROOT = 1e-6
#: How many powers of ten a sample may lie from its centre; the samples take these in turn.
_SPREADS = (0.3, 1.0, 2.0, 1.0)
#: From this draw on, each name in turn goes far along its axis, where draws seldom come.
_FIRST_EXTREME, _MAX_EXTREMES = 16, 8


class Space:
    """Points are found when they are first asked for, and kept for the next claim."""

    def __init__(self, setting: Setting, examples: Sequence[Setting] = ()) -> None:
        self.setting = setting
        self.system = system = setting.system
        self.axes = {q.name: Axis.of(setting, q) for q in (*system.model.state, *system.parameters)}
        self.kept = {name: value for name, value in setting.at if name not in setting.unknowns}
        self.free = [q for q in system.parameters if q.name not in (*self.kept, *setting.unknowns)]
        #: The names whose values are drawn.
        self.sampled = [q.name for q in (*self.free, *(system.model.state if setting.state == "any" else ()))]
        own = [dict(example.at) for example in examples if example.system.model == system.model]
        self._centres = np.array(list(dict.fromkeys(map(self._within, (*own, {}))))[:_MAX_CENTRES])
        self._sizes = (1,) if self.single else _BLOCKS_ON_LOCUS if setting.on else _BLOCKS
        self._blocks: list[Batch] = []
        self._points: dict[bytes, Point | None] = {}
        #: Room for what other modules compute once a space.
        self.memo: dict[object, Any] = {}

    @property
    def single(self) -> bool:
        """Whether the setting leaves nothing to sample."""
        return not self.sampled

    @property
    def centre(self) -> dict[str, float]:
        """`at`, with the model file's values for the names that it leaves out."""
        return dict(zip(self.setting.names, self._within({}), strict=True))

    @property
    def centres(self) -> int:
        """How many of the first draws are the paper's examples and the model file's values."""
        return len(self._centres)

    @cached_property
    def example(self) -> Point | None:
        """The point at the centre."""
        return next(iter(self.roots(self.centre)), None)

    @cached_property
    def drawn(self) -> Batch:
        """Every root at enough draws, in double precision."""
        found, wanted = self._guesses(self._centres[:0], 0), _POOL_ON_LOCUS if self.setting.on else _POOL
        for block in self._each_block():
            if len(found := found.extended([block])) >= wanted:
                break
        return found

    @cached_property
    def pool(self) -> Batch:
        """The points that a search starts from."""
        return self.drawn[self.is_proper(self.drawn)]

    @cached_property
    def reserve(self) -> Batch:
        """Many more draws, for a condition that survives the pool. On a locus they cost too much."""
        if self.setting.on or self.setting.start:
            return self.pool[:0]
        found = self._located(self._drawn(len(self._sizes), _RESERVE))
        return found[self.is_proper(found)]

    @cached_property
    def several(self) -> Batch:
        """The draws that have several roots, those with the most first."""
        counts = self.drawn.ranks[1]
        return self.drawn[np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > 1)]]

    def bounds(self, name: str) -> tuple[float, float, bool]:
        """The least and the greatest value of a name, and whether it may take them."""
        model = self.system.model
        if name not in model.state_names or self.setting.state == "any":
            return self.axes[name].low, self.axes[name].high, False
        if not self.setting.confined:
            return -np.inf, np.inf, False
        # A variable with no bounds keeps the sign that it has in the model file and at the examples.
        k, closed = model.state_names.index(name), self.setting.state != "interior"
        q, known = model.state[k], np.append(self._anchors[:, k], self._centres[:, k])
        if q.min < 0 < q.max and not self.single and (known > 0).any() != (known < 0).any():
            return (0, q.max, closed) if (known > 0).any() else (q.min, 0, closed)
        return q.min, q.max, closed

    def is_proper(self, batch: Batch) -> Mask:
        """Which points keep the signs of `bounds`. A formula may give another root; a theorem does not."""
        names = self.system.model.state_names
        low, high, _ = np.array(list(map(self.bounds, names))).T
        signs = np.sign(batch.columns(names))
        return np.asarray(
            ~((signs < 0) & (low == 0) | (signs > 0) & (high == 0)).any(axis=-1) | ~self._is_signed
        )

    @cached_property
    def _is_signed(self) -> np.bool_:
        return np.any([q.min < 0 < q.max for q in self.system.model.state])

    def points(
        self, batch: Batch | None = None, keep: Callable[[Batch], Mask] | None = None
    ) -> Iterator[Point]:
        """A point for each draw, among the roots to `keep`. A single one repeats with new free symbols."""
        for block in self._each_block() if batch is None else [batch]:
            kept = keep(block) if keep and len(block) else np.ones(len(block), bool)
            for seed in dict.fromkeys(block.seeds[kept].tolist()):
                if point := next(self.certified(block[kept & (block.seeds == seed)]), None):
                    point.memo.setdefault("beside", block[block.seeds == seed])
                    yield point
                    if self.single and batch is None:
                        yield from (self._reseeded(point, seed) for seed in count(1))

    def certified(self, batch: Batch) -> Iterator[Point]:
        """Those points of a batch that ball arithmetic confirms."""
        for index, (row, seed) in enumerate(zip(batch.table, batch.seeds, strict=True)):
            if (key := row.tobytes() + seed.tobytes()) not in self._points:
                self._points[key] = batch.point(index)
            if point := self._points[key]:
                yield point

    def roots(self, values: Mapping[str, float], seed: int = 0) -> list[Point]:
        """All the points at some sampled values, the nearest to the other values first."""
        guess = self._guesses(np.array([[values[name] for name in self.setting.names]]), seed)
        return distinct(self.certified(self._located(guess)))

    def located(self, point: Point) -> Batch:
        """The proper roots at a point's sampled values, in double precision. The point itself comes first."""
        found = self._located(self._guesses(np.array([list(point.floats(self.setting.names).values())]), 0))
        return found[self.is_proper(found)]

    def rivals(self, point: Point) -> list[Point]:
        """The other fixed points, or the other roots of the locus, at a point's sampled values."""
        if "rivals" not in point.memo:
            if "beside" in point.memo:
                others = list(self.certified(point.memo["beside"]))
            else:
                others = self.roots(point.given, point.seed) if self.setting.unknowns else []
            point.memo["rivals"] = distinct([point, *others])[1:]
        return list(point.memo["rivals"])

    def seems_critical(self, point: Point, name: str, value: float) -> bool:
        """Whether the locus seems to have a root where a parameter has this value, at a point's others."""
        values = point.floats(self.setting.names) | {name: value}
        guess = self._guesses(np.array([list(values.values())]), 0)
        if not self.setting.degeneracy:
            return touches(guess)
        return bool(np.isclose(find(guess).columns([name]), value, _SAME_ROOT, 0).any())

    def fixed_points(self, point: Point, name: str, value: float) -> Batch:
        """Those off the locus, where a parameter has this value and the others are a point's."""
        values = point.floats(self.setting.names) | {name: value}
        plain = replace(self.setting, on=None, degeneracy=None)
        return replace(
            find(Batch(plain, np.array([list(values.values())]), np.zeros(1, np.intp))), setting=self.setting
        )

    def _reseeded(self, point: Point, seed: int) -> Point:
        key = ("reseeded", point, seed)
        if key not in self.memo:
            self.memo[key] = replace(point, seed=seed)
            self.memo[key].memo["rivals"] = [replace(rival, seed=seed) for rival in self.rivals(point)]
        return self.memo[key]

    def _within(self, values: Mapping[str, float]) -> tuple[float, ...]:
        """Complete a set of parameter values, make it obey `at` and `range`, and put a state before it."""
        found = {q.name: values.get(q.name, q.value) for q in self.system.parameters} | dict(self.setting.at)
        for name, low, high in self.setting.ranges:
            if name in found and name not in self.kept and not low < found[name] < high:
                found[name] = (low + high) / 2
        return (*(self.setting.start or (q.value for q in self.system.model.state)), *found.values())

    def _guesses(self, table: np.ndarray, first: int) -> Batch:
        return Batch(self.setting, table, first + np.arange(len(table)))

    @cached_property
    def _anchors(self) -> np.ndarray:
        """The centres, each with its fixed point as the guess for the draws around it."""
        table, n = self._centres.copy(), self.system.n
        if self.setting.state != "any" and not self.single:
            solve = project if self.setting.start else find
            found = solve(Batch(replace(self.setting, on=None), table, np.arange(len(table))))
            found = found[found.found]
            table[found.seeds[::-1], :n] = found.table[::-1, :n]
        return table

    @computing()
    def _on_known_side(self, batch: Batch) -> Batch:
        """Leave out the draws that have no proper root. A given state has no rivals on another side."""
        proper = self.is_proper(batch)
        return batch[
            np.isin(batch.seeds, batch.seeds[proper]) if self.setting.state == "interior" else proper
        ]

    def _each_block(self) -> Iterator[Batch]:
        for index in range(len(self._sizes)):
            if index == len(self._blocks):
                self._blocks.append(
                    self._on_known_side(self._located(self._drawn(index, self._sizes[index])))
                )
            yield self._blocks[index]

    @computing()
    def _drawn(self, block: int, size: int) -> Batch:
        """Each name has random numbers of its own, so a model and its controlled forms get the same."""
        seeds = sum(self._sizes[:block]) + np.arange(size)
        extreme = np.where(
            seeds - _FIRST_EXTREME < 2 * min(len(self.free), _MAX_EXTREMES), seeds - _FIRST_EXTREME, -1
        )
        which = np.where(seeds < len(self._centres), seeds, seeds // len(_SPREADS) % len(self._centres))
        table = (self._anchors if self.setting.state == "interior" else self._centres)[
            np.where(extreme < 0, which, 0)
        ]
        for k, name in enumerate(self.sampled):
            axis, column = self.axes[name], self.setting.names.index(name)
            is_state, centres = name in self.system.model.state_names, table[:, column]
            random = np.random.default_rng([block, *name.encode()])
            values = axis.sample(random, centres, np.take(_SPREADS, seeds, mode="wrap") + is_state)
            far = axis.value(axis.stretched(centres) + np.where(extreme % 2, axis.far, -axis.far))
            values = np.where((extreme // 2 == k) & axis.holds(far), far, values)
            drawn = (seeds >= len(self._centres)) & ((extreme < 0) | (extreme // 2 == k) | is_state)
            table[:, column] = np.where(drawn, axis.typed(values), centres)
        return Batch(self.setting, table, seeds)

    def _located(self, guesses: Batch) -> Batch:
        """`start` chooses a fixed point at the example, and that one is followed to the other values."""
        setting, model = self.setting, self.system.model
        if setting.state != "interior" or not setting.start:
            return find(guesses)
        if setting.on and self.single and (direct := project(guesses)).found.all():
            return direct
        first = Batch(replace(setting, on=None), np.array([self._within({})]), np.zeros(1, np.intp))
        if not len(chosen := find(first, widely=False) or find(first)[:1]):
            return find(guesses)
        states = np.repeat(chosen.columns(model.state_names), len(guesses), axis=0)
        source = {name: values[0] for name, values in chosen.named(model.parameter_names).items()}
        if source and not self.single:
            states = Paths(model_of(model), states, source, guesses.named(model.parameter_names)).arrivals
        return find(guesses.changed(model.state_names, states), widely=False)
