"""A manuscript's prose as sentences, in which a mark stands for each piece of mathematics.

    (1) It is a sink if and only if ⟨41⟩ and ⟨42⟩          At ⟨57⟩, ‹58› has the multiplier ⟦59⟧

A number is the index of a passage: a relation in ⟨⟩, the name of a point in ‹›, and anything else in ⟦⟧.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from bifurcata._audit.manuscript import tables
from bifurcata._audit.manuscript.passages import THEOREMS, Passage
from bifurcata._audit.manuscript.statements import RELATION, labels, split, trimmed

#: Relations that words or commas join. The last may have a second right side, as in "h = h₁ or h₂".
CONDITION = r"(?:either )?⟨\d+⟩(?:(?:,? (?:and|and either|or else|or)|,) ⟨\d+⟩)*(?: or ⟦\d+⟧)?"

#: In characters, of a sentence or a point. The patterns would take long on far longer ones.
_LONGEST = 2_000
_TITLED = r"(?<![a-z] )\b(?:{}) ?[\d.]*\d(?:\.(?!\d)|:|\*\*| \()"
#: What opens each kind of block. The text between two has no kind.
_OPENINGS = {
    "theorem": rf"\\begin\{{{THEOREMS}\}}|" + _TITLED.format("Theorem|Lemma|Proposition|Corollary"),
    "proof": r"\\begin\{proof\}|\bProof\b",
    "example": r"\\begin\{(?i:example|exm?)\*?\}|" + _TITLED.format("Example"),
    "": rf"\\end\{{(?:{THEOREMS}|proof|(?i:example|exm?)\*?)\}}|[∎□]|\*\*Remark|\\(?:sub)*section|(?<!\S)#+ ",
}
_BLOCKS = re.compile(f"({'|'.join(_OPENINGS.values())})")
_TITLE = re.compile(r"\s*\[(.{0,200}?)\]")
_NUMBER = r"(?:\([\divxa-f.]{1,5}\)|[\divxa-f.]{1,5}\)|\d\d?$)"
_STOP = re.compile(
    rf"[.;]\**(?:\s|$)|:(?= {_NUMBER} )"
    r"|\\item\b(?:\[.{0,20}?\])?|\\(?:begin|end)\{\w+\}(?:\[.{0,30}?\])?"
)
_LABEL = re.compile(rf"^(?:[-*\s]|\\label\{{.*?\}})*(?:{_NUMBER} *)?")
_BULLET = re.compile(r"^ {0,8}(?:\d\d?\.|[-*]) ", re.MULTILINE)
_FONT = re.compile(r"\\(?:emph|text(?:it|bf))\b|[{}*]")
_SPACING = re.compile(r"\\(?:q?quad|noindent|newline|par)\b|\\\\|~")
_INLINE_LABEL = re.compile(r"(?<=\bis):? \((?:[a-f]|[ivx]{1,3}|\d)\)")
_ABBREVIATED = re.compile(r"\b(resp|i\.e|e\.g|[Ee]qs?|Figs?|cf)\.")
_RESPECTIVELY = re.compile(r"(\S+) \((?:resp|respectively),? (\S+)\)")
_CITED = re.compile(
    r"(?:(?:the )?(?:conditions?|inequality|assumption) )?"
    r"\(?(?:\\(?:eq)?ref\{([^{}]{1,40})\}|\(([\w.]{1,6})\))\)?"
    r" (?:holds?|(?:is|are) satisfied)"
)
_POINT = re.compile(
    r"\s*((?:\\(?:hat|bar|tilde|widehat|overline|mathcal) *)?\{?[A-Z]\}?"
    r"(?:_\{?(?:\w{1,3}|\w \w|[-+*]|\\ast|\\star)\}?|\^\{?(?:[-+*\d]|\\ast|\\star)\}?){0,2})\s*"
    r"(?:$|=?\s*(?:\\left)?\(.*,.*\)[\s,.]*$)",
    re.DOTALL,
)
_JACOBIAN = re.compile(
    r"\s*(?:\\left\. *)?(?:\\mathbf *)?(?:[A-Z]|\\Omega)(?:_J)? *"
    r"(?:(?:\\left)?\(([^,]{1,20}?)(?:\\right)?\)|(?:\\right)?\| *_\{((?:[^{}]|\{[^{}]*\}){1,20})\})"
)
_WORD = re.compile(r"\\(?:text|mbox|textrm) *\{[\s,]*(?:and|or else|or)\s*\}|,")
_LAYOUT = re.compile(r"\\\\|&|\\q?quad\b|\{\}|\\(?:label|tag)\{.*?\}|\\nonumber")
#: A theorem that is no environment has ended where a sentence begins so.
_RESUMED = re.compile(
    r"(?:Table \d+ [A-Z]|Now|Next|Secondly|We|Taking|Figure|By|From|In (?:addition|order|Fig\w*|this))\b"
)
#: After these words an equation is a condition.
_SUPPOSED = re.compile(
    r"(?:\b(?:[Ii]ff?|[Ww]hen(?:ever)?|[Ss]uppose|[Aa]ssume|provided|unless|in which|Where|1:\d, where)"
    rf"(?: that)?:? )({CONDITION})"
)
#: After these it is one within the line, but a display may well be a definition.
_TAKEN_AT = re.compile(rf"\b(?:[Aa]t|[Ff]or|roots? of|[Ss]olving) ({CONDITION})")


class Block(NamedTuple):
    """A theorem, a proof or an example with its title, or the text between two."""

    kind: str
    title: str
    sentences: list[str]


def blocks(passages: Sequence[Passage], tail: str) -> Iterator[Block]:
    """`tail` has the words after the last passage."""
    marked = (f"{re.sub('[⟨⟩‹›⟦⟧]', '', each.gap)} {_mark(k, each)} " for k, each in enumerate(passages))
    text = tables.written_out(_BULLET.sub(r"\\item ", "".join([*marked, tail])), passages)
    text = _ABBREVIATED.sub(r"\1", " ".join(_SPACING.sub(" ", text).split()))
    cited = {label: f"⟨{k}⟩" for k, each in enumerate(passages) for label in labels(each.text)}
    text = _CITED.sub(lambda match: cited.get(match[1] or match[2], match[0]), text)
    pieces = _BLOCKS.split(
        text.replace(" ,", ",").replace(" :", ":").replace(" )", ")").replace(", or if ", ", or else ")
    )
    for opening, text in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        kind = next((kind for kind, pattern in _OPENINGS.items() if re.fullmatch(pattern, opening)), "")
        title = _TITLE.match(text) if kind else None
        parts = _STOP.split(_INLINE_LABEL.sub("", text[title.end() if title else 0 :]))
        sentences = (_FONT.sub("", _LABEL.sub("", part)).strip(" ,:.") for part in parts)
        kept = [each for s in sentences if 0 < len(s) <= _LONGEST for each in _alternatives(s)]
        unbounded = kind == "theorem" and not opening.startswith("\\")
        end = next((k for k, each in enumerate(kept) if unbounded and k and _RESUMED.match(each)), len(kept))
        yield Block(kind, _FONT.sub("", title[1]) if title else "", kept[:end])
        yield from [Block("", "", kept[end:])] * (end < len(kept))


def _alternatives(sentence: str) -> Iterable[str]:
    """A sentence with "(resp., …)" in it is two."""
    return dict.fromkeys(_RESPECTIVELY.sub(group, sentence) for group in (r"\1", r"\2"))


def marks(text: str) -> list[int]:
    return [int(index) for index in re.findall(r"[⟨‹⟦](\d+)", text)]


def supposed(block: Block, passages: Sequence[Passage]) -> Iterator[int]:
    """The passages in which a block puts a case, and neither defines nor asserts anything."""
    for sentence in block.sentences:
        yield from (index for marked in _SUPPOSED.findall(sentence) for index in marks(marked))
        is_case = block.kind == "theorem" and re.fullmatch(CONDITION, sentence)
        cases = marks(sentence if is_case else " ".join(_TAKEN_AT.findall(sentence)))
        yield from (index for index in cases if passages[index].inline)


def point_name(passage: Passage, *, within: bool = False) -> str:
    """The E_2 of E_{2} or E_2 = (1, 0), and with `within` of J(E_2)."""
    inner = _JACOBIAN.match(passage.text) if within else None
    match = len(passage.text) <= _LONGEST and _POINT.match((inner[1] or inner[2]) if inner else passage.text)
    return re.sub(r"[{}^\\ ]|_(?=\{?\*)", "", re.sub(r"\\ast|\\star", "*", match[1])) if match else ""


def clauses(text: str) -> list[str]:
    """The relations in a passage, and the words or commas between them."""
    pieces = map(trimmed, split(_LAYOUT.sub(" ", text).strip().rstrip(".;"), _WORD))
    return [re.sub(r"^\\\w+ *\{|\}$", "", p).strip() if _WORD.match(p) else p for p in pieces if p]


def _mark(index: int, passage: Passage) -> str:
    end = re.search(r"[.,;](?=(?:\s|\\\\|\\(?:label|tag)\{.*?\}|\\end\{\w+\*?\})*$)", passage.text[-80:])
    brackets = "‹›" if point_name(passage) else "⟨⟩" if RELATION.search(passage.text) else "⟦⟧"
    return f"{brackets[0]}{index}{brackets[1]}{end[0] if end else ''}"
