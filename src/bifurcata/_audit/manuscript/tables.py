"""A table of fixed points' types, as the sentences that it stands for. The text has `sentences`' marks."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

from bifurcata._audit.manuscript.passages import Passage

_TABLE = re.compile(
    r"(?s:\\begin\{(table|tabular)\*?\}(?:(?!\\begin\{\1).){0,20000}?\\end\{\1\*?\})|(?:^\|.*\| *\n?){3,}",
    re.MULTILINE,
)
_CAPTION = re.compile(r"\\caption\{((?:[^{}]|\{[^{}]*\})*)\}")
_CITATION = re.compile(r"\bTable[~\s]*(?:\\ref\{([^{}]*)\}|\d+(?![\d*]|\.\*\*))[^.;:]{0,200}[.;:]")
_ROW = re.compile(r"\\\\(?:\[.*?\])?|\\begin\{tabular\} *\{(?:[^{}]|\{[^{}]*\})*\}")
_RULE = re.compile(r"\s*\\(?:hline|midrule)")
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
    """The rows follow the sentence that first cites their table, or else take its place."""
    told = {table: " ".join(_rows(table[0], passages)) for table in _TABLE.finditer(text)}
    edits = {table.span(): f". {rows}" for table, rows in told.items() if rows}
    waiting = [table for table in told if told[table]]
    for citation in _CITATION.finditer(text):
        label, end = f"\\label{{{citation[1]}}}", citation.end()
        table = next((t for t in waiting if (label in t[0] if citation[1] else t.start() > end)), None)
        if table and not any(other.start() <= end < other.end() for other in told):
            waiting.remove(table)
            edits |= {table.span(): "", (end, end): f" {told[table]}"}
    for (start, end), new in sorted(edits.items(), reverse=True):
        text = f"{text[:start]}{new} {text[end:]}"
    return text


def _rows(table: str, passages: Sequence[Passage]) -> Iterator[str]:
    """A row ends in a type, or the types head the columns.

    An empty cell has the condition above it. Where there is none, conditions may stand in the middle of their
    rows, and the rest of the table is left unread.
    """
    caption = re.findall(r"⟨\d+⟩", " ".join(_CAPTION.findall(table)))
    heads, above = list[str](), list[str]()
    for cells, is_ruled in _cells(table):
        above = [] if is_ruled else above
        if sum(map(bool, map(_TYPE.fullmatch, cells))) > 1:
            heads = cells
        elif heads and re.fullmatch(r"‹\d+›", cells[0]):
            for head, cell in zip(heads, cells, strict=False):
                yield from _sentences(cells[0], head, [*caption, cell])
        elif _TYPE.fullmatch(cells[-1]):
            if (first := next(k for k, cell in enumerate(cells) if cell)) > len(above):
                return
            above = [*above[:first], *cells[first:-1]]
            point = next((cell for cell in above if re.fullmatch(r"‹\d+›", cell)), "it")
            tests = [
                c for c in above if not (c == point or _IDLE.fullmatch(c) or _on_multipliers(c, passages))
            ]
            yield from _sentences(point, cells[-1], [*caption, *tests])


def _cells(table: str) -> Iterator[tuple[list[str], bool]]:
    """Those of each row, and whether a rule parts it from the row above."""
    is_markdown = table.startswith("|")
    for row in table.splitlines() if is_markdown else _ROW.split(table):
        cells = row.strip()[1:-1].split("|") if is_markdown else row.split("&")
        texts = [" ".join(_LAYOUT.sub(" ", cell).split()).replace(" ,", ",") for cell in cells]
        yield texts, _RULE.match(row) is not None


def _sentences(point: str, told: str, tests: list[str]) -> Iterator[str]:
    kind = _TYPE.fullmatch(told)
    if kind and 0 < len(tests) <= _MAX_CELLS and all(map(_TESTS.fullmatch, tests)):
        for case in product(*(cell.split(" or ") for cell in tests)):
            yield f"{point} is {kind[1].lower()} if {' and '.join(case)}."


def _on_multipliers(cell: str, passages: Sequence[Passage]) -> bool:
    return any(_MULTIPLIER.search(passages[int(k)].text) for k in re.findall(r"[⟨⟦](\d+)", cell))
