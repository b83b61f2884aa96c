"""Equations that are polynomials in some of their names: their terms, and the coefficient of each."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from bifurcata._audit.manuscript.equations import Equation, Manuscript, Quantity, aliases
from bifurcata._audit.manuscript.hypotheses import (
    monomial,
)
from bifurcata._audit.manuscript.notation import REMAINDER
from bifurcata.derive.language.tree import Node, make, number

Powers = tuple[int, ...]
#: A term: whether it is subtracted, and its factors.
Term = tuple[bool, list[Node]]

_TIME = re.compile("_[ntk]$")
#: The usual names for a small change in the parameter.
SMALL = re.compile("(var)?epsilon|mu|delta")


@dataclass(frozen=True)
class Coefficient:
    """The quantities that a coefficient names or is. `form` gives them in terms of the coefficient, {}."""

    quantities: tuple[Quantity, ...]
    form: str
    named: bool


@dataclass(frozen=True)
class Expansion:
    equation: Equation
    variables: tuple[str, ...]
    terms: tuple[Term, ...]


def _terms(node: Node, negative: bool = False) -> Iterator[Term]:
    if node.kind == "sum":
        for child in node.children:
            yield from _terms(child, negative)
    elif node.kind == "negative":
        yield from _terms(node.children[0], not negative)
    else:
        factors = list(_factors(node))
        signs = sum(factor is None for factor in factors)
        yield negative != bool(signs % 2), [factor for factor in factors if factor]


def _factors(node: Node) -> Iterator[Node | None]:
    """None stands for a minus sign."""
    if node.kind not in ("product", "negative"):
        yield node
        return
    yield from [None] * (node.kind == "negative")
    for child in node.children:
        yield from _factors(child)


def power_of(factor: Node) -> tuple[str, int]:
    """The name and the whole exponent of x or x^2, or nothing."""
    base, exponent = factor.children if factor.kind == "power" else (factor, number(1))
    whole = base.kind == "name" and exponent.kind == "number" and exponent.name in tuple("123456789")
    return (_TIME.sub("", base.name), int(exponent.name)) if whole else ("", 0)


def numeric_coefficients(tree: Node, degree: int) -> dict[int, Node]:
    """The c₁, c₂, … of λⁿ + c₁λⁿ⁻¹ + …, if a formula is that and they are numbers."""
    (negative, leading), *terms = _terms(tree)
    variable, power = power_of(leading[0])
    found = {}
    for sign, factors in terms if power == degree and not negative and not leading[1:] else ():
        numbers = [factor for factor in factors if power_of(factor)[0] != variable]
        if len(numbers) != 1 or numbers[0].kind != "number":
            return {}
        place = degree - sum(power_of(factor)[1] for factor in factors)
        found[place] = make("negative", numbers[0]) if sign else numbers[0]
    return found


class Polynomials:
    def __init__(self, paper: Manuscript) -> None:
        self.paper, self.n = paper, len(paper.model.state)
        # In u ↦ f(u, v) = …, the function only names the variables.
        chains = (
            list(each)
            for _, each in groupby(
                paper.equations, lambda e: (e.order, e.trees) if e.statement.sides[2:] else e
            )
        )
        found = (self._expansion(chain[0], chain[-1].arguments) for chain in chains)
        self.all = list(filter(None, found))

    def _expansion(self, equation: Equation, arguments: Sequence[str]) -> Expansion | None:
        """Its variables are the arguments on the left, or else the names that recur or have powers."""
        paper, statement = self.paper, equation.statement
        bifurcating = bool(statement.passage.topic.bifurcation)
        # A paper may call the offsets by the variables' own names, but then it names the coefficients.
        named = sum(bool(name.formulas) for name in aliases(paper.quantity(equation).formulas[-1:]))
        if (
            paper.model_name(equation.name)
            and named < 2
            and not (bifurcating and REMAINDER.search(statement.sides[-1]))
        ):
            return None
        terms = tuple(_terms(equation.trees[-1]))
        powers = [power for _, factors in terms for power in map(power_of, factors) if power[1]]
        counts = Counter(name for name, _ in powers)
        variables = tuple(_TIME.sub("", name) for name in arguments)
        if not any(name in counts for name in variables):
            raised = {name for name, power in powers if power > 1}
            variables = tuple(
                x for x in counts if self._may_vary(x, equation.order, counts[x], raised=x in raised)
            )
        if bifurcating and len(variables) == 1:
            small = (name for name in counts if SMALL.fullmatch(name) and not paper.model_name(name))
            variables = tuple(dict.fromkeys((*variables, *small)))
        inner = (node for _, factors in terms for f in factors if not power_of(f)[1] for node in f.walk())
        polynomial = not any(node.kind == "name" and node.name in variables for node in inner)
        return (
            Expansion(equation, variables, terms) if polynomial and 0 < len(variables) <= self.n + 1 else None
        )

    def _may_vary(self, name: str, order: int, count: int, *, raised: bool) -> bool:
        """Whether a name that is a factor in `count` terms looks like a variable, and not like a constant."""
        paper, formulas = self.paper, self.paper.visible(name, order).formulas
        own = paper.model_name(name)
        if (
            re.search(r"\d\d|\d_star", name)
            or own in paper.model.parameter_names
            or (own and name.endswith(("_star", "_bar")))
        ):
            return False
        return (count > 1 or not formulas) and (raised or not re.search(r"\d", name))

    def offset_of(self, name: str, order: int) -> str:
        """The state variable x, if a name is that or was last said to be x or x - x* in its chapter."""
        paper, chapter = self.paper, self.paper.statements[order].passage.topic.chapter
        given = (
            each.trees[-1]
            for each in reversed(paper.equations)
            if each.order < order and not each.step and _TIME.sub("", each.name) == name
            if each.statement.passage.topic.chapter == chapter
        )
        firsts = (next(_terms(tree)) for tree in given)
        plain = (factors[0] for negative, factors in firsts if not negative and not factors[1:])
        found = (paper.model_name(power_of(factor)[0]) for factor in plain)
        return next((x for x in (*found, paper.model_name(name)) if x in paper.model.state_names), "")

    def coefficients(
        self, expansion: Expansion, variables: Sequence[str], *, numbers: bool = False
    ) -> dict[Powers, Coefficient]:
        """Those that are mere `numbers` agree with much, and are left out unless they are asked for."""
        parts: dict[Powers, list[Term]] = {}
        for negative, factors in expansion.terms:
            powers = tuple(sum(k for name, k in map(power_of, factors) if name == x) for x in variables)
            parts.setdefault(powers, []).append(
                (negative, [f for f in factors if power_of(f)[0] not in variables])
            )
        label = expansion.equation.name or "the polynomial"
        return {
            powers: self._coefficient(terms, expansion, f"{monomial(variables, powers)} in {label}")
            for powers, terms in parts.items()
            if numbers or terms[1:] or any(factor.has("name") for factor in terms[0][1])
        }

    def _coefficient(self, terms: list[Term], expansion: Expansion, label: str) -> Coefficient:
        equation, (negative, factors) = expansion.equation, terms[0]
        named = [factor for factor in factors if factor.has("name")]
        if (
            not terms[1:]
            and len(named) == 1
            and named[0].kind == "name"
            and not self.paper.model_name(named[0].name)
        ):
            divisors = "".join(
                f"*{f.children[0]}" if f.kind == "reciprocal" else f"/{f}"
                for f in factors
                if f is not named[0]
            )
            return Coefficient(
                self._definitions(named[0].name, equation.order), "-" * negative + "{}" + divisors, True
            )
        products = [
            make("product", *factors) if factors[1:] else (factors or [number(1)])[0] for _, factors in terms
        ]
        signed = [
            make("negative", product) if term[0] else product
            for term, product in zip(terms, products, strict=True)
        ]
        tree = self.paper.resolved(make("sum", *signed) if terms[1:] else products[0], equation.order)
        quantity = Quantity(label, "", [tree], equation.statement, equation.order)
        return Coefficient((quantity,), "-{}" if negative and not terms[1:] else "{}", False)

    def _definitions(self, name: str, order: int) -> tuple[Quantity, ...]:
        """A coefficient's formulas: those after its expansion, until another one uses the name."""
        users = (
            each
            for each in self.all
            if each.equation.order > order and (each.equation.arguments or each.equation.step)
        )
        until = next(
            (
                each.equation.order
                for each in users
                if (name, 1) in (power_of(f) for t in each.terms for f in t[1])
            ),
            None,
        )
        return self.paper.definitions(name, order, until)
