"""The numbers in a manuscript's examples, each at the parameter values that the text has given by then.

Values decide here too. A number that is right at one of the places which its sentence may mean is claimed
there. One that is right at none is a guess, unless other numbers show that its place was understood.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from bifurcata._audit.claims.coordinates import depends_on_frame
from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.drafts import Draft, word
from bifurcata._audit.manuscript.figures import Assignment, Figure, Figures
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.passages import Topic
from bifurcata._audit.manuscript.points import State
from bifurcata._audit.manuscript.sentences import Block, marks
from bifurcata._audit.manuscript.values import Where, agree
from bifurcata._errors import BifurcataError

#: From such a sentence until the next parameter is given, the numbers may be those of another system.
_CONTROLLED = re.compile(r"(?i)control|\bgains?\b|\bpoles?\b|feedback|hybrid|stabili[sz]ed|\bOGY\b")
#: A number depends on a parameter if it is wrong once that is larger by this factor.
_MOVED = "1.07"
_BRANCH = "transcritical"


class _Number(NamedTuple):
    draft: Draft
    holds: bool
    #: The parameters to which its own sentence gives one value, and the index of its example.
    stated: frozenset[str]
    example: int
    #: Whether it is a point's coordinate or a critical value, and so says where it is itself.
    locates: bool
    #: Whether it depends on coordinates that are not known.
    scaled: bool
    #: Whether it has a meaning only at its bifurcation.
    only_there: bool


def _zeros(state: State | str) -> set[str]:
    return {x for x, text in state if text == "0"} if isinstance(state, tuple) else set()


def _place(where: Where) -> object:
    return where.on, where.state or (), where.at


def drafts(blocks: Sequence[Block], reader: Conditions, matcher: Matcher) -> Iterator[Draft]:
    def topic(sentence: str) -> Topic:
        return reader.passages[marks(sentence)[0]].topic

    sentences = [
        (k, sentence)
        for k, block in enumerate(blocks)
        for sentence in filter(marks, block.sentences)
        if (block.kind == "example" or topic(sentence).is_example) and not topic(sentence).titled("control")
    ]
    for _, group in groupby(sentences, lambda each: topic(each[1]).section):
        section = _Section(reader, matcher)
        numbers = [number for example, sentence in group for number in section.read(sentence, example)]
        for number in numbers:
            doubt = "" if number.holds else section.doubt(number, numbers)
            yield replace(number.draft, where=section.completed(number.draft.where), doubt=doubt, tried=True)


class _Section:
    """A parameter keeps its value until the text gives it another."""

    def __init__(self, reader: Conditions, matcher: Matcher) -> None:
        self.reader, self.matcher = reader, matcher
        self.sampler, self.model = matcher.sampler, matcher.paper.model
        self._figures = Figures(reader, matcher)
        self._values: dict[str, str] = {}
        self._given: set[tuple[str, str]] = set()
        #: The parameters to which the present example has given a value that is no critical one.
        self._own: set[str] = set()
        self._example = 0
        #: The bifurcation that the text has come to, and the point that it is about.
        self._critical: Where | None = None
        self._state: State = ()
        #: Whether it has turned to a point that a claim cannot name, or to a controlled system.
        self._lost = self._controlled = False

    def read(self, sentence: str, example: int) -> Iterator[_Number]:
        given = list(self._figures.assignments(sentence))
        plain = [each for each in given if not each.on]
        self._given |= {(each.name, each.value) for each in given}
        self._lost &= not given
        self._own = {*(self._own if example == self._example else ()), *(e.name for e in plain if e.value)}
        self._example = example
        ranged = {each.name: "" for each in plain if not each.value}
        values = self._values | ranged | {each.name: each.value for each in plain if each.value}
        self._values = {name: value for name, value in values.items() if value}
        self._critical = None if plain else self._critical
        self._controlled = bool(_CONTROLLED.search(sentence)) or (self._controlled and not given)
        if self._controlled:
            return
        counts = Counter(each.name for each in given if each.value)
        stated = frozenset(name for name, count in counts.items() if count == 1)
        figures = list(self._figures.in_sentence(sentence))
        if located := [each[0] for each in figures if each[0].locates]:
            # A point on the boundary that has no formula cannot be named in a claim.
            self._lost = not all(figure.states for figure in located)
        if self._lost:
            return
        critical = {each: self._critical_value(each, figures) for each in given if each.on}
        for each, found in critical.items():
            yield from (
                [found._replace(stated=stated | {each.name}, example=example)]
                if found and not each.repeated
                else ()
            )
        for readings in figures if None not in critical.values() else ():
            nearest = min(critical, key=lambda each: abs(each.index - readings[0].index), default=None)
            if nearest and (value := critical[nearest]):
                self._critical = value.draft.where
            if number := self._judged(
                [(each, where) for each in readings for where in self._places(each, plain)]
            ):
                self._state = number.draft.where.state if isinstance(number.draft.where.state, tuple) else ()
                yield number._replace(stated=stated, example=example)

    def _critical_value(self, given: Assignment, figures: list[tuple[Figure, ...]]) -> _Number | None:
        """The text may not say at which point. From here on its numbers are those at that bifurcation."""
        name, on, points = given.name, given.on, self.matcher.points
        located = sorted(
            (each[0] for each in figures if each[0].states), key=lambda f: abs(f.index - given.index)
        )
        forms = (
            tuple(point.items()) for point in points.closed_forms if "0" in point.values() or on == _BRANCH
        )
        at = tuple(sorted((self._values | {name: given.value}).items()))
        # A threshold that is only named, beside the parameter's own value, leaves that as it is.
        if given.repeated or name not in self._own:
            self._values[name] = given.value
        states = dict.fromkeys((*(located[0].states if located else ()), (), *forms))
        if located and located[0].states:
            zeros = _zeros(located[0].states[0])
            states = {state: None for state in states if _zeros(state) == zeros}
        # Two fixed points meet at a branch point, so one must be given by its formulas.
        places = [Where(name, on, state=state, at=at) for state in states if state or on != _BRANCH]
        places += [replace(p, start=located[0].start) for p in places if located and not p.state]
        figure = Figure(f"{name} at the {on} bifurcation", word(name), word(given.value), given.index)
        found = self._judged([(replace(figure, locates=True), where) for where in places])
        if found and not (
            found.holds or on == _BRANCH or any(found.draft.where.state in f.states for f in located)
        ):
            # Neither the text nor the value shows which point is meant.
            found = found._replace(locates=False)
        self._critical = found.draft.where if found else None
        self._state = (
            self._critical.state if self._critical and isinstance(self._critical.state, tuple) else ()
        )
        return found

    def _places(self, figure: Figure, plain: list[Assignment]) -> list[Where]:
        """The likeliest first. A sentence may give a parameter several values, each for its neighbours."""
        vary = figure.vary or self.matcher.settings.default
        farthest = sorted(
            (each for each in plain if each.value), key=lambda each: -abs(each.index - figure.index)
        )
        options = [self._values | {each.name: each.value for each in farthest}]
        options += [options[0] | {each.name: each.value} for each in farthest]
        # The text may give a critical value without saying that it is one.
        places = [Where(vary, figure.on, at=tuple(sorted(each.items()))) for each in options]
        if self._critical and figure.on in ("", self._critical.on):
            places = [self._critical, replace(self._critical, on=figure.on), *places]
        states = figure.states or (self._state,)
        critical = self._critical.state if self._critical else ()
        if critical and isinstance(critical, tuple) and _zeros(critical) in map(_zeros, states):
            states = (critical, *states)
        places = [replace(p, state=state, frame=figure.frame) for p in places for state in states]
        # The search may miss a point that its own coordinates lead to.
        return list(
            dict.fromkeys([*places, *(replace(p, start=figure.start) for p in places if not p.state)])
        )

    def _judged(self, readings: Sequence[tuple[Figure, Where]]) -> _Number | None:
        """The first reading in which a number is right, or else the first in which it can be tried."""
        found = None
        for figure, where in readings:
            with suppress(BifurcataError):
                quantity = self.matcher.spelled(figure.quantity)
                holds = self.sampler.holds(self.completed(where), quantity, str(figure.printed))
                if holds is not None and (holds or not found) and self._is_determined(where, quantity):
                    passage = self.reader.passages[figure.index]
                    line, note = figure.line or passage.line, "Read as a number of an example."
                    draft = Draft(figure.name, word(quantity), figure.printed, where, passage, line, note)
                    scaled = figure.frame is None and depends_on_frame(quantity)
                    found = _Number(draft, holds, frozenset(), 0, figure.locates, scaled, bool(figure.on))
                    if holds:
                        break
        return found

    def completed(self, where: Where) -> Where:
        """With the model file's values for the parameters that the text leaves out."""
        values = {q.name: repr(q.value) for q in self.model.parameters} | dict(where.at)
        return replace(where, at=tuple(values.items()))

    def _is_determined(self, where: Where, quantity: str) -> bool:
        """Whether those make no difference."""
        if {*dict(where.at), *[where.vary] * bool(where.on)} >= set(self.model.parameter_names):
            return True
        values = self.sampler.derived(where, re.sub(r"\bmultiplier\b", "multiplier1", quantity))
        return bool(values[1:]) and all(agree(value, values[0]) for value in values)

    def doubt(self, number: _Number, numbers: Sequence[_Number]) -> str:
        """What no right number confirms of a wrong one's place. A whole number may be right by chance."""
        where = number.draft.where
        right = [each for each in numbers if each.holds and re.search("[./]", str(each.draft.printed))]
        beside = [each for each in right if each.example == number.example]
        for name, value in where.at:
            if name in number.stated or (where.on and name == where.vary and number.only_there):
                continue
            # That a critical value is right does not show what is given at it.
            sharing = [
                e for e in right if (name, value) in e.draft.where.at and str(e.draft.quantity) != name
            ]
            changes = sum(other == name for other, _ in self._given) > 1 or (where.on and name == where.vary)
            if not any(not changes or (each in beside and self._depends(each, name)) for each in sharing):
                return f"no other number shows that {name} = {value} here"
        alike = [each for each in beside if _place(each.draft.where) == _place(where)]
        # A locus of the interior point may have roots that the search has missed.
        plain = not where.on or (number.locates and bool(where.state))
        if not (right if plain else alike):
            return "no other number shows which point it is meant of"
        unknown = number.scaled and not any(each.scaled for each in alike)
        return "it may be in other coordinates" * unknown

    def _depends(self, number: _Number, name: str) -> bool:
        draft, where = number.draft, self.completed(number.draft.where)
        at = tuple((other, f"{_MOVED}*({value})" if other == name else value) for other, value in where.at)
        on = "" if name == where.vary else where.on
        return not self.sampler.holds(replace(where, at=at, on=on), str(draft.quantity), str(draft.printed))
