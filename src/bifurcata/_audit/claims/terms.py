"""The terms of a claim: trees of the one language, with their names resolved.

Their leaves are "input" (a state variable or a parameter), "symbol" (free), "derived" (`meaning` is a
symbol of the derivation), "spectral", "fact" and `NAMES`.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache

from bifurcata._audit.claims import vectors
from bifurcata.derive.language import syntax
from bifurcata.derive.language.functions import CLAIM_FUNCTIONS
from bifurcata.derive.language.tree import CONNECTIVES, Node, make

ORBIT_FACTS = ("converges", "closed_curve", "chaos", "extinct", "diverges")
LIMITS = ("limsup", "liminf")
#: The kinds of name that stand for a term: a shorthand, an earlier claim's quantity, and a derived name in
#: a paper's own coordinates.
NAMES = ("alias", "claim", "framed")
#: The name `multiplier`, which stands for one of any rank.
ANY_MULTIPLIER = make("spectral", name="multiplier")
#: These act on the model or on a formula, and not on values, so they have no row in the table of functions.
_OPERATORS = {"next": 1, "derived": 1, "coeff": 2, "diff": 2, "subs": 3, **dict.fromkeys(LIMITS, 1)}
_FUNCTIONS = CLAIM_FUNCTIONS | _OPERATORS
_PLAIN, _WORD = re.compile(r"[-+*/^(),.<>=! \w]*", re.ASCII), re.compile(r"[A-Za-z_]\w*")


def parse(text: str) -> Node:
    """The tree of a claim's formula or condition."""
    return syntax.parse(text, _FUNCTIONS, conditions=True)


def read(text: str, names: tuple[str, ...], state: tuple[str, ...], *, at_rest: bool) -> tuple[Node, str]:
    """The same for a formula as it was typed or pasted, with plain text for it."""
    words = set(_WORD.findall(text))
    # A file's claims repeat their shorthands. Where each word is known, the other names make no difference.
    if _PLAIN.fullmatch(text) and words <= {*names, *_FUNCTIONS, *CONNECTIVES, "not"}:
        names = tuple(name for name in names if name in words or name in state)
    return _read(text, names, state, at_rest)


@lru_cache(maxsize=4096)
def _read(text: str, names: tuple[str, ...], state: tuple[str, ...], at_rest: bool) -> tuple[Node, str]:
    declared = syntax.Declared(names, state, at_rest=at_rest)
    free = {name: count for name, count in vectors.functions(len(state)).items() if name not in declared}
    return syntax.read(text, declared, _FUNCTIONS | free, conditions=True)


@lru_cache(maxsize=2**14)
def orbit_parts(term: Node) -> list[Node]:
    """The parts whose values need an orbit to be followed."""
    names = (*ORBIT_FACTS, *LIMITS, "period", "lyapunov")
    return [part for part in term.reach() if part.kind in ("fact", "call") and part.name.startswith(names)]


def on_orbit(term: Node) -> bool:
    return bool(orbit_parts(term))


def difference(left: Node, right: Node) -> Node:
    return make("sum", left, make("negative", right))


def substituted(term: Node, new: Callable[[Node], Node | None]) -> Node:
    """A term in which some nodes are replaced, behind its names too."""

    @cache
    def rebuilt(node: Node) -> Node:
        if (found := new(node)) is not None:
            return found
        meaning = rebuilt(node.meaning) if isinstance(node.meaning, Node) else node.meaning
        return make(node.kind, *map(rebuilt, node.children), name=node.name, meaning=meaning)

    return rebuilt(term)


def unranked(term: Node, multiplier: Node, printed: Node, n: int) -> Node:
    """The term for whichever multiplier brings it nearest to a printed formula."""

    return make(
        "claim",
        name=str(term),
        meaning=make("spectral", printed, *by_rank(term, multiplier, n), name="nearest"),
    )


def by_rank(term: Node, multiplier: Node, n: int) -> list[Node]:
    """The term for each of the multipliers in turn."""

    def variant(k: int) -> Node:
        return substituted(
            term, lambda node: make("spectral", name=f"multiplier{k + 1}") if node is multiplier else None
        )

    return list(map(variant, range(n)))
