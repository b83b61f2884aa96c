"""What a claim takes for granted: that its state is fixed, its locus a bifurcation, and its T right."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from bifurcata._audit.checks import digits
from bifurcata._audit.checks.formulas import admissible
from bifurcata._audit.checks.outcome import Outcome
from bifurcata._audit.claims.codimension_two import coefficients
from bifurcata._audit.claims.coordinates import complex_column, dependent, is_of_a_pair
from bifurcata._audit.claims.records import Claim, Setting, locus_test
from bifurcata._audit.claims.system import coefficient_symbol
from bifurcata._audit.claims.vocabulary import TYPES, bifurcation_of, derived
from bifurcata._audit.points.point import Point, is_zero
from bifurcata._audit.points.sampling import Space
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.numbers.balls import excludes_zero

#: A supposition fails if it is true at fewer than the second number of the first few points. At one or two
#: it may be true by the coincidence of round values.
_TRIED, _ENOUGH = 12, 3
_NO_EIGENVECTOR = "q is no eigenvector of the critical multiplier"


class _Supposition(NamedTuple):
    equations: list[tuple[Node, Node]]
    failure: str
    #: The terms in which rounded decimals would account for a failure.
    source: tuple[Node, ...]
    verdict: str = "wrong"


def unfounded(claim: Claim, space: Space) -> Outcome | None:
    """The finding on a claim that supposes something false."""
    typed = (part for term in claim.terms for part in term.reach() if part.kind == "alias")
    if any(part.name in TYPES for part in typed) and claim.setting.system.conservation:
        return Outcome("unchecked", claim.setting.system.conservation)
    for equations, failure, source, verdict in _suppositions(claim):
        points = list(islice(admissible(claim, space), 1 if space.single else _TRIED))

        def is_false(point: Point, equations: list[tuple[Node, Node]] = equations) -> bool:
            return any(excludes_zero(point.gap(*sides)) for sides in equations)

        failures = [p for p in points if is_false(p) and all(map(is_false, space.rivals(p)))]
        rounded = any(any(digits.decimals(term)) for term in source)
        if (
            failures
            and len(points) - len(failures) < min(_ENOUGH, len(failures))
            and not (rounded and _is_near(equations, failures[0]))
        ):
            if (
                isinstance(claim.setting.on, Node)
                and "bifurcation" in failure
                and is_zero(failures[0](derived("jury1")))
            ):
                return Outcome(
                    "unchecked", f'{failure} There is a multiplier 1; write on = "transcritical" or "fold".'
                )
            statement = make("and", *(make("compare", *sides, name="==") for sides in equations))
            return Outcome(
                verdict, failure, "computed" * (verdict == "wrong"), (), failures[0], supposition=statement
            )
    return None


def is_fixed(point: Point) -> bool:
    return all(is_zero(point.gap(*sides)) for sides in fixed_point_equations(point.setting))


def _is_near(equations: list[tuple[Node, Node]], point: Point) -> bool:
    """Whether equations miss by no more than numbers of two or three digits would make them."""
    return not any(
        abs(point.gap(a, b)) > 10 * float(digits.NEAR) * (abs(point(b)) if point(b) != 0 else 1)
        for a, b in equations
    )


def fixed_point_equations(setting: Setting) -> list[tuple[Node, Node]]:
    state = setting.system.model.state_names
    images = (
        make("derived", name=f"next({x})", meaning=coefficient_symbol(k, (0,) * len(state), {}))
        for k, x in enumerate(state)
    )
    return [(image, make("input", name=x)) for image, x in zip(images, state, strict=True)]


def _suppositions(claim: Claim) -> Iterator[_Supposition]:
    setting, parts = claim.setting, [part for term in claim.terms for part in term.reach()]
    equations = fixed_point_equations(setting)
    if isinstance(setting.state, tuple) and (setting.on or any(_is_local(part, equations) for part in parts)):
        yield _Supposition(equations, "The given state is not a fixed point.", setting.state)
    names = [part.name for part in parts if part.kind in ("derived", "spectral", "framed")]
    if isinstance(setting.on, Node):
        for kind in dict.fromkeys(filter(None, map(bifurcation_of, names))):
            failure = f"Where {setting.on} there is no {kind.title} bifurcation."
            yield _Supposition([(locus_test(kind, setting.system.n), number(0))], failure, (setting.on,))
    for scaled in coefficients(make("list", *claim.terms))[:1]:
        q = scaled.children[: setting.system.n]
        residual = make("spectral", *q, name="eigenvector_residual")
        yield _Supposition([(residual, number(0))], f"The declared {_NO_EIGENVECTOR}.", q, "unchecked")
    if claim.frame and claim.frame.columns and claim.columns:
        pair, (q, *rest) = (
            is_of_a_pair(next(n for term in claim.terms for n in dependent(term))),
            claim.columns,
        )
        if pair and rest:
            q, rest = complex_column(q, rest[0]), []
        residuals = [
            make("spectral", *q, name="eigenvector_residual"),
            *(make("spectral", *other, name="other_residual") for other in rest),
        ]
        key = (
            _NO_EIGENVECTOR
            if len(claim.frame.columns) == 1
            else "T does not bring the Jacobian into its normal form"
        )
        source = tuple(entry for column in claim.frame.columns for entry in column)
        yield _Supposition(
            [(residual, number(0)) for residual in residuals], f"The declared {key}.", source, "unchecked"
        )


def _is_local(part: Node, equations: list[tuple[Node, Node]]) -> bool:
    """Whether a name belongs to the linearisation or the expansion about a fixed point."""
    if part.kind == "derived":
        return part not in dict(equations) and not part.meaning.name.startswith("define|")
    return part.kind == "spectral" or part.name == "converges"
