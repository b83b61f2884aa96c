"""From a condition in a sentence, which words and commas hold together, to a tree."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from bifurcata._audit.manuscript.drafts import compared
from bifurcata._audit.manuscript.equations import Manuscript
from bifurcata._audit.manuscript.passages import Passage
from bifurcata._audit.manuscript.sentences import clauses, marks
from bifurcata._audit.manuscript.statements import RELATION, SIGNS, items, sets, split
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.tree import Node, make

_JOINS = (",", "and", "or", "or else")
_INTERVAL = re.compile(r"(?:\\left)? *([(\[])([^,]+),([^,]+?)(?:\\right)? *([)\]])")
_LISTED = re.compile(r"(?:\\left)? *\\\{([^:]+?)(?:\\right)? *\\\}")
#: A relation or a word, with the index of its passage.
_Piece = tuple[str, int]


class Conditions:
    def __init__(self, paper: Manuscript, passages: Sequence[Passage]) -> None:
        self.paper, self.passages = paper, passages
        #: The passages that have been read, and those that could not be, with the cause.
        self.used: set[int] = set()
        self.unread: dict[int, str] = {}
        #: Those that a rule has looked at, whether or not it made a claim of them.
        self.seen: set[int] = set()
        self._sets = {
            _plain(name): (text, k)
            for k, passage in enumerate(passages)
            for name, text in sets(passage.text).items()
        }

    def formula(self, text: str, index: int) -> Node | None:
        """One that stands in the passage of this index."""
        self.seen.add(index)
        try:
            found = self.paper.formula(text, self.paper.place(self.passages[index]))
        except BifurcataError as error:
            self.unread[index] = str(error.args[0])
            return None
        # A set's equations are formulas in their own right.
        self.used.update([index] * (not sets(self.passages[index].text)))
        return found

    def condition(self, marked: str) -> Node | None:
        groups = self.alternatives(marked)
        if not groups or any(not group or None in group for group in groups):
            return None
        return joined("or", [joined("and", list(filter(None, group))) for group in groups])

    def alternatives(self, marked: str) -> list[list[Node | None]]:
        """The tests in each, with None for one that cannot be read.

        `and` binds before `or`. A comma is `and`, except in the list "A, B or C", and
        `either` opens a bracket that lasts to the end.
        """
        head, _, tail = marked.partition(" and either ")
        if tail and (outer := self.alternatives(head)):
            return [*outer[:-1], *([*outer[-1], *each] for each in self.alternatives(tail))]
        atoms: list[list[Node | None]] = []
        joins, before = [""], ""
        for piece, index in self._pieces(marked):
            if piece in _JOINS:
                joins[-1] = piece.strip(",") or joins[-1]
            elif RELATION.search(piece):
                atoms.append(self._relation(before := piece, index))
                joins.append("")
            elif _ends_in_value(before) and not re.search(r"> *0$", before):
                # In a ≠ 2, 3 and in h = h₁ or h₂ the left side goes without saying.
                *stem, _ = split(before, RELATION)
                (last, other), joins[-1] = (
                    (atoms[-1][-1], *self._relation("".join([*stem, piece]), index)),
                    "",
                )
                either = last and other and last.name == "=="
                atoms[-1][-1:] = [make("or", last, other)] if last and other and either else [last, other]
        between = joins[1:-1]
        listed = between[-1:] == ["or"] and not any(between[:-1])
        groups: list[list[Node | None]] = []
        for join, atom in zip(["or", *between], atoms, strict=False):
            groups += [[]] * (listed or join.startswith("or"))
            groups[-1] += atom
        return groups

    def _pieces(self, marked: str) -> Iterator[_Piece]:
        for index, words in zip(marks(marked), re.split(r"[⟨⟦]\d+[⟩⟧]", marked)[1:], strict=True):
            text = self.passages[index].text
            self.seen.add(index)
            yield from self._opened(next(iter(sets(text).values()), text), index, nested=False)
            yield words.strip(", ") or ",", index

    def _opened(self, text: str, index: int, *, nested: bool) -> Iterator[_Piece]:
        """Membership of an interval, or of a set that the paper defines, is written as its conditions."""
        for piece in clauses(text):
            member, *rest = split(piece, RELATION)
            name = rest[1].strip() if rest[::2] == ["\\in"] else ""
            if rest[::2] in (["\\in"], ["\\notin"]) and (listed := _LISTED.fullmatch(rest[1].strip())):
                first, *others = items(f"({listed[1]})") or [listed[1]]
                yield f"{member}{'=' if name else '≠'}{first}", index
                yield from ((each, index) for each in others)
            elif ends := _INTERVAL.fullmatch(name):
                low, high = (" \\le " if end in "[]" else "<" for end in (ends[1], ends[4]))
                yield f"{ends[2]}{low}{member}" + f"{high}{ends[3]}" * ("infty" not in ends[3]), index
            elif _plain(name) in self._sets and not nested:
                yield from self._opened(*self._sets[_plain(name)], nested=True)
            elif not name.startswith("\\mathbb{R}"):
                yield piece, index

    def _relation(self, text: str, index: int) -> list[Node | None]:
        parts = split(text, RELATION)
        if not all(sign in SIGNS for sign in parts[1::2]):
            self.unread[index] = "it is no equation or inequality"
            return [None]
        sides = pairwise(self.formula(side.strip(), index) for side in parts[::2])
        tests = zip(sides, parts[1::2], strict=True)
        return [left and right and compared(left, SIGNS[sign], right) for (left, right), sign in tests]


def _ends_in_value(relation: str) -> bool:
    """Whether a relation is one equation or its denial, so that a further right side may follow."""
    signs = split(relation, RELATION)[1::2]
    return len(signs) == 1 and SIGNS.get(signs[0]) in ("==", "!=")


def _plain(name: str) -> str:
    return re.sub(r"[\s{}]", "", name)


def joined(connective: str, parts: Sequence[Node]) -> Node:
    return make(connective, *parts) if parts[1:] else parts[0]


def conjuncts(condition: Node) -> tuple[Node, ...]:
    return condition.children if condition.kind == "and" else (condition,)
