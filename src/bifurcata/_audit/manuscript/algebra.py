"""The projection formulas' notation, in the words of a claim file: ⟨p, B(q, q)⟩, (I - J)⁻¹ and (a, b)ᵀ."""

import re

from bifurcata._audit.claims import vectors
from bifurcata._audit.manuscript.statements import MATRIX, Statement, items
from bifurcata.derive.language.tree import Node

#: The names of eigenvectors.
VECTOR = re.compile(r"[qp](?:_(?:\d|hat))*")

_HATTED = re.compile(r"\\hat\{([IJBCpf]|\\mu)\}")
_BOLD = re.compile(r"\\math(?:bf|bb) *(?:\{ *([pqABCIJ]) *\}|([pqABCIJ]))")
_RESOLVENT = re.compile(r"\([^()]{0,30}\bI(?![A-Za-z])[^()]{0,30}\) *\^\{-1\} *(?=[Bf])")
_LEFT, _RIGHT = r"(?:\\left *|\\[bB]igg?l? *)?", r"(?:\\right *|\\[bB]igg?r? *)?"
_OPENING = re.compile(rf"{_LEFT}\\langle *(?P<adjoint>p(?= *,))?|{_RIGHT}\\rangle")
_LETTER = re.compile(
    r"(?<![\\A-Za-z_])(?:(?P<form>[BC])(?= *(?:\\left|\\[bB]igg?l?)?\()|(?P<rate>[Jf])_\{\\mu\}"
    r"|(?P<identity>I)(?:_\{?[n\d]\}?)?|[AJV])(?![A-Za-z_])"
)
_LAST_BRACKET = re.compile(r"(?:\\left|\\[bB]igg?l?)? *\(")


def word(name: str) -> str:
    """LaTeX for a name of several letters."""
    return " \\mathtt{" + name.replace("_", "\\_") + "}"


def is_projection(text: str) -> bool:
    return "\\langle" in text or _RESOLVENT.search(text) is not None


def spelled_out(text: str) -> str:
    """Whatever a paper gives for them, p is the adjoint of its q, and B and C are the map's derivatives."""
    if not is_projection(text):
        return text

    text = _BOLD.sub(r" \1\2", text)
    # A hat parts these letters from the model's own.
    text, q = _HATTED.sub(r"\1", text), "\\hat{q}" if "\\hat{q}" in text else "q"

    def bracket(match: re.Match[str]) -> str:
        adjoint = f"{word('adjoint')}({q})" * bool(match["adjoint"])
        return ")" if match[0].endswith("rangle") else f"{word('inner')}({adjoint}"

    def letter(match: re.Match[str]) -> str:
        if match["form"]:
            return word("bilinear" if match["form"] == "B" else "trilinear")
        rate = {"J": "jacobian_rate", "f": "map_rate"}.get(match["rate"])
        return word(rate or ("identity" if match["identity"] else "jacobian"))

    return _OPENING.sub(bracket, _LETTER.sub(letter, text))


def meanings(state: tuple[str, ...], vary: str) -> dict[str, str]:
    """What the names in those formulas stand for, where the paper gives no formula for them."""
    return {
        "q": "derived(eigenvector)",
        "lambda": "derived(critical)",
        "jacobian": "derived(jacobian)",
        "identity": "derived(identity)",
        "jacobian_rate": f"diff(derived(jacobian), {vary})",
        "map_rate": f"vector({', '.join(f'coeff({x}, {vary})' for x in state)})",
    }


def as_vector(side: str, statement: Statement, n: int) -> str:
    """A side that ends in a row or a column of n entries, with that as a call."""
    cells = [cell for matrix in statement.matrices_in(side)[-1:] for row in matrix for cell in row]
    endings = [(side.rfind(MATRIX), cells)]
    endings += [
        (match.start(), items(side[match.start() :].strip())) for match in _LAST_BRACKET.finditer(side)
    ]
    start, cells = next(((start, cells) for start, cells in endings if len(cells) == n), (0, []))
    return f"{side[:start]}{word('vector')}({', '.join(cells)})" if cells else side


def is_vector(tree: Node) -> bool:
    """Whether a formula is one that `as_vector` has made."""
    return any(node.operation == "vector" for node in tree.walk())


def has_vectors(tree: Node) -> bool:
    return any(node.operation in vectors.functions(0) for node in tree.walk())
