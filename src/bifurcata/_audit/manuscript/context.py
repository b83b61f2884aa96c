"""What a sentence is about, from those before it: the fixed point, the bifurcation and the hypotheses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from bifurcata._audit.manuscript.conditions import Conditions, joined
from bifurcata._audit.manuscript.drafts import Draft, word
from bifurcata._audit.manuscript.equations import Manuscript, Quantity, aliases
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.passages import Topic
from bifurcata._audit.manuscript.points import INTERIOR, Points, State
from bifurcata._audit.manuscript.sentences import Block, marks
from bifurcata._audit.manuscript.statements import Statement, statements
from bifurcata._audit.manuscript.values import Where
from bifurcata.derive.language.tree import Node, make

UNREAD_HYPOTHESIS = "a hypothesis was not read"


@dataclass
class Context:
    """One theorem with its proof, or the text between two."""

    block: Block
    reader: Conditions
    points: Points
    matcher: Matcher
    where: Where
    #: The hypotheses from outside the block, its own, and those of the present sentence alone.
    standing: list[Node]
    assume: list[Node] = field(default_factory=list)
    premise: list[Node] = field(default_factory=list)
    #: Why its claims are guesses, if they are.
    doubt: str = ""
    #: Whether a case that it leaves out, such as L ≠ 0, has been passed over.
    has_exceptions: bool = False
    point: str = ""
    #: The latest passage.
    index: int = 0
    #: The passage of the degenerate cases that a theorem excludes, if it has one.
    excluded_at: int | None = None
    #: The eigenvectors, and what the usual letters stand for with them.
    columns: tuple[tuple[Node | None, ...], ...] = ()
    letters: dict[str, str] = field(default_factory=dict)
    #: Room for what a rule leaves to a later sentence.
    pending: dict[str, list[Node]] = field(default_factory=dict)

    @property
    def paper(self) -> Manuscript:
        return self.reader.paper

    @property
    def n(self) -> int:
        return len(self.paper.model.state)

    @property
    def topic(self) -> Topic:
        return self.reader.passages[self.index].topic

    @property
    def state(self) -> State | None:
        """None if the point is not known."""
        return () if self.point == INTERIOR else self.points.named.get(self.point)

    def turn_to(self, words: str) -> None:
        """Take up the last point that some words name."""
        self.point = self.points.last_in(words) or self.point

    def statements(self, marked: str) -> Iterator[tuple[Statement, int]]:
        return ((each, k) for k in marks(marked) for each in statements(self.reader.passages[k]))

    def text(self, index: str) -> str:
        return self.reader.passages[int(index)].text.strip().rstrip(".,")

    def supposed(self, marked: str, *, let: bool = False) -> list[Node] | None:
        """The parts of a hypothesis. After `let`, a name's formula only defines it."""
        groups = self.reader.alternatives(marked)
        self.reader.used.difference_update(marks(marked) if let else ())
        if len(groups) != 1 or None in groups[0]:
            whole = self.reader.condition(marked)
            return [whole] if whole else None
        tests = list(filter(None, groups[0]))
        tests = [t for t in tests if not (let and t.name == "==" and t.children[0].kind == "alias")]
        kept = [
            test
            for test in tests
            if test.name != "!=" or (self.has_a_value(test) and not self._is_coefficient(test))
        ]
        self.has_exceptions |= any(not self._is_coefficient(t) for t in tests if t not in kept)
        return kept

    def has_a_value(self, tree: Node) -> bool:
        return not self.matcher.unknown(Quantity("", formulas=[tree]), self.matcher.meanings)

    def _is_coefficient(self, test: Node) -> bool:
        """Whether a test is the L ≠ 0 of a theorem on a bifurcation."""
        name, zero = test.children
        match = self.matcher.matches.get(name.meaning) if name.kind == "alias" else None
        return name.kind == "alias" and zero.name == "0" and (match is None or bool(match.where.on))

    def is_criterion(self, condition: Node) -> bool:
        """Whether a condition is in derived quantities alone, and so needs no hypothesis from elsewhere."""
        names = aliases([condition])
        known = all(name in self.matcher.meanings or letter(name.name) in self.letters for name in names)
        return bool(names) and known and not condition.has("input")

    def claim(self, name: str, quantity: Node | None, printed: Node, index: int | None = None) -> Draft:
        passage = self.reader.passages[self.index if index is None else index]
        state, exists = self.points.for_a_claim(self.point, at_fold=self.where.on == "fold")
        draft = Draft(
            f"{name} of {self.point}",
            quantity,
            printed,
            replace(self.where, state=state),
            passage,
            passage.line,
            f"Read from the {'theorem' if self.block.kind == 'theorem' else 'text'}'s words.",
            self.doubt,
            tuple(dict.fromkeys((*exists, *self.hypotheses))),
        )
        if equation := self.points.special.get(self.point):
            vary = equation.children[0].name
            assume = tuple(test for test in draft.assume if test.name != "==")
            draft = replace(draft, where=Where(vary, state=state), locus=equation, assume=assume)
        names = aliases([printed, *filter(None, [quantity])])
        local = {name: self.letters[letter(name.name)] for name in names if letter(name.name) in self.letters}
        return replace(draft, local=local, columns=self.columns)

    @property
    def hypotheses(self) -> tuple[Node, ...]:
        return (*self.standing, *self.assume, *self.premise)

    def anywhere(self, name: str, quantity: Node | None, printed: Node, index: int | None = None) -> Draft:
        """A claim about the parameters or any state, and not about the fixed point."""
        found = self.claim(name, quantity, printed, index)
        where = Where(self.where.vary, state="any")
        return replace(found, name=name, where=where, assume=self.hypotheses, locus=None)

    def formula(self, name: str, quantity: str, statement: Statement, index: int) -> Iterator[Draft]:
        if value := self.reader.formula(statement.sides[-1], index):
            yield replace(self.claim(name, word(quantity), value, index), line=statement.line)

    def equations(self, name: str, marked: str) -> Iterator[Draft]:
        """That both sides of each are equal."""
        for each, index in self.statements(marked):
            left, right = (self.reader.formula(each.sides[k], index) for k in (0, -1))
            if left and right and each.sides[1:]:
                sides = (right, left) if right.name == "0" else (left, right)
                yield replace(self.claim(name, *sides, index), line=each.line)

    def conditional(self, name: str, fact: Node, marked: str, *, iff: bool = False) -> Iterator[Draft]:
        if condition := self.reader.condition(marked):
            printed = condition if iff else make("implies", condition, fact)
            yield self.claim(name, fact if iff else None, printed, marks(marked)[0])


def letter(name: str) -> str:
    """A name without its underscores, and without the hat that parts it from one of the model's."""
    return re.sub(r"_hat|_tilde|_", "", name)


def doubted(drafts: Iterable[Draft], doubt: str) -> Iterator[Draft]:
    return (replace(each, doubt=each.doubt or doubt) for each in drafts)


def all_of(texts: Iterable[str]) -> Node:
    return joined("and", list(map(word, texts)))
