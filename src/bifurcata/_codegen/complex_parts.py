"""Write complex definitions as pairs of real ones, without expanding anything."""

from collections.abc import Iterable
from functools import reduce

import sympy

from bifurcata.derive.steps import Derived, Step

Pair = tuple[sympy.Expr, sympy.Expr]
_ZERO = sympy.S.Zero


def split(steps: Iterable[Step]) -> list[Step]:
    """Replace each complex name z by "re z" and "im z". Names that are not defined here are real."""
    found: list[Step] = []
    pairs: dict[sympy.Expr, Pair] = {sympy.I: (_ZERO, sympy.S.One)}
    for symbol, expression in steps:
        parts = _parts(expression, pairs)
        if parts[1] == 0:
            found.append(Step(symbol, parts[0]))
        else:
            pairs[symbol] = Derived(f"re {symbol}"), Derived(f"im {symbol}")
            found += map(Step, pairs[symbol], parts)
    return found


def _parts(expression: sympy.Expr, pairs: dict[sympy.Expr, Pair]) -> Pair:
    if expression in pairs or not expression.args:
        return pairs.get(expression, (expression, _ZERO))
    arguments = [_parts(argument, pairs) for argument in expression.args]
    a, b = arguments[0]
    if expression.is_Add:
        return sympy.Add(*(re for re, _ in arguments)), sympy.Add(*(im for _, im in arguments))
    if expression.is_Mul:
        return reduce(_times, arguments)
    if isinstance(expression, sympy.conjugate):
        return a, -b
    if isinstance(expression, sympy.re):
        return a, _ZERO
    if b == 0:
        return expression.func(*(re for re, _ in arguments)), _ZERO
    base = (a, b) if expression.exp > 0 else (a / (a**2 + b**2), -b / (a**2 + b**2))
    return reduce(_times, [base] * abs(int(expression.exp)))


def _times(z: Pair, w: Pair) -> Pair:
    return z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]
