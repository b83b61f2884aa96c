"""The coordinates that a section on a bifurcation sets up: its matrix T, or its eigenvector q."""

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product

from bifurcata._audit.claims.terms import substituted
from bifurcata._audit.manuscript.algebra import is_vector
from bifurcata._audit.manuscript.catalogue import varies
from bifurcata._audit.manuscript.conditions import joined
from bifurcata._audit.manuscript.drafts import Draft, compared, word
from bifurcata._audit.manuscript.equations import Quantity, aliases, spelled
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.statements import Statement
from bifurcata._audit.manuscript.values import Columns, Where, equal
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.normal_forms.kinds import PAIR, Kind

_TRANSFORMS = re.compile(r"(?i)transformation|translation|invertible|nonsingular|change of (?:coord|variab)")
_EIGENVECTORS = re.compile(r"vectors?\b")
_JACOBIAN, _CRITICAL = word("derived(jacobian)"), "derived(critical)"
#: The derivation's own T, by columns.
_OURS = {
    "neimark-sacker": ("coeff({x}, {y})", "derived(T21)", "0", "-derived(beta)"),
    "flip": ("coeff({x}, {y})", "derived(S21)", "coeff({x}, {y})", "derived(S22)"),
}


def eigenvector_test(vector: Node, on: str) -> Node:
    """Of a pair, either multiplier's will do."""
    values = (_CRITICAL, f"conj({_CRITICAL})") if on == "neimark-sacker" else (_CRITICAL,)
    return joined("or", [_belongs(vector, value) for value in values])


def special_test(vectors: Sequence[Node], kind: Kind) -> Node:
    """For the eigenvectors at a point of codimension 2, or the two vectors of its Jordan block."""
    tests = [
        eigenvector_test(vector, "neimark-sacker") if value is PAIR else _belongs(vector, f"({value})")
        for vector, value in zip(vectors, kind.multipliers, strict=False)
    ]
    if kind.jordan and vectors[1:]:
        image, scaled = tests[1].children
        tests[1] = compared(image, "==", make("sum", scaled, vectors[0]))
    return joined("and", tests)


def _belongs(vector: Node, multiplier: str) -> Node:
    return compared(make("product", _JACOBIAN, vector), "==", make("product", word(multiplier), vector))


@dataclass(frozen=True)
class _Given:
    """`certain` says whether the text calls it a change of coordinates, or an eigenvector."""

    name: str
    columns: tuple[tuple[Node, ...], ...]
    statement: Statement
    certain: bool


class Frames:
    """`stated` has the passages in theorems, which bring their own eigenvectors."""

    def __init__(self, matcher: Matcher, stated: Container[int]) -> None:
        self.matcher, self.paper, self.sampler = matcher, matcher.paper, matcher.sampler
        #: By section and locus, those that are right.
        self.found: dict[tuple[int, str], Columns] = {}
        self.drafts: list[Draft] = []
        for given in (*self._matrices(), *self._substitutions(), *self._vectors()):
            topic = given.statement.passage.topic
            where = replace(matcher.settings.at(topic, topic.locus), frame=None)
            meant = topic.locus and not topic.is_example and not matcher.elsewhere(topic)
            if meant and id(given.statement.passage) not in stated:
                with suppress(BifurcataError):
                    self._take_up(given, where)

    def _take_up(self, given: _Given, where: Where) -> None:
        passage, columns = given.statement.passage, given.columns
        readings = [columns, *([_adjugate(columns)] if columns[1:] else [])]
        right = next(
            (each for each in readings if self._is_true(self._test(given.name, each, where.on), where)), None
        )
        if right is columns and given.name != "p":
            self.found.setdefault((passage.topic.section, where.on), self._texts(columns, where))
        if right or (given.certain and self._is_near(given, where)):
            test = self._test(given.name, right or columns, where.on)
            note = f"Read as {'a change of coordinates' if columns[1:] else 'an eigenvector'}."
            self.drafts.append(
                Draft(given.name, None, test, where, passage, given.statement.line, note, tried=True)
            )

    def _test(self, name: str, columns: tuple[tuple[Node, ...], ...], on: str) -> Node:
        first, *rest = (make("call", *column, name="vector") for column in columns)
        if name == "p":
            ours = word("derived(eigenvector)")
            adjoints = (make("call", q, name="adjoint") for q in (ours, make("call", ours, name="conj")))
            scaled = (
                make(
                    "product",
                    make("call", p, first, name="inner"),
                    make("reciprocal", make("call", p, p, name="inner")),
                    p,
                )
                for p in adjoints
            )
            return joined("or", [compared(first, "==", each) for each in scaled])
        if not rest:
            return eigenvector_test(first, on)
        if on == "neimark-sacker":
            return eigenvector_test(make("sum", first, _turned(rest[0])), on)
        orders = ((first, rest[0]), (rest[0], first))
        return make(
            "or", *(make("and", _belongs(u, _CRITICAL), _belongs(v, "derived(mu2)")) for u, v in orders)
        )

    def _is_true(self, test: Node, where: Where) -> bool:
        if test.kind != "compare":
            return (any if test.kind == "or" else all)(self._is_true(part, where) for part in test.children)
        left, right = (spelled(side, self.matcher.meanings) for side in test.children)
        gaps = self.sampler.derived(where, f"inner({left} - {right}, {left} - {right})")
        return equal(gaps, (0,) * len(gaps))

    def _is_near(self, given: _Given, where: Where) -> bool:
        """Whether one of the ratios of its entries is right, or one edit makes it so.

        Otherwise it may belong to variables that the paper has scaled.
        """
        columns, meanings, n = given.columns, self.matcher.meanings, len(given.columns[0])
        ours = ["derived(eigenvector)", "conj(derived(eigenvector))"]
        ours = [f"adjoint({each})" for each in ours] if given.name == "p" else ours
        if columns[1:] and where.on == "flip":
            ours.append("(derived(jacobian) + derived(identity))*vector(1, 1/7)")
        elif columns[1:]:
            columns = (tuple(make("sum", a, _turned(b)) for a, b in zip(*columns, strict=True)),)
        units = [f"vector({', '.join(str(int(j == k)) for j in range(n))})" for k in range(n)]
        for column, (j, k) in product(columns, combinations(range(n), 2)):
            ratio = make("product", column[k], make("reciprocal", column[j]))
            targets = [f"inner({units[k]}, {each})/inner({units[j]}, {each})" for each in ours]
            values = self.sampler.printed(where, ratio, meanings)
            right = varies(values) and any(equal(values, self.sampler.derived(where, t)) for t in targets)
            if right or self.sampler.mended(where, ratio, meanings, targets):
                return True
        return False

    def _texts(self, columns: tuple[tuple[Node, ...], ...], where: Where) -> Columns:
        texts = tuple(tuple(spelled(entry, self.matcher.meanings) for entry in column) for column in columns)
        if not texts[1:]:
            return texts
        x, y = self.paper.model.state_names
        pairs = zip((*texts[0], *texts[1]), _OURS[where.on], strict=True)
        ours = all(
            equal(*(self.sampler.derived(where, t) for t in (a, b.format(x=x, y=y)))) for a, b in pairs
        )
        return () if ours else texts

    def _matrices(self) -> Iterator[_Given]:
        for order, statement in enumerate(self.paper.statements if len(self.paper.model.state) == 2 else ()):
            squares = [m for m in statement.matrices_in(statement.sides[-1]) if list(map(len, m)) == [2, 2]]
            name = self.paper.left_name(statement.sides[0])
            if len(squares) == 1 and not statement.arrow and "+" not in statement.sides[-1]:
                with suppress(BifurcataError):
                    rows = [[self.paper.formula(cell, order) for cell in row] for row in squares[0]]
                    told = bool(_TRANSFORMS.search(statement.passage.prose[-150:])) and name[:1] not in (
                        "J",
                        "A",
                    )
                    yield _Given(name or "T", tuple(zip(*rows, strict=True)), statement, told)

    def _substitutions(self) -> Iterator[_Given]:
        """u = aX + bY and v = cX + dY, one after the other."""
        equations = (each for each in self.paper.equations if each.name and not (each.step or each.arguments))
        for pair in pairwise(map(self.paper.quantity, equations)) if len(self.paper.model.state) == 2 else ():
            trees, first = [each.formulas[-1] for each in pair], pair[0].statement
            new = [
                name
                for name in aliases(trees)
                if name not in self.matcher.meanings
                and (not name.formulas or name.topic.locus not in ("", pair[0].topic.locus))
            ]
            if (
                len(new) == 2
                and first
                and _TRANSFORMS.search(first.passage.prose[-60:])
                and pair[1].order == pair[0].order + 1
            ):
                variables = [
                    make("alias", name=name.name, meaning=name) for name in sorted(new, key=lambda q: q.name)
                ]
                units = [dict(zip(variables, map(number, unit), strict=True)) for unit in ("10", "01")]
                yield _Given(
                    "T", tuple(tuple(substituted(t, unit.get) for t in trees) for unit in units), first, False
                )

    def _vectors(self) -> Iterator[_Given]:
        for name in ("q", "p"):
            for quantity in self.paper.defined.get(name, ()):
                if is_vector(tree := quantity.formulas[-1]) and quantity.statement:
                    told = _EIGENVECTORS.search(quantity.statement.passage.prose) or self._is_projected(
                        quantity
                    )
                    yield _Given(name, (_entries(tree),), quantity.statement, bool(told))

    def _is_projected(self, vector: Quantity) -> bool:
        here = (each for each in self.paper.statements if each.passage.topic.section == vector.topic.section)
        return any("\\langle" in side for each in here for side in each.sides)


def _turned(tree: Node) -> Node:
    return make("product", make("constant", name="i"), tree)


def _entries(tree: Node) -> tuple[Node, ...]:
    path, vector = next((path, node) for path, node in tree.typed() if node.operation == "vector")
    return tuple(tree.replaced(path, entry) for entry in vector.children)


def _adjugate(columns: tuple[tuple[Node, ...], ...]) -> tuple[tuple[Node, ...], ...]:
    """A paper may give the new coordinates in terms of the old."""
    (a, c), (b, d) = columns
    return (d, make("negative", c)), (make("negative", b), a)
