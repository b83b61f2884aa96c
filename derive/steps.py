"""The vocabulary of a derivation: derived names, and definitions of one in terms of earlier ones."""

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy

#: Exponents of a monomial: one for each state variable and, in a mixed term, a last one for the parameter.
Powers = tuple[int, ...]


class Derived(sympy.Symbol):
    """A name of ours. It never equals a model's own symbol, even one that is also called L or alpha."""


class Step(NamedTuple):
    """One definition."""

    symbol: sympy.Symbol
    expression: sympy.Expr


def monomials(dimension: int, orders: Iterable[int]) -> list[Powers]:
    """The monomials of the given orders: 1, x, y, x², xy, y², …"""
    return [
        tuple(choice.count(i) for i in range(dimension))
        for order in orders
        for choice in combinations_with_replacement(range(dimension), order)
    ]


def indexed(letter: str, powers: Powers) -> Derived:
    return Derived(f"{letter}_{''.join(map(str, powers))}")


def coefficient(equation: int, powers: Powers) -> Derived:
    """The Taylor coefficient of a monomial in an equation counted from 0: f1_20 for x² in the first."""
    return indexed(f"f{equation + 1}", powers)


def jacobian(dimension: int) -> sympy.ImmutableMatrix:
    """The Jacobian, written in Taylor coefficients."""
    units = monomials(dimension, [1])
    return sympy.ImmutableMatrix(dimension, dimension, lambda i, j: coefficient(int(i), units[j]))


def monomial(variables: Sequence[sympy.Expr], powers: Powers) -> sympy.Expr:
    return sympy.Mul(*(variable**power for variable, power in zip(variables, powers, strict=True)))


def expansion(expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> dict[Powers, sympy.Expr]:
    """The coefficients of a polynomial in `variables`, by monomial."""
    others = sorted(expression.free_symbols - set(variables), key=str)
    domain = sympy.QQ_I if expression.has(sympy.I) else sympy.QQ
    ring = sympy.ring([*variables, *others], domain)[0]
    found: dict[Powers, list[sympy.Expr]] = {}
    for powers, number in ring(expression).terms():
        term = domain.to_sympy(number) * monomial(others, powers[len(variables) :])
        found.setdefault(powers[: len(variables)], []).append(term)
    return {powers: sympy.Add(*terms) for powers, terms in found.items()}
