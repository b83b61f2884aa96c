"""Judge a printed formula or number against its quantity. Where there are several roots, one will do."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from bifurcata._audit.checks import digits
from bifurcata._audit.checks.margins import Margins
from bifurcata._audit.checks.outcome import LEAST, Outcome, locus, nowhere, root_name, too_few
from bifurcata._audit.checks.truth import Reading
from bifurcata._audit.claims.records import Claim
from bifurcata._audit.points.batch import Batch
from bifurcata._audit.points.point import DIGITS, Point, is_zero
from bifurcata._audit.points.sampling import Space
from bifurcata._audit.reports.wording import assignments
from bifurcata.derive.language.tree import Node

#: How many points a formula is compared at, and how many are enough where a proof follows.
POINTS, BEFORE_PROOF = 40, 16
#: Where assumptions seem to hold but do not, this many points are tried at most.
_MAX_TRIES = 200
#: A computation in double precision may be off by this share.
_DOUBLE_PRECISION = 1e-12
#: How many draws with several roots are tried, to see whether a formula picks one of them.
_SEVERAL = 3
#: In the pool, a formula that is off by this share is suspect. A few of those are tried.
_SUSPECT, _SUSPECTS = 1e-6, 3

_ANOTHER_ROOT = "It seems to be a root of the locus that is outside the domain, or could not be certified."

#: The verdict at one point, or nothing where there is no value.
Comparison = Callable[[Point], str]


def admissible(claim: Claim, space: Space, batch: Batch | None = None) -> Iterator[Point]:
    """A point of each draw at which a claim's assumptions hold."""
    assume = claim.assume
    if assume is None:
        return space.points(batch)
    points = space.points(batch, lambda block: Margins()(assume, block) >= 0)
    return (point for point in islice(points, _MAX_TRIES) if Reading()(assume, point))


def _roots(claim: Claim, space: Space, point: Point) -> list[Point]:
    """A point and its rivals, as far as the claim's assumptions hold at them."""
    return [p for p in (point, *space.rivals(point)) if claim.assume is None or Reading()(claim.assume, p)]


def _best(claim: Claim, space: Space, point: Point, compare: Comparison) -> tuple[str, Point]:
    """The verdict at the root that suits the claim best, or worst if it is made of every one."""
    if compare(point) == "holds" and not claim.every:
        return "holds", point
    order = ("wrong", "approximate", "holds", "") if claim.every else ("holds", "approximate", "", "wrong")
    verdicts = [(compare(root), root) for root in _roots(claim, space, point)] or [("", point)]
    return min(verdicts, key=lambda pair: order.index(pair[0]))


def _is_another_root(claim: Claim, printed: Node, space: Space, point: Point) -> bool:
    """Whether a critical value may be a root that the search has missed, as it does a double one."""
    name = str(claim.quantity)
    if claim.every or name not in space.setting.unknowns or name in space.system.model.state_names:
        return False
    value, known = point.rounded(printed), point.floats([name])[name]
    return (
        not value.imag
        and abs(value - known) > digits.NEAR * abs(known)
        and space.seems_critical(point, name, value.real)
    )


def _is_astray(claim: Claim, printed: Node, space: Space, point: Point) -> bool:
    """Whether a critical value lies where its claim says nothing. A formula for one of several roots may."""
    name, value = str(claim.quantity), point.rounded(printed)
    if claim.every or not space.setting.on or name != space.system.vary:
        return False
    if value.imag or not space.axes[name].holds(value.real):
        return True
    there = space.fixed_points(point, name, value.real)
    return not len(there) or bool(claim.assume and (Margins()(claim.assume, there) < 0).all())


def _picked(claim: Claim, space: Space, points: Iterator[Point], compare: Comparison) -> tuple[str, int]:
    """The root that a formula is true of, if it is false of another, and how many there are then."""
    names, most = [], 0
    for point in islice(points, _SEVERAL):
        verdicts = {root: compare(root) for root in _roots(claim, space, point)}
        if "wrong" in verdicts.values():
            ranked = sorted((point, *space.rivals(point)), key=Point.rank_key)
            true = [k for k, root in enumerate(ranked) if verdicts.get(root) in ("holds", "approximate")]
            names += [root_name(space.setting, k, len(ranked)) for k in true[:1]]
            most = max(most, len(verdicts) * bool(true))
    return " or ".join(dict.fromkeys(names)), most


def _naming(outcome: Outcome, root: str) -> Outcome:
    return (
        replace(outcome, evidence=f"{outcome.evidence} It is that of {root}.", root=root) if root else outcome
    )


def judge_number(claim: Claim, printed: Node, space: Space) -> Outcome:
    """Compare at one point: the claim's own values, and the model file's for the rest."""
    quantity = claim.quantity
    assert quantity is not None
    if space.example is None:
        return nowhere(space)
    if not (roots := _roots(claim, space, space.example)):
        return Outcome("unchecked", "Its assumptions do not hold at the given point.")

    def compare(point: Point) -> str:
        return _number(quantity, printed, point).verdict.replace("unchecked", "")

    found = _number(quantity, printed, point := _best(claim, space, roots[0], compare)[1])
    if found.verdict == "wrong" and _is_another_root(claim, printed, space, point):
        return Outcome("unchecked", _ANOTHER_ROOT)
    found = _naming(found, _picked(claim, space, iter(roots[:1]), compare)[0])
    if space.free and quantity.has("input", "derived", "spectral"):
        left_out = assignments(point.floats([q.name for q in space.free]))
        return replace(found, evidence=f"{found.evidence} Not given in `at`, and taken to be: {left_out}.")
    return found


def _number(quantity: Node, printed: Node, point: Point) -> Outcome:
    gap = point.gap(printed, quantity)
    if not gap.is_finite():
        return Outcome("unchecked", "It has no value at the given point, or none that can be relied on.")
    if digits.within(gap, digits.allowance(printed, point, whole=True)):
        return Outcome("holds", "Right to its printed digits.", "computed", (point,), point)
    share = float(abs(gap / point(quantity)))
    if share <= digits.NEAR:
        cause = ", as a computation in double precision may" * (share < _DOUBLE_PRECISION)
        evidence = f"Misses its last digits, by a relative {share:.2g}{cause}."
        return Outcome("approximate", evidence, "computed", (point,), point)
    return Outcome(
        "wrong", "Differs by more than its rounding, and by more than 0.1%.", "computed", (), point
    )


def judge_formula(claim: Claim, printed: Node, space: Space, points: int = POINTS) -> Outcome:
    """Compare at seeded points, and stop at the first difference."""
    quantity = claim.quantity
    assert quantity is not None
    single = space.single and not any(term.has("symbol") for term in (quantity, printed))
    if single and not printed.has("input", "derived", "spectral"):
        return judge_number(claim, printed, space)
    rounded, wanted = digits.is_rounded(printed, claim.setting), 1 if single else points

    def compare(point: Point) -> str:
        return _compare(quantity, printed, point, rounded)

    root, count = _picked(claim, space, admissible(claim, space, space.several), compare)
    agreed: list[Point] = []
    tried, elsewhere, near, astray = 0, 0, None, None

    def enough() -> bool:
        return len(agreed) >= wanted or tried >= 3 * wanted

    for point in _tried(claim, printed, space, enough):
        tried += 1
        verdict, point = _best(claim, space, point, compare)
        if verdict == "wrong" and _is_another_root(claim, printed, space, point):
            elsewhere += 1
            continue
        if verdict == "wrong" and _is_astray(claim, printed, space, point):
            astray = astray or point
        # The root that it gives may have escaped the search.
        elif verdict == "wrong" and (claim.every or len(_roots(claim, space, point)) >= count):
            return Outcome("wrong", _difference(quantity, printed, point), "sampled", tuple(agreed), point)
        near = near or (point if verdict == "approximate" else None)
        agreed += [point] if verdict in ("holds", "approximate") else []
    if elsewhere and not agreed:
        return Outcome("unchecked", _ANOTHER_ROOT)
    if astray and not elsewhere and len(agreed) < min(_SEVERAL, wanted):
        return Outcome("wrong", _difference(quantity, printed, astray), "sampled", tuple(agreed), astray)
    if len(agreed) < min(LEAST, wanted):
        return too_few(claim, space, tried, len(agreed), min(LEAST, wanted))
    where = "at the given point" if single else f"at {min(len(agreed), wanted)} seeded points{locus(space)}"
    method = "computed" if single else "sampled"
    if near:
        return _naming(
            Outcome("approximate", f"Misses its last digits, but is within 0.1% {where}.", method, (), near),
            root,
        )
    accuracy = "its printed digits" if rounded else f"{DIGITS} digits"
    return _naming(Outcome("holds", f"Agrees to {accuracy} {where}.", method, tuple(agreed)), root)


def _tried(claim: Claim, printed: Node, space: Space, enough: Callable[[], bool]) -> Iterator[Point]:
    """Seeded points until they are enough, and then the draws at which double precision sees a difference."""
    assert claim.quantity is not None
    for point in admissible(claim, space):
        yield point
        if enough():
            break
    if len(batch := space.drawn) and not space.single:
        theirs, ours = (
            np.asarray(batch.terms(term)) + np.zeros(len(batch)) for term in (printed, claim.quantity)
        )
        agrees = ~(abs(theirs - ours) > _SUSPECT * (abs(theirs) + abs(ours)))
        yield from islice(
            admissible(claim, space, batch[~np.isin(batch.seeds, batch.seeds[agrees])]), _SUSPECTS
        )


def _compare(quantity: Node, printed: Node, point: Point, rounded: bool) -> str:
    gap = point.gap(printed, quantity)
    if not gap.is_finite():
        return ""
    if is_zero(gap) or (rounded and digits.within(gap, digits.allowance(printed, point))):
        return "holds"
    near = rounded and digits.within(gap, digits.allowance(printed, point, near=True))
    return "approximate" if near else "wrong"


def _difference(quantity: Node, printed: Node, point: Point) -> str:
    share = float(abs(point.gap(printed, quantity) / point(quantity)))
    return "Differs from the derived value" + (
        f", by a relative {share:.2g}." if share < digits.NEAR else "."
    )
