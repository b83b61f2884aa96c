"""A manuscript's equations as trees, in which each name is the model's or points to its definition."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

from bifurcata._audit.manuscript import algebra
from bifurcata._audit.manuscript.notation import Notation
from bifurcata._audit.manuscript.passages import Passage, Topic
from bifurcata._audit.manuscript.statements import MATRIX, Statement, items
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.syntax import FormulaError
from bifurcata.derive.language.tree import Node, make
from bifurcata.derive.model.definition import Definition

#: Of shorthands within shorthands, where all are written out.
_MAX_NESTING = 4
_PAIR = re.compile(r"(.+)_\{(\d), ?(\d)\}")


_BOTH = re.compile(r"^\\?\w+_\{?\\pm\}?$")


@dataclass(eq=False)
class Quantity:
    """What a paper gives a formula for, or uses a name for. An entry of a matrix has no name."""

    label: str
    name: str = ""
    #: Those of a = b = c. Their names are unresolved in `typed`.
    formulas: list[Node] = field(default_factory=list)
    statement: Statement | None = None
    #: The index of its statement.
    order: int = 0
    #: Why it has no formula, if one was printed.
    fault: str = ""

    @property
    def topic(self) -> Topic:
        return self.statement.passage.topic if self.statement else Topic()


@dataclass(frozen=True)
class Equation:
    """name = formula, name(arguments) = formula or name ↦ formula. A polynomial that is 0 has no name."""

    name: str
    arguments: tuple[str, ...]
    #: Whether the left side is the next value of `name`.
    step: bool
    #: The right sides, with the names as they are typed.
    trees: tuple[Node, ...]
    statement: Statement
    order: int


class Manuscript(Notation):
    """Reads the statements of a paper on a model."""

    def __init__(self, statements: Iterable[Statement], model: Definition, cases: Iterable[Passage]) -> None:
        """`cases` are the passages that the text supposes."""
        self._cases = set(map(id, cases))
        self.statements = list(statements)
        self._places = {id(each.passage): k for k, each in enumerate(self.statements)}
        self.equations: list[Equation] = []
        #: The statements that could not be read, each with the reason.
        self.unread: list[tuple[Statement, str]] = []
        #: By its place among the statements, each quantity that an equation defines.
        self.defined: dict[str, list[Quantity]] = {}
        self._undefined: dict[str, Quantity] = {}
        self._quantities: dict[int, Quantity] = {}

        parts = [(k, part) for k, whole in enumerate(self.statements) for part in scalars(whole)]
        super().__init__([part for _, part in parts], model)
        for order, statement in parts:
            self._add(self.with_vectors(statement), order)
        counts = Counter(each.name for each in self.equations)
        formulas = Counter(each.name for each in self.equations if each.trees[-1].has("name"))
        # A formula is not repeated by its values in examples.
        self.equations = [
            each
            for each in self.equations
            if not self._is_condition(
                each, (formulas if each.trees[-1].has("name") else counts)[each.name] > 1
            )
        ]
        for equation in self.equations:
            self._define(equation)

        for equation in self.equations:
            self.quantity(equation).formulas = [
                self.resolved(tree, equation.order) for tree in equation.trees
            ]

    def quantity(self, equation: Equation) -> Quantity:
        return self._quantities[id(equation)]

    @property
    def perturbed(self) -> list[str]:
        """The parameters that the paper uses with an accent, as in r + r̃."""
        return [
            self.decorated(name) for name in self._undefined if name.endswith(("_tilde", "_bar", "_star"))
        ]

    @property
    def critical(self) -> list[str]:
        """The parameters that a section on a bifurcation sets to a value with their name, as in r = r₀."""
        sides = (each.sides for each in self.statements if each.sides[1:] and each.passage.topic.locus)
        pairs = ((self.own_name(left), self.decorated(self.left_name(right))) for left, right, *_ in sides)
        return [own for own, named in pairs if own and own == named]

    def is_case(self, passage: Passage) -> bool:
        return id(passage) in self._cases

    def with_vectors(self, statement: Statement) -> Statement:
        """A statement on an eigenvector, with each row or column in it as a vector."""
        if not algebra.VECTOR.fullmatch(self.left_name(statement.sides[0])):
            return statement
        n = len(self.model.state)
        return replace(statement, sides=tuple(algebra.as_vector(s, statement, n) for s in statement.sides))

    def defines(self, order: float) -> bool:
        return any(quantity.order == order for each in self.defined.values() for quantity in each)

    def definitions(self, name: str, order: int, until: int | None) -> tuple[Quantity, ...]:
        """Those in the same section from one place until another, or else those in the visible one's."""
        known, section = self.defined.get(name, []), self.statements[order].passage.topic.section
        later = [
            q
            for q in known
            if q.topic.section == section and order <= q.order < (until or len(self.statements))
        ]
        visible = self.visible(name, order)
        return tuple(later or [q for q in known if q.topic.section == visible.topic.section] or [visible])

    def visible(self, name: str, order: float) -> Quantity:
        """A name means a definition in the same display, or else the last one before, or else the next."""
        here = self.statements[int(order)].passage

        def distance(other: Quantity) -> tuple[bool, bool, bool, float]:
            assert other.statement is not None
            beside = other.statement.passage is here and other.order != order
            return (
                not beside,
                other.topic.section != here.topic.section,
                other.order >= order,
                abs(other.order - order),
            )

        others = [other for other in self.defined.get(name, ()) if other.order != order]
        if name.removesuffix("_hat") in ("q", "lambda") and algebra.is_projection(here.text):
            # Each bifurcation has its own multiplier and eigenvector.
            others = [other for other in others if other.topic.section == here.topic.section]
        return min(others, key=distance) if others else self._undefined.setdefault(name, Quantity(name, name))

    def reached(self, quantity: Quantity, known: Container[Quantity]) -> list[Quantity]:
        """The names on which a quantity's formulas depend, with the formulas of those not `known` put in."""
        found, waiting = dict[Quantity, None](), aliases(quantity.formulas)
        while waiting:
            if (name := waiting.pop()) not in found:
                found[name] = None
                waiting += [] if name in known else aliases(name.formulas[-1:])
        return list(found)

    def place(self, passage: Passage) -> float:
        """The index of a statement in a passage, or else a place between two, for the names that it sees."""
        if (own := self._places.get(id(passage))) is not None:
            return own
        return bisect_right(self.statements, passage.line, key=lambda each: each.line) - 0.5

    def formula(self, side: str, order: float) -> Node:
        return self.resolved(self.parsed(side), order)

    def resolved(self, tree: Node, order: float) -> Node:
        """The model's names become inputs, and the paper's point to a `Quantity`."""
        if tree.kind != "name":
            children = [self.resolved(child, order) for child in tree.children]
            if (
                tree.kind == "power"
                and children[0].name == "e"
                and children[1].has("input")
                and not self._upright_e
            ):
                return make("call", children[1], name="exp")
            return make(tree.kind, *children, name=tree.name)
        if own := self.model_name(tree.name):
            return make("input", name=own)
        if tree.name == "iota" and "iota" in self._named:
            return make("constant", name="i")
        if tree.name in ("e", "i", "pi", "π") and tree.name not in self.defined:
            return make("constant", name=tree.name.replace("π", "pi"))
        return make("alias", name=tree.name, meaning=self.visible(tree.name, order))

    def _add(self, statement: Statement, order: int) -> None:
        sides = statement.sides
        if sides[2:] and sides[-1] == "0" and (self._left(sides[0]) or ("", ()))[1]:
            # F(λ) = λ² - … = 0 defines F.
            sides = sides[:-1]
        if sides[0].startswith("-") and self._left(sides[0][1:]):
            sides = (sides[0][1:], *(f"-({side})" for side in sides[1:]))
        if len(sides) < 2 or any(MATRIX in side or items(side) for side in sides):
            return
        lefts = [self._left(side) for side in sides[:-1]]
        # In a = b = 0, b is a name that is being defined; in a = b = c + d, with b known, it is a formula.
        chained = all(lefts) and not any(
            left and left[0] in self._named and not self._is_own(left[0]) for left in lefts[1:]
        )
        critical = all(lefts) and lefts[0] and lefts[0][0] in self.model.parameter_names
        names = [left for k, left in enumerate(lefts) if left and (k == 0 or chained or critical)]
        rights = sides[len(names) :] if names else sides[:1] * (sides[1:] == ("0",))
        # In x' = f(x) = …, f(x) is no product.
        rights = tuple(side for side in rights[:-1] if not self._is_applied(side)) + rights[-1:]
        names = [name for name in names if name[0] not in self.model.parameter_names] or names
        trees = []
        for side in rights:
            try:
                trees.append(self.parsed(side))
            except FormulaError as error:
                self.unread += [(statement, error.args[0])] * bool(names)
        # What tends to a number is no map.
        is_limit = statement.arrow and not any(tree.has("name") for tree in trees)
        for name, arguments, step in (names or [("", (), False)]) if trees and not is_limit else ():
            self.equations.append(
                Equation(name, arguments, step or statement.arrow, tuple(trees), statement, order)
            )

    def _is_applied(self, side: str) -> bool:
        name, arguments, _ = self._left(side) or ("", (), False)
        return bool(arguments) and not self.model_name(name)

    def _is_condition(self, equation: Equation, repeated: bool) -> bool:
        """Whether it is the L = 0 of "If L = 0", and no formula for L."""
        passage = equation.statement.passage
        if not equation.name or equation.step or self.model_name(equation.name):
            return False
        last, supposed = equation.trees[-1], self.is_case(passage)
        constant = not last.has("name")
        if equation.name in tuple("ijkmn") and last.name.isdigit():
            # It is the range of an index.
            return True
        # No paper defines a name anew, within a sentence, as a number or as another name.
        bare = passage.inline and (constant or not (last.children or self.model_name(last.name)))
        return (constant and supposed) or (repeated and (supposed or bare))

    def _define(self, equation: Equation) -> None:
        """Next values, the model's names, examples' values and offsets (u = x - x*) define nothing."""
        name = equation.name
        starred = (
            own + "*"
            if (own := self.model_name(name)) in self.model.state_names
            else name.replace("_star", "*")
        )
        label = f"next {name}" if equation.step else starred
        quantity = self._quantities[id(equation)] = Quantity(
            label, name, [], equation.statement, equation.order
        )
        last = equation.trees[-1]
        offset = self._is_offset(last)
        example = is_example(last) or (quantity.topic.is_example and not last.has("name"))
        if name and not (equation.step or self.model_name(name) or example or offset):
            # Of two formulas for one name in one display, the second is likely to have the wrong name.
            known = self.defined.setdefault(name, [])
            if all(
                other.statement and other.statement.passage is not equation.statement.passage
                for other in known
            ):
                known.append(quantity)

    def _is_offset(self, tree: Node) -> bool:
        shift = re.fullmatch(r"\w+ - (\w+)", str(tree)) if tree.size == 4 else None
        return shift is not None and self.model_name(shift[1]) in self.model.state_names


def aliases(trees: Iterable[Node]) -> list[Quantity]:
    """The paper's names in some formulas."""
    return list(dict.fromkeys(node.meaning for tree in trees for node in tree.walk() if node.kind == "alias"))


def written_out(tree: Node, known: Container[Quantity]) -> Node:
    """A formula with those of its shorthands put in."""
    if tree.kind == "alias":
        return tree if tree.meaning in known or not tree.meaning.formulas else tree.meaning.formulas[-1]
    return tree.with_children(tuple(written_out(child, known) for child in tree.children))


def spelled(tree: Node, meanings: Mapping[Quantity, str]) -> str:
    """A formula as a claim can have it with no shorthands. It raises an error if a name has no meaning."""

    def opened(node: Node, within: tuple[Quantity, ...]) -> Node:
        if node.kind != "alias":
            return node.with_children(tuple(opened(child, within) for child in node.children))
        if node.meaning in meanings:
            return make("name", name=f"({meanings[node.meaning]})")
        if not node.meaning.formulas or node.meaning in within or within[_MAX_NESTING:]:
            raise BifurcataError(f"{node.name} has no definition")
        return opened(node.meaning.formulas[-1], (*within, node.meaning))

    return str(opened(tree, ()))


def is_example(tree: Node) -> bool:
    """Whether a formula is a number with decimals, or has rounded ones, as those in examples do."""
    nodes = list(tree.walk())
    named = any(node.kind in ("name", "input", "alias") and node.name != "i" for node in nodes)
    decimals = r"\.\d{4}" if named else r"\."
    return any(node.kind == "number" and re.search(decimals, node.name) for node in nodes)


def _signed(text: str, signs: str) -> str:
    return re.sub(r"\\(pm|mp)(?![a-z])", lambda match: signs[match[1] == "mp"], text)


def scalars(statement: Statement) -> list[Statement]:
    """An equation between two matrices, entry by entry. Of A·x + f, the last column counts. ± gives two."""
    first, pair = statement.sides[0], _PAIR.fullmatch(statement.sides[0])
    if not statement.sides[1:] and "\\pm" in first:
        return [replace(statement, sides=(_signed(first, signs),)) for signs in ("+-", "-+")]
    if statement.sides[1:] and (_BOTH.search(first) or (pair and "\\pm" in statement.sides[-1])):
        lefts = (f"{pair[1]}_{pair[2]}", f"{pair[1]}_{pair[3]}") if pair else (first, first)
        return [
            replace(statement, sides=tuple(_signed(side, signs) for side in (name, *statement.sides[1:])))
            for name, signs in zip(lefts, ("+-", "-+"), strict=True)
        ]
    if len(statement.sides) != 2 or MATRIX not in statement.sides[0]:
        return [statement]
    left, right = (statement.matrices_in(side) for side in statement.sides)
    if len(left) != 1 or not right or (right[1:] and "+" not in statement.sides[1]):
        return []
    if list(map(len, left[0])) != list(map(len, right[-1])):
        return []
    pairs = (pair for rows in zip(left[0], right[-1], strict=True) for pair in zip(*rows, strict=True))
    return [
        replace(statement, sides=pair, arrow=statement.arrow or bool(right[1:]))
        for pair in pairs
        if all(pair)
    ]
