"""Try a condition on some points of its setting: by search, by Z3, and in ball arithmetic."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from bifurcata._audit.checks import digits
from bifurcata._audit.checks.decision import decided
from bifurcata._audit.checks.outcome import LEAST, Outcome, locus, too_few
from bifurcata._audit.checks.search import Proposal, Search
from bifurcata._audit.checks.truth import Reading, comparisons
from bifurcata._audit.claims.records import Claim
from bifurcata._audit.claims.terms import on_orbit, orbit_parts
from bifurcata._audit.points import facts
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.point import Point, is_zero
from bifurcata._audit.points.sampling import Space
from bifurcata.derive.language.tree import Node, make

#: How many seeded points are tried in ball arithmetic, and how many where the search can see nothing.
_POINTS, _BLIND_POINTS = 16, 64
#: How many of the first, and of the worst, points of each stage of the search are tried.
_SUSPECTS = 3
#: How many points are tried on the boundaries.
_ON_BOUNDARIES = 6
#: A comparison whose sides agree at this many of the first points is an identity, as |λ| = 1 is on a locus.
_IDENTICAL, _FIRST = 3, 8
#: Nearer to a boundary than the search's first two stages, an orbit would not settle in time.
_ORBIT_STAGES = 2
#: The second search has only so many.
_FURTHER_STAGES = 2


class Trial:
    """With `meant`, only some roots count, and the pool holds those."""

    def __init__(
        self,
        claim: Claim,
        statement: Node,
        space: Space,
        pool: Batch,
        meant: Callable[[Point], bool] | None = None,
    ) -> None:
        self.claim, self.statement, self.space, self.pool, self.meant = claim, statement, space, pool, meant
        self.whole = whole = make("implies", claim.assume, statement) if claim.assume else statement
        self.single = (
            space.single and not whole.has("symbol") and not facts.draws_starts(whole, space.setting)
        )
        self.search = Search(space, pool, whole)
        self.blind = whole.has("fact") or on_orbit(whole) or (space.single and not self.single)
        self.wanted = 1 if self.single else _BLIND_POINTS if self.blind else _POINTS
        first = list(islice(self._seeded(pool), _FIRST)) or list(islice(space.certified(pool), _FIRST))
        self.search.margins.identities = self.identities = {
            test
            for test in comparisons(whole)
            if sum(is_zero(point.gap(*test.children)) for point in first) >= min(_IDENTICAL, len(first))
        }
        self.reading = Reading(self.identities, rounded=bool(claim.setting.at) and not space.single)
        #: The points at which the claim is true and says something, and how many were undecided.
        self.true: list[Point] = []
        self.undecided = 0
        #: The batches that the search has gone through, and whether Z3 has proved the claim.
        self.searched: list[Batch] = []
        self.proved = False

    def run(self) -> Outcome:
        near, barren = None, None
        for point, ties, solved, exact in self._proposals():
            reading = replace(self.reading, ties=self.identities | ties)
            value = reading(self.whole, point)
            if exact and not value and not self.space.setting.at:
                return self._refuted(point, reading, True)
            if value is False and self.meant and not self.meant(point):
                continue
            if value is False and replace(reading, near=True)(self.whole, point) is False:
                certain = exact or replace(reading, ties=solved, certain=True)(self.whole, point) is False
                # Two sides that were taken for equal may part beyond the fiftieth digit.
                if certain or not point.fine or reading(self.whole, point.fine) is False:
                    return self._refuted(point, reading, certain)
                continue
            near = near or (point if value is False else None)
            self.true += (
                [point] if value and (not self.search.premise or reading(self.search.premise, point)) else []
            )
            barren = barren or (point if value is None and facts.found_no_interior(point) else None)
        if barren and not self.proved:
            # Only such a point could refute a claim of existence, so it cannot be left out.
            values = barren.floats(self.space.setting.system.model.parameter_names)
            where = ", ".join(f"{name} = {value:.7g}" for name, value in values.items())
            found = f"A search finds no interior fixed point at {where or 'the given point'}"
            return Outcome("unchecked", f"{found}, but no formula shows that there is none.")
        return self._upheld(near)

    def _seeded(self, batch: Batch) -> Iterator[Point]:
        """The points at which the claim's premises may hold."""
        if self.space.single and not self.single:
            return (
                replace(point, seed=seed)
                for seed in range(self.wanted)
                for point in self.space.certified(batch)
            )
        return self.space.certified(batch if self.single else batch[self.search.relevant(batch)])

    def _counted(self, batch: Batch, count: int) -> Iterator[Proposal]:
        for point in islice(self._seeded(batch), max(count, 0)):
            yield Proposal(point)
            self.undecided += self.reading(self.whole, point) is None

    def _suspects(self, batch: Batch) -> Iterator[Proposal]:
        self.searched.append(batch)
        yield from map(Proposal, self.space.certified(self.search.suspects(batch, _SUSPECTS)))

    def _proposals(self) -> Iterator[Proposal]:
        """The cheap ways first, and those that give counterexamples of few digits."""
        yield from self._counted(self.pool, len(self.pool) if self.single else self.wanted)
        if self.space.single or not len(self.pool):
            return
        yield from self._suspects(self.pool)
        for batch in islice(self.search.beside_boundaries(), _ORBIT_STAGES if self.blind else None):
            yield from self._suspects(batch)
            yield from self._counted(batch, 2 * _SUSPECTS * self.blind)
        # A condition with rounded numbers is false beside its boundary, so there is no proof to seek.
        rounded = self.reading.rounded and any(digits.decimals(self.whole))
        if not (self.meant or rounded or on_orbit(self.whole)):
            yield from self._decided(self.whole)
        for batch in self.search.descent() if not self.proved else ():
            yield from self._suspects(batch)
            yield from self._counted(batch, min(_SUSPECTS, LEAST - len(set(self.true))))
        if not self.proved:
            yield from islice(self.search.on_boundaries(self.whole, -1), _ON_BOUNDARIES)
            yield from self._further()
        if self.search.premise and len(set(self.true)) < LEAST:
            yield from islice(self.search.on_boundaries(self.search.premise, 1), 2 * LEAST)

    def _further(self) -> Iterator[Proposal]:
        """More draws, steps from the rare ones, and the boundaries beside whatever is rare by then."""
        if not (self.blind or self.meant) and len(self.space.reserve):
            yield from self._suspects(self.space.reserve)
        drawn = [self.pool, *self.searched[-1:]]
        for batch in self.search.exploration(drawn) if not (self.blind or self.space.setting.on) else ():
            yield from self._suspects(batch)
        if search := self.search.further(self.searched):
            for batch in islice(search.beside_boundaries(), _FURTHER_STAGES * (not self.blind)):
                yield from self._suspects(batch)
            yield from islice(search.on_boundaries(self.whole, -1), _ON_BOUNDARIES)
            yield from self._counted(search.pool, LEAST - len(set(self.true)))

    def _decided(self, condition: Node) -> Iterator[Proposal]:
        self.proved, points = decided(condition, self.space)
        everything = frozenset(comparisons(self.whole))
        return (Proposal(point, everything if exact else frozenset(), exact=exact) for point, exact in points)

    def _refuted(self, point: Point, reading: Reading, certain: bool) -> Outcome:
        statement, evidence = self.statement.core, "It is false at the counterexample."
        if self.claim.quantity:
            ours, theirs = (reading(side, point) for side in statement.children)
            left, right = ("true", "false") if ours or theirs is False else ("false", "true")
            evidence = f"At the counterexample the printed condition is {right}, "
            evidence += f"but {self.claim.quantity} is {left}."
        elif statement.kind == "implies":
            evidence = "At the counterexample its premise is true and its conclusion false."
        if any(
            test not in self.identities and is_zero(point.gap(*test.children))
            for test in comparisons(self.whole)
        ):
            evidence += " That point lies exactly on a boundary."
        if any(part.kind == "fact" or part.name == "period" for part in orbit_parts(self.whole)):
            evidence = " ".join([evidence, *str(facts.settled(point) or "").splitlines()[:1]])
        method = "computed" if self.single else "sampled"
        return Outcome("wrong", evidence, method, tuple(self.true), point, certain)

    def _upheld(self, near: Point | None) -> Outcome:
        true, method = tuple(dict.fromkeys(self.true)), "computed" if self.single else "sampled"
        if near and (true or self.single):
            return Outcome(
                "approximate", "A number in it misses its last digits, by under 0.1%.", method, (), near
            )
        if unchecked := self._untested(len(true)):
            return replace(unchecked, points=true)
        if self.proved:
            return Outcome("holds", f"Proved with Z3, for all values{locus(self.space)}.", "proved", true)
        evidence = (
            "True at the given point"
            if self.single
            else f"True at {len(true)} seeded points{locus(self.space)}"
        )
        if self.searched and not self.blind:
            evidence += f", with no counterexample in a search of {sum(map(len, self.searched))}"
        evidence += f"; undecided at {self.undecided}." if self.undecided else "."
        if not self.single and (self.whole.has("fact") or on_orbit(self.whole)):
            evidence += " This is a search that found no counterexample, not a proof."
        return Outcome("holds", evidence, method, true)

    def _untested(self, true: int) -> Outcome | None:
        """Why the claim has passed no test, if it has not."""
        premise, needed = self.search.premise, 1 if self.single or self.proved else LEAST
        if premise and len(self.pool) and not true + self.undecided:
            answer = decided(make("not", premise), self.space)
            if answer.proved or self.single:
                return Outcome("unchecked", "Nothing satisfies its premise, so it says nothing.")
            if self.proved and any(Reading()(premise, point) for point, _ in answer.points):
                return None
        if premise and true + self.undecided < needed <= len(self.pool):
            tried = sum(map(len, self.searched)) or self.wanted
            return Outcome("unchecked", f"Its premise holds at {true or 'none'} of {tried} points: too few.")
        if true < max(needed, self.undecided * (not self.proved)):
            return too_few(self.claim, self.space, true + self.undecided, true, needed)
        return self._one_sided() if self.statement.core.kind == "iff" and not self.single else None

    def _one_sided(self) -> Outcome | None:
        """An equivalence whose sides never change has no boundary to test, unless one is a constant."""
        sides = self.statement.core.children
        # Points are drawn only where they exist, so their coordinates cannot show when they do.
        if (self.proved and self.statement.has("derived", "spectral", "fact")) or not all(
            map(_varies, sides)
        ):
            return None
        seen = {self.reading(sides[0], point) for point in self.true}
        for batch in self.searched:
            margins = self.search.margins(sides[0], batch[self.search.relevant(batch)])
            seen |= set((margins[margins != 0] > 0).tolist())
        if len(seen - {None}) > 1 or any(
            next(self.search.on_boundaries(sides[0], -1 if value else 1), None) for value in seen
        ):
            return None
        count = max(len(self.true), sum(map(len, self.searched)))
        both = f"Both sides are {str(True in seen).lower()} at all {count} points"
        return Outcome("unchecked", f"{both}, so its boundary could not be tested; try `range`.")


def _varies(term: Node) -> bool:
    return term.has("input", "symbol", "derived", "spectral", "fact") or on_orbit(term)
