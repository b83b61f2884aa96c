"""Judge an inequality, an equivalence or a theorem, which may be meant of one root among several."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from bifurcata._audit.checks.outcome import Outcome, root_name
from bifurcata._audit.checks.trial import Trial
from bifurcata._audit.checks.truth import Reading, comparisons
from bifurcata._audit.claims.records import Claim
from bifurcata._audit.claims.terms import on_orbit
from bifurcata._audit.claims.vocabulary import derived, needs_a_parameter
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.point import Point
from bifurcata._audit.points.sampling import Space
from bifurcata._audit.reports.wording import assignments
from bifurcata.derive.language.tree import Node, make

#: Several roots are usual if the paper's examples have them, or this share of the draws.
_USUAL = 1 / 4
#: So many boundaries are searched, and so many parameters are tried for one that moves a boundary.
_MAX_BOUNDARIES, _MAX_NAMES = 4, 2
#: Its sign stays the same along a branch of fixed points, and differs between two that meet in a fold.
_INDEX = derived("jury1")


def judge_condition(claim: Claim, printed: Node, space: Space) -> Outcome:
    statement = claim.statement(printed)
    outcome = Trial(claim, statement, space, space.pool).run()
    if outcome.verdict == "holds" and outcome.method == "sampled" and statement.core.kind == "iff":
        outcome = next(_along_boundaries(claim, statement, space), outcome)
    if outcome.verdict != "wrong" or claim.every or not space.setting.unknowns or _names_its_root(claim):
        return outcome
    assert outcome.witness is not None
    for root, there in _true_of(claim, statement, space, outcome.witness):
        if there.verdict != "unchecked" and not _is_criterion(statement, space):
            return replace(there, evidence=f"{there.evidence} It is true of {root}, not of all.", root=root)
        failure = assignments(outcome.witness.floats(space.setting.names), 7)
        advice = 'Say which is meant with `start` or `assume`, or that all are with state = "every".'
        return Outcome(
            "unchecked", f"It seems true of {root}, but is false at {failure}. {advice}", root=root
        )
    return outcome


def _names_its_root(claim: Claim) -> bool:
    """Whether an assumption gives the varied parameter's value, and so singles out a root of the locus."""
    tests = (part for part in claim.assume.reach() if part.kind == "compare") if claim.assume else ()
    vary = claim.setting.system.vary
    return bool(claim.setting.on) and any(t.name == "==" and str(t.children[0]) == vary for t in tests)


def _along_boundaries(claim: Claim, statement: Node, space: Space) -> Iterator[Outcome]:
    """The refutations on each boundary that belongs to a condition, searched as a locus of its own.

    Only a part of it may be wrong, or it may be a fold, which no path between two fixed points crosses.
    """
    setting, system = space.setting, space.system
    if setting.on or setting.state == "any" or statement.has("fact") or on_orbit(statement):
        return
    fixed = system.control == "ogy" or any(needs_a_parameter(part.name) for part in statement.reach())
    closed = (test for test in comparisons(statement) if "=" in test.name and not test.has("spectral"))
    for test in islice(closed, _MAX_BOUNDARIES):
        own = {part.name for part in test.reach()}
        names = [name for name in space.sampled if not fixed or name == system.vary]
        for name in sorted(names, key=lambda name: (name not in own, name not in system.model.names))[
            :_MAX_NAMES
        ]:
            locus = replace(
                setting, system=replace(system, vary=name), on=make("compare", *test.children, name="==")
            )
            if len((there := Space(locus)).pool):
                outcome = Trial(claim, statement, there, there.pool, lambda _: True).run()
                yield from [outcome] * (outcome.verdict == "wrong")
                break


def _true_of(claim: Claim, statement: Node, space: Space, failure: Point) -> Iterator[tuple[str, Outcome]]:
    """The other roots of which a claim says something, and of which no search shows it false."""
    beside, pool = space.located(failure), space.pool
    counts = pool.ranks[1]
    usual = max(
        [
            1,
            *counts[pool.seeds < space.centres],
            *(k for k in set(counts) if np.mean(counts[pool.ranks[0] == 0] == k) >= _USUAL),
        ]
    )
    count = len(beside) if len(beside) > 1 else usual
    pool = pool.extended(
        [Batch(pool.setting, beside.table, np.full(len(beside), pool.seeds.max(initial=0) + 1))]
    )
    for rank in range(count if count > 1 else 0):
        branch = _Branch(space, pool, rank, count, count <= usual)
        if len(branch.own) and not branch.has(failure):
            outcome = Trial(claim, statement, space, pool[branch.holds(pool)], branch.has).run()
            if outcome.verdict != "wrong" and _speaks_of(claim, statement, space, branch.own):
                yield root_name(space.setting, rank, count), outcome


class _Branch:
    """One root among several. Where it is usual to have several, a lone root may be another one."""

    def __init__(self, space: Space, pool: Batch, rank: int, count: int, usual: bool) -> None:
        self.space, self.rank, self.count, self.usual = space, rank, count, usual
        self.own = pool[(pool.ranks[0] == rank) & (pool.ranks[1] == count)]

    def holds(self, batch: Batch) -> np.ndarray:
        ranks, counts = batch.ranks
        same = batch(_INDEX) * np.sign(self.own(_INDEX)).sum() > 0
        continued = same & (not self.space.setting.on) if self.usual else True
        return np.asarray(((ranks == self.rank) & (counts == self.count)) | ((counts == 1) & continued))

    def has(self, point: Point) -> bool:
        beside = self.space.located(point)
        return not len(beside) or bool(self.holds(beside)[0])


def _speaks_of(claim: Claim, statement: Node, space: Space, roots: Batch) -> bool:
    """Whether the premise holds at one of some roots and, for an equivalence, both sides too."""
    search = Trial(claim, statement, space, roots).search
    needed = [
        term for term in (search.premise, *statement.core.children[: statement.core.kind == "iff"]) if term
    ]
    likely = np.all(
        [np.ones(len(roots), bool), *(search.margins(term, roots) >= 0 for term in needed)], axis=0
    )
    return any(
        all(Reading()(term, point) for term in needed) for point in space.certified(roots[likely][:16])
    )


def _is_criterion(statement: Node, space: Space) -> bool:
    """Whether a statement tests a root by its own values, and so reads as if it were meant of every one."""

    def tests_the_root(side: Node) -> bool:
        return any(
            p.kind in ("derived", "spectral") or (p.kind == "input" and p.name in space.setting.unknowns)
            for p in side.reach()
        )

    kind, sides = statement.core.kind, statement.core.children
    return (
        all(map(tests_the_root, sides)) if kind == "iff" else kind == "implies" and tests_the_root(sides[0])
    )
