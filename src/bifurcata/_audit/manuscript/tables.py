"""A table of fixed points' types, as the sentences that it stands for. The text has `sentences`' marks."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

from bifurcata._audit.manuscript.passages import Passage

_TABLE = re.compile(
    r"\\begin\{(table|tabular)\*?\}.{0,20000}?\\end\{\1\*?\}|(?:\|[^\n]*\|[ \t]*(?:\n|$)){3,}", re.DOTALL
)
_CAPTION = re.compile(r"\\caption\{((?:[^{}]|\{[^{}]*\})*)\}")
_CITATION = re.compile(
    r"(?:(?P<head>\b(?:If|When|For) [^.;,]{0,99}(?:, ⟨[^.;,]{0,99}){0,9},)[^.;]{0,300}?)?"
    r"\bTable[~\s]*(?:\\ref\{(?P<label>[^{}]*)\}|\d+(?![\d*]|\.\*\*))[^.;:]{0,200}[.;:]"
)
_LAYOUT = re.compile(
    r"\\(?:multirow\{.*?\}\{.*?\}|c(?:mid)?(?:line|rule)\{.*?\}|hline|[a-z]+rule|text(?:bf|it))|[{}*]"
)
_TYPE = re.compile(
    r"(?i)(?:an? )?(sink|source|saddle|non-? ?hyperbolic|(?:un)?stable(?: node| focus)?)(?: point)?"
)
_TESTS = re.compile(r"⟨\d+⟩(?:(?:,| and| or) ⟨\d+⟩){0,5}")
#: A cell that puts no condition: it is empty, or has the number of a case.
_IDLE = re.compile(r"(?i)|any|[-–—]+|\(?(?:[\d.]+|[ivx]+|[a-f])\)?")
_MULTIPLIER = re.compile(r"\\lambda_|\|\s*\\mu_")
#: Of the conditions in one row.
_MAX_CELLS = 4


def written_out(text: str, passages: Sequence[Passage]) -> str:
    """The rows follow the sentence that cites their table, under its hypothesis, or take its place."""
    told = {table: rows for table in _TABLE.finditer(text) if (rows := list(_rows(table[0], passages)))}
    edits = {table.span(): " ".join([".", *rows]) for table, rows in told.items()}
    for citation in _CITATION.finditer(text) if told else ():
        label = f"\\label{{{citation['label']}}}"
        cited = (t for t in told if (label in t[0] if citation["label"] else t.start() > citation.start()))
        if (
            (table := next(cited, None))
            and edits[table.span()]
            and not any(a <= citation.end() < b for a, b in edits)
        ):
            edits[table.span()] = ""
            edits[citation.end(), citation.end()] = "".join(
                f" {citation['head'] or ''} {row}" for row in told[table]
            )
    for (start, end), new in sorted(edits.items(), reverse=True):
        text = f"{text[:start]}{new} {text[end:]}"
    return text


def _rows(table: str, passages: Sequence[Passage]) -> Iterator[str]:
    """A row ends in a type, or the types head the columns. An empty cell has the condition above it."""
    caption = re.findall(r"⟨\d+⟩", " ".join(_CAPTION.findall(table)))
    heads, above = list[str](), list[str]()
    for cells in _cells(table):
        if sum(map(bool, map(_TYPE.fullmatch, cells))) > 1:
            heads = cells
        elif heads and re.fullmatch(r"‹\d+›", cells[0]):
            for head, cell in zip(heads, cells, strict=False):
                yield from _sentences(cells[0], head, [*caption, cell])
        elif _TYPE.fullmatch(cells[-1]):
            first = next(k for k, cell in enumerate(cells) if cell)
            above = [*above[:first], *cells[first:-1]]
            point = next((cell for cell in above if re.fullmatch(r"‹\d+›", cell)), "it")
            tests = [
                c for c in above if not (c == point or _IDLE.fullmatch(c) or _on_multipliers(c, passages))
            ]
            yield from _sentences(point, cells[-1], [*caption, *tests])


def _cells(table: str) -> Iterator[list[str]]:
    if table.startswith("|"):
        rows = [line.strip()[1:-1].split("|") for line in table.splitlines()]
    else:
        rows = [line.split("&") for line in re.split(r"\\\\(?:\[.*?\])?", table)]
    return ([" ".join(_LAYOUT.sub(" ", cell).split()) for cell in row] for row in rows)


def _sentences(point: str, told: str, tests: list[str]) -> Iterator[str]:
    kind = _TYPE.fullmatch(told)
    if kind and 0 < len(tests) <= _MAX_CELLS and all(map(_TESTS.fullmatch, tests)):
        for case in product(*(cell.split(" or ") for cell in tests)):
            yield f"{point} is {kind[1].lower()} if {' and '.join(case)}."


def _on_multipliers(cell: str, passages: Sequence[Passage]) -> bool:
    return any(_MULTIPLIER.search(passages[int(k)].text) for k in re.findall(r"[⟨⟦](\d+)", cell))
