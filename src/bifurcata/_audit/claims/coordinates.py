"""A paper's own coordinates. The normal forms' names are the derivation's formulas with another T in them."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

import sympy

from bifurcata._audit.claims.system import generic
from bifurcata._audit.claims.terms import substituted
from bifurcata._audit.claims.vocabulary import derived
from bifurcata.derive.language.from_sympy import tree
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.normal_forms import flip
from bifurcata.derive.normal_forms.neimark_sacker import alpha
from bifurcata.derive.stability import multiplier
from bifurcata.derive.steps import indexed, jacobian, monomials

_OF_A_PAIR = re.compile(r"[FG]_\d\d|xi\d\d|L")
_OF_A_REAL_MULTIPLIER = re.compile(r"p[hs]i_\d+|[ldk]\d")
_T = tuple(flip.T)

Column = tuple[Node, ...]


@dataclass(frozen=True)
class Frame:
    """The columns of T, or an eigenvector q alone. With neither, it is the derivation's own."""

    columns: tuple[Column, ...] = ()


def dependent(term: Node) -> list[Node]:
    """The names in a term whose values depend on the coordinates."""
    parts = (part for part in term.reach() if part.kind in ("derived", "spectral", "framed"))
    return [
        part
        for part in parts
        if _OF_A_PAIR.fullmatch(part.name) or _OF_A_REAL_MULTIPLIER.fullmatch(part.name)
    ]


def depends_on_frame(text: str) -> bool:
    """The same question of a quantity's text."""
    names = re.findall(r"\w+", text)
    return any(_OF_A_PAIR.fullmatch(name) or _OF_A_REAL_MULTIPLIER.fullmatch(name) for name in names)


def is_of_a_pair(name: Node) -> bool:
    return _OF_A_PAIR.fullmatch(name.name) is not None


def framed(term: Node, columns: tuple[Column, ...]) -> Node:
    """A term in the coordinates of a complete frame: T in the plane, and otherwise q."""
    names = set(dependent(term))
    return (
        substituted(term, lambda node: _in_frame(node, columns) if node in names else None)
        if columns
        else term
    )


def ratio(entry: int, unit: int) -> Node:
    """An entry of the critical eigenvector, when another one is 1."""
    return number(1) if entry == unit else make("spectral", name="eigenvector", meaning=(entry, unit))


def real_columns(q: Column) -> tuple[Column, ...]:
    """The T of x = z·q + z̄·q̄ with z = u + iv."""
    parts = ((2, "re"), (-2, "im"))
    return tuple(
        tuple(make("product", number(k), make("call", x, name=part)) for x in q) for k, part in parts
    )


def complex_column(first: Column, second: Column) -> Column:
    """The q of which these are the `real_columns`."""
    turned = (make("product", make("constant", name="i"), number(-1), entry) for entry in second)
    return tuple(
        make("product", number("1/2"), make("sum", a, b)) for a, b in zip(first, turned, strict=True)
    )


def _in_frame(node: Node, columns: tuple[Column, ...]) -> Node:
    if node.kind == "framed":
        return node
    if node.kind == "spectral":
        meaning = make("spectral", *(entry for column in columns for entry in column), name=node.name)
    else:
        meaning = (
            _formula(node.meaning, columns)
            if len(columns[0]) == 2
            else make("spectral", *columns[0], name=node.name)
        )
    return make("framed", name=node.name, meaning=meaning)


@lru_cache(maxsize=4096)
def _formula(symbol: sympy.Symbol, columns: tuple[Column, ...]) -> Node:
    if symbol in _T:
        row, column = divmod(_T.index(symbol), 2)
        return columns[column][row]
    if not _depends(symbol):
        return derived(symbol.name)
    return substituted(
        tree(_steps()[symbol]), lambda n: _formula(n.meaning, columns) if n.kind == "name" else None
    )


@cache
def _depends(symbol: sympy.Symbol) -> bool:
    return symbol in _T or (symbol in _steps() and any(map(_depends, _steps()[symbol].free_symbols)))


@cache
def _steps() -> dict[sympy.Symbol, sympy.Expr]:
    """The flip's change of coordinates is a general one, so it serves a pair too. T decides the sign of β."""
    turned = (flip.T.adjugate() * jacobian(2) * flip.T)[1, 0] / flip.T.det()
    terms = {
        indexed(letter, powers): indexed(name, (*powers, 0))
        for letter, name in (("F", "phi"), ("G", "psi"))
        for powers in monomials(2, [2, 3])
    }
    return generic(2) | terms | {multiplier: alpha + sympy.I * turned}
