"""Vectors and matrices in a claim, as in the projection formulas. Each is taken apart into its entries.

So nothing that evaluates a claim meets one. A term keeps the text in which it was typed as its name.
"""

from collections.abc import Callable, Iterable
from itertools import product
from math import factorial, prod

from bifurcata._audit.claims.system import System, coefficient_symbol, coefficient_text
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.tree import Node, make, number

NAMES = ("jacobian", "identity", "eigenvector")
_FUNCTIONS = {"adjoint": 1, "inner": 2, "bilinear": 2, "trilinear": 3}
#: The trilinear form has n⁴ terms.
_MAX_VARIABLES = 8

Entries = tuple[Node, ...]


def functions(n: int) -> dict[str, int]:
    """The number of arguments of each, for a model of n variables."""
    return {"vector": n, **_FUNCTIONS}


def is_array(term: Node) -> bool:
    return term.core.kind in ("vector", "matrix", "inverse")


def named(name: str, system: System) -> Node:
    """One of `NAMES`."""
    indices = range(system.n)
    if name == "eigenvector":
        meaning = make("vector", *(make("spectral", number(k), name="right") for k in indices))
    else:
        entry = _derivative if name == "jacobian" else lambda _, i, j: number(int(i == j))
        meaning = make("matrix", *(make("vector", *(entry(system, i, j) for j in indices)) for i in indices))
    return make("claim", name=name, meaning=meaning)


def taken_apart(term: Node, system: System) -> Node:
    """An operation on terms, of which some may be vectors or matrices."""
    called = term.operation in functions(system.n)
    if not called and not any(map(is_array, term.children)):
        return term
    if system.n > _MAX_VARIABLES:
        raise BifurcataError(f"vectors are for at most {_MAX_VARIABLES} variables")
    text = str(term) if term.kind == "call" else f"({term})"
    meaning = _called(term, system) if called else _combined(term)
    return make("claim", name=text, meaning=meaning)


def _called(term: Node, system: System) -> Node:
    indices = range(system.n)
    if term.name == "vector":
        if any(map(is_array, term.children)):
            raise BifurcataError("a vector's entries are numbers")
        return make("vector", *term.children)
    if any(child.core.kind != "vector" for child in term.children):
        raise BifurcataError(f"{term.name} takes vectors")
    u, *others = vectors = [child.core.children for child in term.children]
    if term.name == "inner":
        return _dot((make("call", x, name="conj") for x in u), *others)
    if term.name == "adjoint":
        return make("vector", *(make("spectral", number(k), *u, name="left") for k in indices))

    def form(i: int) -> Node:
        terms = (
            make("product", _derivative(system, i, *by), *(v[k] for v, k in zip(vectors, by, strict=True)))
            for by in product(indices, repeat=len(vectors))
        )
        return make("sum", *terms)

    return make("vector", *map(form, indices))


def _combined(term: Node) -> Node:
    first, *rest = parts = [child.core if is_array(child) else child for child in term.children]
    alike = all(part.kind == first.kind != "inverse" for part in parts)
    if term.kind == "product":
        result = parts.pop()
        while parts:
            result = _product(parts.pop(), result)
        return result
    if term.kind == "power" and first.kind == "matrix" and str(rest[0]) == "-1":
        return make("inverse", *first.children)
    if alike and term.kind == "compare" and term.name == "==" and first.kind == "vector":
        sides = (
            [make("claim", name=f"{side}[{k}]", meaning=x) for k, x in enumerate(side.core.children, 1)]
            for side in term.children
        )
        return make("and", *map(term.with_children, zip(*sides, strict=True)))
    if alike and term.operation in ("sum", "negative", "conj", "re", "im"):
        return _entrywise(term.with_children, *parts)
    if term.operation in ("diff", "subs") and first.kind != "inverse" and not any(map(is_array, rest)):
        return _entrywise(lambda entries: term.with_children((*entries, *rest)), first)
    raise BifurcataError("this has no meaning for these vectors or matrices")


def _product(left: Node, right: Node) -> Node:
    if not is_array(left) or not is_array(right):
        scalar, other = sorted((left, right), key=is_array)
        if other.kind != "inverse":
            return _entrywise(lambda entries: make("product", scalar, *entries), other)
    elif left.kind == "matrix" and right.kind == "vector":
        return make("vector", *(_dot(row.children, right.children) for row in left.children))
    elif left.kind == "inverse" and right.kind == "vector":
        given = [*right.children, *(entry for row in left.children for entry in row.children)]
        indices = range(len(right.children))
        return make("vector", *(make("spectral", number(k), *given, name="solved") for k in indices))
    raise BifurcataError("a matrix or its inverse multiplies a vector; for two vectors write inner(u, v)")


def _entrywise(operation: Callable[[Entries], Node], *parts: Node) -> Node:
    if not is_array(parts[0]):
        return operation(parts)
    entries = zip(*(part.children for part in parts), strict=True)
    return make(parts[0].kind, *(_entrywise(operation, *each) for each in entries))


def _dot(left: Iterable[Node], right: Iterable[Node]) -> Node:
    return make("sum", *(make("product", *pair) for pair in zip(left, right, strict=True)))


def _derivative(system: System, equation: int, *by: int) -> Node:
    powers = tuple(map(by.count, range(system.n)))
    symbol = coefficient_symbol(equation, powers, {})
    term = make("derived", name=coefficient_text(symbol, system), meaning=symbol)
    factor = prod(map(factorial, powers))
    return make("product", number(factor), term) if factor > 1 else term
