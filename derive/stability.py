"""The characteristic polynomial of the Jacobian, and Jury's conditions for its roots to lie in |λ| < 1."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import sympy

from bifurcata.derive.steps import Derived, Step, jacobian

trace, det, multiplier = Derived("trace"), Derived("det"), Derived("lambda")


@dataclass(frozen=True)
class Stability:
    steps: tuple[Step, ...]
    #: The characteristic polynomial, in `multiplier`.
    polynomial: sympy.Expr
    #: A fixed point is a sink if and only if all of these are positive.
    conditions: tuple[sympy.Symbol, ...]


@cache
def stability(n: int) -> Stability:
    """Steps from the Jacobian's entries to the conditions jury1, jury2, …"""
    steps, c = _characteristic(jacobian(n))
    polynomial = sympy.Add(*(c[k] * multiplier ** (n - k) for k in range(n + 1)))
    conditions = [polynomial.subs(multiplier, 1), (-1) ** n * polynomial.subs(multiplier, -1)]
    if n == 2:
        conditions.append(1 - det)
    elif n > 2:
        # Each row of Jury's table is the polynomial of one degree less that Schur's transform gives.
        conditions.append(1 - c[n] ** 2)
        for row in range(1, n - 1):
            entries = [c[0] * c[k] - c[-1] * c[-1 - k] for k in range(len(c) - 1)]
            c = [Derived(f"b{row}_{k}") for k in range(len(entries))]
            steps += map(Step, c, entries)
            conditions.append(c[0] ** 2 - c[-1] ** 2)
    names = tuple(Derived(f"jury{k + 1}") for k in range(len(conditions)))
    return Stability((*steps, *map(Step, names, conditions)), polynomial, names)


def _characteristic(matrix: sympy.ImmutableMatrix) -> tuple[list[Step], list[sympy.Expr]]:
    """Steps for trace and det, and the coefficients c[k] of λ^(n - k)."""
    n = matrix.rows
    steps = [Step(trace, matrix.trace())]
    c = [sympy.S.One, -trace]
    if n <= 2:
        return [*steps, Step(det, matrix.det())], [*c, det][: n + 1]
    sums = [trace, *(Derived(f"s{k}") for k in range(2, n + 1))]
    for k in range(2, n + 1):
        if n <= 4:
            minors = (matrix.extract(rows, rows).det("laplace") for rows in combinations(range(n), k))
            value = sympy.expand((-1) ** k * sympy.Add(*minors))
        else:
            # Newton's identities: the n! terms of the determinant are never written out.
            steps.append(Step(sums[k - 1], sympy.Trace(sympy.MatPow(matrix, k))))
            total = sympy.Add(*(c[i] * sums[k - 1 - i] for i in range(k)))
            value = sympy.Mul(sympy.Rational(-1, k), total, evaluate=False)
        c.append(Derived(f"c{k}"))
        steps.append(Step(c[k], value))
    return [*steps, Step(det, (-1) ** n * c[n])], c
