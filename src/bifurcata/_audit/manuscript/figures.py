"""The numbers in one sentence of an example: the parameters' values, and the quantity that each other is."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from bifurcata._audit.manuscript.classification import ROOTS
from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.context import letter
from bifurcata._audit.manuscript.drafts import word
from bifurcata._audit.manuscript.equations import Quantity, aliases, scalars
from bifurcata._audit.manuscript.hypotheses import coefficient, unranked
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.passages import bifurcation_in
from bifurcata._audit.manuscript.points import State
from bifurcata._audit.manuscript.polynomials import numeric_coefficients
from bifurcata._audit.manuscript.sentences import marks
from bifurcata._audit.manuscript.statements import RELATION, Statement, coordinates, items, split, statements
from bifurcata._audit.manuscript.values import Columns
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.tree import Node, make

#: The words before and after a value at which there is said to be a bifurcation.
_BEFORE = re.compile(r"bifurcation(?! diagram)[^⟨]* (?:at|when|for|if|passes through) $")
_AFTER = re.compile(
    r"(?: and ⟨\d+⟩)?, [^⟨]*(?:has|undergoes) an? [^⟨]*(?:bifurcation(?! diagram)|branch point)"
)
_VARIES = re.compile(r"\b(?:var(?:y|ies|ying|ied)|range|interval|goes from)\b")
_FIXED = re.compile(r"fixed.point|equilibri|steady|takes place at $|^At (?:⟨\d+⟩ and )?$")
_INITIAL = re.compile(r"(?i)initial|start|converg")
_ROOT = re.compile(r"(?:(?:lambda|mu|omega)(?:_\d)?|[wz]_[123])(?:_bar)?")
_MODULUS = re.compile(r"(?:\\left)?\|(.{1,30}?)(?:\\right)?\|")
#: The words before a list of numbers, and what each is.
_LISTS = {
    "modul(?:us|i)": ("a modulus", "abs(multiplier)"),
    rf"{ROOTS}(?:(?: (?:of|at) [^⟨]{{1,40}}?)? (?:are|is))?": ("a multiplier", "multiplier"),
}
#: The letters in "E has a … bifurcation, with …", which are in the derivation's own coordinates.
_LETTERS = {"sigma": "crossing_speed", "k2": "k2", "L": "L", "cflip": "coefficient", "cNS": "coefficient"}


@dataclass(frozen=True)
class Assignment:
    name: str
    #: Empty where the parameter is given a range.
    value: str
    index: int
    #: The bifurcation, if it is a critical value.
    on: str = ""
    #: Whether it only takes up an earlier one, as in r = r₀.
    repeated: bool = False


@dataclass(frozen=True)
class Figure:
    name: str
    quantity: Node
    printed: Node
    #: The index of its passage, and of its line if that is not the passage's first.
    index: int
    line: int = 0
    #: The points that it may be about, if its sentence says so, and whether it says so itself.
    states: tuple[State, ...] = ()
    locates: bool = False
    #: The coordinates that its sentence gives an interior point.
    start: State = ()
    #: The bifurcation at which alone it has a meaning, with the parameter and the coordinates there.
    on: str = ""
    vary: str = ""
    frame: Columns | None = None


class Figures:
    def __init__(self, reader: Conditions, matcher: Matcher) -> None:
        self.passages, self.matcher, self.paper = reader.passages, matcher, matcher.paper
        self.points, self.state = matcher.points, matcher.paper.model.state_names
        #: Those that have a name, such as r₀.
        self._named_values: dict[str, Assignment] = {}

    def assignments(self, sentence: str) -> Iterator[Assignment]:
        parameters = self.paper.model.parameter_names
        for mark in re.finditer(r"[⟨⟦‹](\d+).", sentence):
            index, before, after = int(mark[1]), sentence[: mark.start()], sentence[mark.end() :]
            passage, clause = self.passages[index], re.split(r", and ", before)[-1]
            told = (
                clause if _BEFORE.search(before) else after if before == "At " and _AFTER.match(after) else ""
            )
            for sides in (each.sides for each in statements(passage) if each.sides[1:]):
                pairs = zip(items(sides[0]), items(sides[-1]), strict=False)
                chained = [side for side in sides[1:-1] if self.paper.own_name(side) in parameters]
                for left, right in pairs if items(sides[0]) else product([sides[0], *chained], sides[-1:]):
                    own, (name, on) = self.paper.own_name(left), self._critical(sides[:-1], index)
                    name = own if own in parameters else name
                    if name and (value := self._constant(right)):
                        yield self._remembered(
                            sides, Assignment(name, str(value), index, on or bifurcation_in(told))
                        )
                    elif own in parameters:
                        known = self._named_values.get(
                            self.paper.left_name(right), Assignment(own, "", index)
                        )
                        yield replace(known, index=index, repeated=True)
            if "=" not in passage.text and (_VARIES.search(sentence) or "\\in" in passage.text):
                ranged = map(self.paper.own_name, split(passage.text, RELATION)[::2])
                yield from (Assignment(name, "", index) for name in ranged if name in parameters)

    def _remembered(self, sides: Sequence[str], given: Assignment) -> Assignment:
        self._named_values |= {
            name: given for name in map(self.paper.left_name, sides) if self.paper.decorated(name)
        }
        return given

    def _critical(self, sides: Sequence[str], index: int) -> tuple[str, str]:
        """The parameter of which one of some names, such as r₀, is a value, and the bifurcation there."""
        for name in filter(self.paper.decorated, map(self.paper.left_name, sides)):
            quantity = self.paper.visible(name, self.paper.place(self.passages[index]))
            if (
                (match := self.matcher.matches.get(quantity))
                and not match.guess
                and match.target in self.paper.model.parameter_names
            ):
                return match.target, match.where.on
            implicit = not quantity.formulas or self.matcher.unknown(quantity, self.matcher.meanings)
            if implicit and re.search(r"_(?:[0c]|star|[A-Z]+)$", name):
                on = bifurcation_in(self.passages[index].prose[-150:]) or self.matcher.sole_locus
                return self.paper.decorated(name), on
        return "", ""

    def in_sentence(self, sentence: str) -> Iterator[tuple[Figure, ...]]:
        """Each number, with its readings."""
        states: tuple[State, ...] = ()
        start: State = ()
        for mark in re.finditer(r"[⟨‹⟦](\d+).", sentence):
            index, before = int(mark[1]), sentence[: mark.start()]
            for statement in statements(self.passages[index]):
                found = [(each,) for each in self._point(statement, index, before, sentence[mark.end() :])]
                named = self.points.named.get(self.points.at(index))
                states = found[0][0].states if found else states if named is None or states else (named,)
                start = found[0][0].start if found else start
                for readings in found or self._others(statement, index, sentence):
                    yield tuple(
                        replace(each, line=statement.line, states=states, start=start) for each in readings
                    )
        for words, (name, quantity) in _LISTS.items():
            for index in marks(" ".join(re.findall(rf"{words} ((?:⟦\d+⟧(?:,? and |, )?)+)", sentence))):
                if value := self._constant(self.passages[index].text.rstrip(".,").replace("\\pm", "+")):
                    yield (Figure(name, word(quantity), value, index, states=states, start=start),)

    @cached_property
    def _shorthands(self) -> set[Quantity]:
        """The names that some formula uses. Any other may have been the name of one point's value."""
        formulas = (self.paper.quantity(each).formulas for each in self.paper.equations)
        return set(aliases(tree for each in formulas for tree in each))

    def _constant(self, text: str) -> Node | None:
        with suppress(BifurcataError):
            tree = self.paper.formula(text, 0)
            return None if tree.has("input", "alias") else tree
        return None

    def _point(self, statement: Statement, index: int, before: str, after: str) -> Iterator[Figure]:
        typed = dict(zip(self.state, coordinates(statement.sides[-1]), strict=False))
        own = self.paper.own_name(statement.sides[0]) if statement.sides[1:] else ""
        if not typed and own in self.state:
            typed = {own: statement.sides[-1]}
        elif len(typed) != len(self.state):
            return
        values = {x: self._constant(text) for x, text in typed.items()}
        name, clause = self.points.at(index), re.split(r", (?:and|with) ", before)[-1]
        starred = re.search(r"\*|\\ast|\\star|\\bar|\\overline", statement.sides[0])
        if None in values.values() or not (
            name or starred or (_FIXED.search(clause) and not _INITIAL.search(clause))
        ):
            return
        zeros = {x for x, value in values.items() if value and value.name == "0"}
        named = self.points.named.get(name or self.points.first_in(after))
        forms = self.points.on_face(zeros) if zeros else []
        options = [named] * bool(named and zeros <= {x for x, text in named if text == "0"})
        states = (
            tuple(dict.fromkeys([*filter(None, options), *forms])) if zeros else ((), *filter(None, options))
        )
        start = tuple((x, str(value)) for x, value in values.items()) * (not zeros)
        for x, value in values.items():
            if value and (x not in zeros or len(zeros) == len(values)):
                yield Figure(f"{x}*", word(x), value, index, states=states, locates=True, start=start)

    def _others(self, statement: Statement, index: int, sentence: str) -> Iterator[tuple[Figure, ...]]:
        n, last = len(self.state), statement.sides[-1]
        squares = [m for m in statement.matrices_in(last) if list(map(len, m)) == [n] * n]
        for i, row in enumerate(squares[0] if squares and re.match("[JV]", statement.sides[0]) else ()):
            for j, value in enumerate(map(self._constant, row)):
                target = word(coefficient(self.paper.model, i, [int(k == j) for k in range(n)]))
                yield from (
                    [(Figure(f"{self.state[j]} in {self.state[i]}", target, value, index),)] if value else ()
                )
        for side in statement.sides if n > 1 else ():
            with suppress(BifurcataError):
                for k, value in numeric_coefficients(self.paper.parsed(side), n).items():
                    yield (
                        Figure(f"coefficient {k} of the polynomial", word(f"derived(c{k})"), value, index),
                    )
        for each in scalars(statement) if statement.sides[1:] else ():
            if (value := self._constant(each.sides[-1])) and (
                found := self._named(each.sides[0], value, index, sentence)
            ):
                yield found

    def _named(self, side: str, value: Node, index: int, sentence: str) -> tuple[Figure, ...]:
        """A name may have several definitions, of which the latest is the likeliest."""
        modulus = _MODULUS.fullmatch(side)
        name = self.paper.left_name(modulus[1] if modulus else side.removeprefix("-"))
        if not name or self.paper.model_name(name):
            return ()
        figure = Figure(name, word("abs(multiplier)" if modulus else "multiplier"), value, index)
        if letter(name) in _LETTERS and re.search(r"has an? [^⟨]*(?:bifurcation|point), with", sentence):
            return (replace(figure, quantity=word(f"derived({_LETTERS[letter(name)]})"), frame=()),)
        found = [each for q in self.paper.defined.get(name, [])[::-1] for each in self._defined(figure, q)]
        if _ROOT.fullmatch(name) and all(
            re.search("multiplier|lambda|mu2|det", str(f.quantity)) or f.quantity.kind == "alias"
            for f in found
        ):
            return figure, *found
        if name == "crossing_speed":
            return (replace(figure, quantity=word("derived(crossing_speed)")),)
        signed = (
            replace(
                f,
                quantity=make(
                    "negative", word(f"({f.quantity})") if f.quantity.kind == "name" else f.quantity
                ),
            )
            for f in found
        )
        return () if modulus else tuple(signed if side.startswith("-") else found)

    def _defined(self, figure: Figure, quantity: Quantity) -> Iterator[Figure]:
        match = self.matcher.matches.get(quantity)
        if not match and quantity in self._shorthands:
            yield replace(figure, quantity=make("alias", name=quantity.name, meaning=quantity))
        elif (
            match
            and not match.guess
            and match.target not in self.paper.model.parameter_names
            and not quantity.topic.titled("control")
        ):
            where = match.where
            yield replace(
                figure, quantity=word(unranked(match.target)), on=where.on, vary=where.vary, frame=where.frame
            )
