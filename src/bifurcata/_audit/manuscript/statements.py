"""A passage cut into statements, and a statement into the sides of its equals signs. All is still text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from bifurcata._audit.manuscript.passages import Passage
from bifurcata._audit.manuscript.source import blanked, group_end

Matrix = list[list[str]]

_END = r"(?![A-Za-z])"
_EQUALS = rf":=|=:|=|\\(?:equiv|coloneqq|eqqcolon|triangleq){_END}"
_ARROWS = rf"\\(?:mapsto|longmapsto|to|rightarrow|longrightarrow){_END}|[↦→]"
_OTHERS = rf"[<>≤≥≠≈]|\\(?:[lg]eq?|[lg]eqslant|neq?|not|notin|approx|simeq|in|ll|gg){_END}"
RELATION = re.compile(f"{_EQUALS}|{_ARROWS}|{_OTHERS}")
#: The comparisons, as a claim file writes them.
SIGNS = {"=": "==", "<": "<", ">": ">", "≤": "<=", "≥": ">=", "≠": "!=", "\\ne": "!=", "\\neq": "!="}
SIGNS |= {f"\\{side}e{end}": sign for side, sign in (("l", "<="), ("g", ">=")) for end in ("", "q", "qslant")}
_WORDS = r"\\(?:text|mbox|textrm|mathrm|hbox) *\{[\s,~\\]*(?:and|where|with|or|then|so|if|for)\b[^{}]*\}"
_BETWEEN = re.compile(rf"[,;]|(?<!=):(?!=)|\\colon{_END}|\.(?=\s|$)|{_WORDS}|\\(?:Rightarrow|implies){_END}")
_WIDE_SPACE = re.compile(rf"\\q?quad{_END}|&(?!\s*[=:\\])|\\ ")
_ROW, _CELL, _COMMA = re.compile(r"\\\\(?:\[[^\]]{0,20}\])?"), re.compile("&"), re.compile(",")
_NESTING = (
    r"(?P<begin>\\begin *\{\w+\*?\}|\{)|(?P<end>\\end *\{\w+\*?\}|\})"
    r"|(?P<open>[(\[]|\\\{|\\langle)|(?P<close>[)\]]|\\\}|\\rangle)"
)
_SKIPPED = r"\\(?:left|right) *\.|\\[A-Za-z]+|\\."
#: \n is what some converters leave of a line break.
_REMARK = re.compile(
    rf"\\(?:label|tag\*?) *\{{[^{{}}]*\}}|\\(?:nonumber|notag|displaystyle){_END}|\\n(?![a-z])"
)
_TAG = re.compile(r"\\tag\*? *\{([\w. ]{1,20})\}|\\label *\{([\w:. -]{1,40})\}")
_ENVIRONMENT = re.compile(
    r"(?:\\left *(?:\\\{|[(\[.])|[(\[])?\s*\\begin *\{(?P<name>\w+)\*?\}(?:(?<=array\}|nedat\}) *\{[^{}]*\})?"
    r"(?P<body>(?:(?!\\begin|\\end).)*)\\end *\{\w+\*?\}(?:\s*\\right *(?:\\\}|[)\].]))?",
    re.DOTALL,
)
_BINOMIAL = re.compile(r"\\d?binom *(?=\{)")
_PAIR = re.compile(r"(\\[a-z]{2,10})_\{?1\}?, *\1_\{?2\}? *=")
_CONJUGATES = re.compile(r"(\\[a-z]{2,10}) *, *\\(?:bar|overline) *\{? *\1 *\}? *=")
#: A case in brackets after a formula, as in r = 2 (a > b).
_ASIDE = re.compile(r"\\q?quad *\([^()=]{1,40}(?:[<>]|\\[lg]e|\\ne)[^()=]{1,40}\)(?= *(?:[,.]|$))")
_TRANSPOSED = r"(?:\^ *\{? *(?:T|t|\\top|\\math\w+\{T\}) *\}?)?"
_SET = re.compile(r"(?:\\left|\\[bB]igg?l?)? *\\\{(?=[^:]{0,200}(?:\\in(?![a-z])|\)) *[^:=]{0,60}:(?!=))")
_SET_END = re.compile(r"(?:\\right|\\[bB]igg?r?)? *\\\}(?=[\s.,]*(?:\\\\|$))")
_LAYOUT = r"(?:[\s&~]|\\[,;:! ]|\\q?quad|\{\})*"
_OPERATOR = re.compile(rf"{_LAYOUT}(?:\\left *\.)?\s*(?:[-+]|\\times|\\cdot|{RELATION.pattern})")
_TRIMMED = re.compile(rf"^{_LAYOUT}")
#: Stands in a side for a matrix, whose index follows.
MATRIX = "\0"


@dataclass(frozen=True)
class Statement:
    """a = b = c, or a ↦ b, or a lone formula."""

    sides: tuple[str, ...]
    arrow: bool
    matrices: tuple[Matrix, ...]
    passage: Passage
    line: int
    #: The equation's tag or label, if its row has one.
    tag: str

    def matrices_in(self, side: str) -> list[Matrix]:
        return [self.matrices[int(index)] for index in re.findall(rf"{MATRIX}(\d+)", side)]


def split(text: str, separator: re.Pattern[str], *, brackets: bool = True) -> list[str]:
    """Like `re.split` with the separators kept, but never within braces, an environment or `brackets`."""
    pieces, start, depth = [], 0, 0
    for match in re.finditer(rf"(?P<cut>{separator.pattern})|{_NESTING}|{_SKIPPED}", text):
        if match["cut"] is not None and depth <= 0:
            pieces += [text[start : match.start()], match[0]]
            start, depth = match.end(), 0
        elif match["begin"] or (brackets and match["open"]):
            depth += 1
        elif match["end"] or (brackets and match["close"]):
            depth -= 1
    return [*pieces, text[start:]]


def items(side: str) -> list[str]:
    """What stands between the commas of (a, b), or nothing if the side is no such tuple."""
    pattern = rf"(?:\\left|\\[bB]igg?l?)? *\((.*?)(?:\\right|\\[bB]igg?r?)? *\){_TRANSPOSED}"
    match = re.fullmatch(pattern, side, re.DOTALL)
    found = list(map(trimmed, split(match[1], _COMMA)[::2])) if match else []
    # In (I - J)⁻¹·B(q, q) the first bracket is not the last one's.
    return (
        found
        if found[1:] and found[0].count("(") == found[0].count(")") and not re.match(r"[^(]*\)", found[0])
        else []
    )


def coordinates(side: str) -> list[str]:
    """The same for (a, b) or E(a, b)."""
    return items(
        re.sub(r"^[^(\[]{1,20}?(?=(\\left|\\[bB]igg?l?)?\()(?<!\\left)", "", side, count=1)
        if side[:1].isalpha()
        else side
    )


def labels(text: str) -> list[str]:
    """The tags and labels by which the text cites a passage."""
    return [tag or label for tag, label in _TAG.findall(text)]


def sets(text: str) -> dict[str, str]:
    """By name, what follows the colon in each set that a text defines."""
    rows = (row.partition("=") for row in _rows(_REMARK.sub("", text)))
    return {
        trimmed(name): row[: closing.start()].partition(":")[2]
        for name, _, row in ((name, sign, rest or name) for name, sign, rest in rows)
        if _SET.search(row) and (closing := _SET_END.search(row))
    }


def statements(passage: Passage) -> Iterator[Statement]:
    matrices: list[Matrix] = []
    text, count = _SET.subn(":", re.sub(r"[^\S\n]+", " ", passage.text.replace(MATRIX, "")))
    text = _PAIR.sub(r"\1_{1,2} =", text) if "\\pm" in text else text
    text = _CONJUGATES.sub(r"\1 =", text).replace("\\pm", "+") if _CONJUGATES.search(text) else text
    text = _ASIDE.sub("", text)
    text = _without_matrices(_SET_END.sub("", text) if count else text, matrices)
    line = passage.line
    for row in _rows(text):
        tag = _TAG.search(row)
        for clause in _clauses(_REMARK.sub(" ", row)):
            first = line + clause[: len(clause) - len(clause.lstrip())].count("\n")
            line += clause.count("\n")
            parts = split(clause, RELATION)
            signs = parts[1::2]
            count = next((k for k, sign in enumerate(signs) if re.fullmatch(_OTHERS, sign)), len(signs))
            sides = tuple(trimmed(side) for side in parts[: 2 * count + 1 : 2])
            if all(sides):
                arrow = any(re.fullmatch(_ARROWS, sign) for sign in signs[:count])
                yield Statement(
                    sides, arrow, tuple(matrices), passage, first, (tag[1] or tag[2]) if tag else ""
                )


def trimmed(side: str) -> str:
    side = _TRIMMED.sub("", " ".join(side.replace("&", " ").split()))
    return re.sub(r"(?: |\\[,;:! ]?|\\q?quad)$", "", side.rstrip()).rstrip()


def _without_matrices(text: str, matrices: list[Matrix]) -> str:
    """Put a mark for each matrix, and open the environments that only lay equations out."""

    def replaced(match: re.Match[str]) -> str:
        name, body = match["name"], match["body"]
        defined = re.search(r"=[\s&]*$", match.string[max(0, match.start() - 20) : match.start()])
        if "matrix" not in name and name not in ("array", "cases", "dcases"):
            return body
        if RELATION.search(body):
            return match[0].replace("\\", "\1") if defined or _is_piecewise(body) else body
        rows = (split(row, _CELL, brackets=False)[::2] for row in split(body, _ROW, brackets=False)[::2])
        cells = [[trimmed(_REMARK.sub(" ", cell)) for cell in row] for row in rows]
        matrices.append([row for row in cells if any(row)])
        return f"{MATRIX}{len(matrices) - 1} {blanked(match[0])}"

    for _ in range(3):
        text = _ENVIRONMENT.sub(replaced, text)
    while len(matrices) < 100 and (match := _BINOMIAL.search(text)):
        middle = group_end(text, match.end())
        end = group_end(text, middle) if text[middle : middle + 1] == "{" else middle
        matrices.append([[text[match.end() + 1 : middle - 1]], [text[middle + 1 : end - 1]]])
        mark = f"{MATRIX}{len(matrices) - 1} {blanked(text[match.start() : end])}"
        text = text[: match.start()] + mark + text[end:]
    return text.replace("\1", "\\")


def _is_piecewise(body: str) -> bool:
    """Whether the rows of some cases are values with their conditions, and not equations."""
    return not RELATION.search(body.partition("&")[0]) and not re.search(f"{_EQUALS}|{_ARROWS}", body)


def _rows(text: str) -> list[str]:
    """The lines of a display, with those that continue a formula joined to it."""
    rows: list[str] = []
    for row in split(text, _ROW, brackets=False)[::2]:
        before = trimmed(_REMARK.sub("", rows[-1][-200:])) if rows else ","
        ended = before.endswith((",", ";")) or (before.endswith(".") and not before.endswith("\\right."))
        continues = _OPERATOR.match(row) or before.endswith(("+", "-", "=")) or not split(row, RELATION)[1:]
        if rows and continues and (not ended or _TRIMMED.sub("", row).startswith("=")):
            rows[-1] += f" {row}"
        else:
            rows.append(row)
    return rows


def _clauses(row: str) -> Iterator[str]:
    """A wide space parts two equations that have nothing else between them."""
    for clause in split(row, _BETWEEN)[::2]:
        current, related = "", False
        for piece in split(clause, _WIDE_SPACE)[::2]:
            has_relation = bool(split(piece, RELATION)[1:])
            complete = related and has_relation and trimmed(current[-200:])[-1:] not in "+-="
            if complete and not _OPERATOR.match(piece):
                yield current
                current = ""
            current, related = f"{current} {piece}", related or has_relation
        yield current
