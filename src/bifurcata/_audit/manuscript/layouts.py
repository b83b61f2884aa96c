"""Formulas whose place shows their meaning: in a matrix, in a point, in the map, or as a critical value."""

import re
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, product

from bifurcata._audit.claims.system import generic
from bifurcata._audit.manuscript.equations import Equation, Manuscript, Quantity, aliases, is_example
from bifurcata._audit.manuscript.hypotheses import Hypothesis, Rivals, Settings, coefficient, controlled
from bifurcata._audit.manuscript.passages import LOCI, Topic, bifurcation_in
from bifurcata._audit.manuscript.points import Points, State
from bifurcata._audit.manuscript.polynomials import SMALL
from bifurcata._audit.manuscript.statements import Matrix, Statement, coordinates
from bifurcata._audit.manuscript.values import Where
from bifurcata.derive.language.syntax import FormulaError
from bifurcata.derive.language.tree import Node
from bifurcata.derive.steps import Derived

_FIXED = r"fixed.{0,3}point|equilibri|steady"
_EIGENVECTOR = re.compile(r"[qvw](_.*)?")
#: An identity with a modulus or a root may need a hypothesis, and λ(r) would be read as a product.
_UNSAFE = re.compile(r"\||\\sqrt|[\w}] *(?:\\left)?\( *\\?[\w{}^*]+ *(?:\\right)?\)")
#: A line of prose is shorter than this between the coordinates of one point.
_LONGEST_GAP = 12


def _of_an_example(topic: Topic, trees: Collection[Node]) -> bool:
    """Under an example's title, whole numbers too hold only for its values."""
    numbers = not any(tree.has("input", "alias") for tree in trees)
    return any(map(is_example, trees)) or (numbers and topic.is_example)


def _on_fixed_points(quantity: Quantity) -> bool:
    prose = quantity.statement.passage.prose if quantity.statement else ""
    return quantity.topic.titled(_FIXED) or re.search(_FIXED, prose, re.IGNORECASE) is not None


class Layouts:
    def __init__(self, paper: Manuscript, settings: Settings, points: Points) -> None:
        self.paper, self.settings, self.points, self.state = paper, settings, points, paper.model.state_names
        #: The entries of matrices and points, which no equation defines.
        self.entries: list[Quantity] = []
        #: The names in the matrix of a map's linear part, where none has a formula.
        self.linear_part: dict[Quantity, str] = {}

    def hypotheses(self) -> Iterator[tuple[int, Rivals]]:
        """Each with its place in the paper."""
        for order, statement in enumerate(self.paper.statements):
            for side in statement.sides:
                for matrix in statement.matrices_in(side):
                    if list(map(len, matrix)) == [len(self.state)] * len(self.state) and self.state[1:]:
                        yield order, self._jacobian(matrix, statement, order)
            cells = coordinates(statement.sides[-1])
            is_vector = statement.sides[1:] and _EIGENVECTOR.fullmatch(
                self.paper.left_name(statement.sides[0])
            )
            is_special = id(statement.passage) in self.points.special_passages
            if len(cells) == len(self.state) and not (statement.arrow or is_vector or is_special):
                point = [
                    self._entry(cell, f"{x}*", statement, order)
                    for x, cell in zip(self.state, cells, strict=True)
                ]
                yield (
                    order,
                    self._point(dict(zip(self.state, point, strict=True)), self._names(statement, order)),
                )
        for equation in self.paper.equations:
            if (name := self.paper.model_name(equation.name)) in dict(self.paper.model.shorthands):
                quantity = self.paper.quantity(equation)
                where = replace(self.settings.at(quantity.topic), state="any")
                yield (
                    equation.order,
                    [Hypothesis({quantity: name}, where, "the model's shorthand", 1, by_name=True)],
                )
        named = {x: quantity for quantity, x in self.points.coordinates.items() if quantity.formulas}
        if named and len(self.points.interior) == 1:
            yield min(quantity.order for quantity in named.values()), self._point(named, {})
        for run in self._runs():
            quantities = {self.paper.model_name(each.name): self.paper.quantity(each) for each in run}
            yield run[0].order, self._map(quantities) if run[0].step else self._point(quantities, {})

    def roots(self) -> Iterator[tuple[int, Rivals]]:
        """An equation that the fixed point satisfies, such as a cubic for one of its coordinates."""
        for equation in self.paper.equations:
            quantity = self.paper.quantity(equation)
            tree = quantity.formulas[-1]
            if (
                not equation.name
                and tree.kind == "sum"
                and self._has_state([tree])
                and _on_fixed_points(quantity)
            ):
                quantity.label = "the equation for the fixed point"
                self.entries.append(quantity)
                where = self.settings.at(quantity.topic)
                variables = {node.name for node in tree.walk() if node.kind == "input"} & set(self.state)
                told = re.search(r"\b(?:root|solution) of\W*$", equation.statement.passage.prose)
                certain = told and len(variables) == 1 and self.points.is_interior_only(*variables)
                certain = certain and len(self.points.interior) <= 1
                reason = "an equation for the fixed point"
                yield (
                    equation.order,
                    [Hypothesis({quantity: "0"}, where, reason, int(not certain), by_name=not certain)],
                )

    def equated(self, explained: Container[Quantity]) -> Iterator[tuple[Node, Quantity]]:
        """Neighbouring sides that are both formulas, outside cases and what has been explained."""
        done = {
            id(quantity.statement)
            for quantity in map(self.paper.quantity, self.paper.equations)
            if quantity in explained
        }
        for order, statement in enumerate(self.paper.statements):
            passage = statement.passage
            if (
                statement.arrow
                or any(map(_UNSAFE.search, statement.sides))
                or id(statement) in done
                or self.paper.is_case(passage)
                or passage.topic.is_example
            ):
                continue
            sides = [self._entry(side, "an identity", statement, order) for side in statement.sides]
            formulas = [
                each
                for each, side in zip(sides, statement.sides, strict=True)
                if each.formulas
                and each.formulas[0].children
                and not self.paper.left_name(side.removeprefix("-"))
            ]
            yield from (
                (left.formulas[0], right) for left, right in pairwise(formulas) if statement.sides[1:]
            )

    def _face(self, point: str) -> State | str:
        return (self.points.named[point] or "") if point in self.points.faces else ""

    def _has_state(self, trees: Iterable[Node]) -> bool:
        whole = Quantity("", formulas=list(trees))
        trees = [*whole.formulas, *(t for name in self.paper.reached(whole, ()) for t in name.formulas[-1:])]
        return any(node.kind == "input" and node.name in self.state for tree in trees for node in tree.walk())

    def critical_values(self) -> Iterator[Rivals]:
        """A formula for a parameter, or for its name with an index."""
        for equation in self.paper.equations:
            quantity = self.paper.quantity(equation)
            name = self.paper.model_name(equation.name) or self.paper.decorated(equation.name)
            if name not in self.paper.model.parameter_names or equation.step or equation.arguments:
                continue
            # A value at a point of codimension 2 holds only with the other parameter's, and one at a
            # multiplier 1 is left to the theorems.
            sentence = re.split(r"\.\$? ", equation.statement.passage.prose)[-1]
            if (topic := quantity.topic).titled("codimension") or bifurcation_in(sentence) not in ("", *LOCI):
                continue
            tree, varied = quantity.formulas[-1], name == self.settings.at(topic).vary
            ours = Derived(re.sub("_hat$|_tilde$|_", "", equation.name)) in generic(len(self.state))
            # The d_1 and k_2 of a normal form are written in its coefficients, whatever the parameters are.
            names = (
                equation.name.removeprefix(name),
                *(each.name for each in self.paper.reached(quantity, ())),
            )
            if (
                tree.children
                and tree.has("input", "alias")
                # Neither r* = r - r₀ nor r = r₀ + ε is a value.
                and name not in (node.name for node in tree.walk() if node.kind == "input")
                and not any(SMALL.fullmatch(each.name) and not each.formulas for each in aliases([tree]))
                and not any(re.search(r"\d_?\d", each) for each in names)
            ):
                yield [
                    Hypothesis(
                        {quantity: name},
                        Where(
                            name if varied or not topic.locus else self.settings.at(topic).vary,
                            on,
                            state=self._face(topic.point),
                        ),
                        "a critical value",
                        1,
                        varied and not ours and on == topic.locus,
                        by_name=varied,
                    )
                    for on in sorted(LOCI, key=lambda on: on != topic.locus)
                ]

    def _entry(self, cell: str, label: str, statement: Statement, order: int) -> Quantity:
        quantity = Quantity(label, "", [], statement, order)
        try:
            quantity.formulas = [self.paper.formula(cell, order)]
        except FormulaError as error:
            quantity.fault = error.args[0]
        return quantity

    def _names(self, statement: Statement, order: int) -> dict[Quantity, str]:
        """The x_2 and y_2 of (x_2, y_2) = (…, …)."""
        cells = coordinates(statement.sides[-2]) if statement.sides[1:] else []
        trees = (self._entry(cell, "", statement, order).formulas for cell in cells)
        return {
            tree[0].meaning: x
            for x, tree in zip(self.state, trees, strict=False)
            if tree and tree[0].kind == "alias"
        }

    def _jacobian(self, matrix: Matrix, statement: Statement, order: int) -> Rivals:
        n, meanings, fresh = len(self.state), dict[Quantity, str](), list[Quantity]()
        left = statement.matrices_in(statement.sides[0])
        if left and matrix is not left[0] and len(left[0][0]) == n and self.paper.defines(order):
            # Entry by entry, it has defined the names in the matrix on its left.
            return []
        for row, column in product(range(n), repeat=2):
            label = f"{self.state[column]} in {self.state[row]}"
            quantity = self._entry(matrix[row][column], label, statement, order)
            target = coefficient(self.paper.model, row, [int(k == column) for k in range(n)])
            if quantity.formulas and (tree := quantity.formulas[0]).kind == "alias":
                meanings |= dict.fromkeys(self.paper.definitions(tree.name, order, None), target)
            else:
                meanings[quantity] = target
                fresh.append(quantity)
        if len(set(meanings.values())) < n * n:
            return []
        if statement.arrow and not any(quantity.formulas for quantity in meanings):
            self.linear_part |= meanings
        trees = [tree for quantity in meanings for tree in quantity.formulas]
        if _of_an_example(statement.passage.topic, trees):
            return []
        passage = statement.passage
        jacobian = re.match(r"\\?\w*\{?J", statement.sides[0]) or re.search(
            "Jacobian|variational", passage.prose[-200:]
        )
        self.entries += fresh * bool(jacobian)
        stateless = not self._has_state(trees)
        # A matrix in the parameters alone may be at a fixed point that we do not know.
        needed = n * n - 1 if stateless and len(fresh) == n * n else max(2, n * n // 2)
        stepped = statement.arrow and not fresh and "+" in statement.sides[-1]
        plain = Hypothesis(
            meanings,
            self.settings.at(passage.topic),
            "an entry of the Jacobian",
            needed,
            bool(jacobian or stepped),
        )
        if passage.topic.point in self.points.faces and not stateless:
            face = self._face(passage.topic.point)
            return [replace(plain, where=replace(plain.where, state=face))] if face else []
        laws = controlled(plain, self.paper)
        if passage.topic.titled("control"):
            return [*laws, replace(plain, needed=n * n, likely=False)]
        faces = (
            [point for point in self.points.closed_forms if "0" in point.values()]
            if stateless and fresh
            else []
        )
        others = [replace(plain, where=replace(plain.where, state=tuple(point.items()))) for point in faces]
        return [plain, *others, *laws]

    def _runs(self) -> Iterator[list[Equation]]:
        """Equations for different state variables that follow one another."""
        run: list[Equation] = []
        for equation in self.paper.equations:
            if (name := self.paper.model_name(equation.name)) not in self.state:
                continue
            if run:
                last, passage = run[-1], equation.statement.passage
                adjacent = equation.order - last.order <= 1 and last.step == equation.step
                parted = passage is not last.statement.passage and len(passage.gap) > _LONGEST_GAP
                if parted or not adjacent or name in (self.paper.model_name(each.name) for each in run):
                    yield run
                    run = []
            run.append(equation)
        yield from [run] * bool(run)

    def _map(self, equations: dict[str, Quantity]) -> Rivals:
        where = replace(self.settings.at(next(iter(equations.values())).topic), state="any")
        plain = Hypothesis({q: f"next({x})" for x, q in equations.items()}, where, "the map", 1, by_name=True)
        # The other laws hold a fixed point, which has no meaning at any state.
        return [plain, *(law for law in controlled(plain, self.paper) if law.where.control == "hybrid")]

    def _point(self, typed: dict[str, Quantity], names: dict[Quantity, str]) -> Rivals:
        """The interior fixed point, or one that has a closed form with zeros in the same places."""
        trees = {x: quantity.formulas[-1] for x, quantity in typed.items() if quantity.formulas}
        first = next(iter(typed.values()))
        topical = _on_fixed_points(first)
        zeros = {x for x, tree in trees.items() if tree.name == "0"}
        # (x, y) and (x*, y*) say nothing.
        given = {
            x: typed[x]
            for x, tree in trees.items()
            if x not in zeros and (tree.name != x and tree.kind != "alias")
        }
        if (
            not given
            or _of_an_example(first.topic, trees.values())
            or not (topical or any(t.has("input") for t in trees.values()))
        ):
            return []
        where, reason = self.settings.at(first.topic), "a coordinate of a fixed point"
        interior = Hypothesis(
            {q: self.points.elsewhere(x, trees[x]) or x for x, q in given.items()} | names,
            where,
            reason,
            1,
            by_name=len(given) < max(2, len(self.state))
            and not (first.statement and self.paper.is_case(first.statement.passage)),
        )
        rivals = [] if zeros else [interior]
        stateless = not self._has_state(trees.values())
        if stateless and len(trees) == len(self.state):
            for point in (p for p in self.points.closed_forms if zeros == {x for x in p if p[x] == "0"}):
                meanings = {quantity: point[x] for x, quantity in given.items()}
                needed = len(given) - bool(topical and (zeros or given.keys() - [*given][:1]))
                rivals.append(
                    Hypothesis(
                        meanings,
                        replace(where, state="any"),
                        reason,
                        needed,
                        by_name=needed == len(given) == 1,
                    )
                )
        return rivals
