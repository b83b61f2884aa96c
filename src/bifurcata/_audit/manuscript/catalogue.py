"""The derived quantities that a formula is compared with when nothing else says what it is."""

from math import factorial, prod

from bifurcata._audit.claims.system import generic
from bifurcata._audit.manuscript import conventions
from bifurcata._audit.manuscript.hypotheses import (
    ORDER,
    coefficient,
    exponents,
)
from bifurcata._audit.manuscript.values import Sampler, Values, Where, agree
from bifurcata.derive.model.definition import Definition


def catalogue(sampler: Sampler, model: Definition, where: Where) -> list[str]:
    """The quantities that papers print, the commonest first."""
    n = len(model.state)
    taylor = [(k, p) for p in exponents(n, range(1, (ORDER if n <= 3 else 1) + 1)) for k in range(n)]
    mixed = [(k, (*p, 1)) for p in exponents(n, range(ORDER if n <= 3 else 0)) for k in range(n)]
    found = [*model.state_names, *(coefficient(model, k, p) for k, p in taylor[: n * n]), *_spectral(n)]
    found += [coefficient(model, k, p, where.vary) for k, p in taylor[n * n :] + mixed * bool(where.vary)]
    found += [f"{f}*{coefficient(model, k, p)}" for k, p in taylor if (f := prod(map(factorial, p))) > 1]
    found += [f"derived({name})" for name in conventions.steps_on(where.on, generic(n))]
    return [each for each in found if varies(sampler.derived(where, each))]


def _spectral(n: int) -> list[str]:
    names = [*conventions.steps_on("", generic(n), first=True), *(f"multiplier{k + 1}" for k in range(n))]
    planar = ["derived(trace)^2 - 4*derived(det)", "sqrt(derived(det))", "derived(det) - 1"] * (n == 2)
    return [*(f"derived({name})" for name in names), "-derived(trace)", *planar]


def varies(values: Values) -> bool:
    """A constant equals too many quantities to say which it is."""
    finite = [value for value in values if value == value]
    return not all(agree(value, finite[0]) for value in finite)
