"""Why a claim is only a guess. All that does not show in its own sentence is decided here."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from bifurcata._audit.manuscript.drafts import Draft
from bifurcata._audit.manuscript.equations import Quantity
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.notation import REMAINDER
from bifurcata._audit.manuscript.passages import Passage

_KINKS = ("if", "min", "max", "abs", "sign", "heaviside")


_DEFINES = re.compile(r"(?i)\b(?:let|put|set|writ|defin|denot|where|with|tak)\w*\b(?:[^.]|\.\d)*$")


class Doubts:
    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.paper = matcher, matcher.paper

    def __call__(self, draft: Draft, formulas: list[Quantity], meanings: list[Quantity]) -> str:
        """The first reason, if any. The claim uses some names' `formulas`, and others' `meanings`."""
        return next(filter(None, self._reasons(draft, formulas, [*formulas, *meanings])), "")

    def _reasons(self, draft: Draft, formulas: list[Quantity], names: list[Quantity]) -> Iterator[str]:
        matcher = self.matcher
        yield draft.doubt
        if own := draft.formula:
            yield from map(self._misplaced, [own, *names] if own in matcher.failing else [])
            if self._on_one_piece(draft, formulas):
                yield "it may be meant of one piece of the map"
        else:
            if not draft.tried and self._is_about_others(draft.passage):
                yield "the paper may be about another map"
            slips = (name for name in formulas if name in matcher.failing and not matcher.matches[name].guess)
            yield from (f"it uses {name.label}, which is itself wrong" for name in slips)
        if not draft.tried and (not own or own in matcher.failing):
            yield from (
                f"{name.label} may mean its earlier formula" for name in formulas if self._is_restated(name)
            )
        yield from (f"only one formula shows what {name.label} is" for name in names if name in self.inferred)

    @cached_property
    def inferred(self) -> set[Quantity]:
        """The names that were taken for the model's, and for which a single formula vouches."""
        matcher = self.matcher
        votes = Counter(
            name
            for quantity in matcher.matches.keys() - matcher.failing
            for name in matcher.inferred.intersection(self.paper.reached(quantity, matcher.meanings))
        )
        return {name for name in matcher.inferred if votes[name] < 2}

    def _is_restated(self, name: Quantity) -> bool:
        """Whether a sentence gives a name another formula in its section, as it may for one case."""
        passage = name.statement and name.statement.passage
        earlier = (q for q in self.paper.defined.get(name.name, ()) if q.order < name.order)
        again = any(other.topic.section == name.topic.section for other in earlier)
        return bool(passage and passage.inline and again and not _DEFINES.search(passage.prose))

    def _misplaced(self, quantity: Quantity) -> str:
        """A formula that fails may be about something else, and its neighbours agree by chance."""
        matcher, topic = self.matcher, quantity.topic
        if quantity not in matcher.failing:
            return ""
        match = matcher.matches[quantity]
        if (elsewhere := matcher.elsewhere(topic)) and not match.where.state:
            return elsewhere
        # A map's coefficient is not written in those of a normal form, nor in a fixed point's equations.
        made_of = (matcher.meanings.get(name, "") for name in self.paper.reached(quantity, matcher.meanings))
        balance = "expansion" in match.reason and re.fullmatch(r"(?i)fixed.points|equilibria", topic.title)
        other = match.target.startswith("coeff(") and (
            balance or any(m.startswith("derived(") for m in made_of)
        )
        return "it may belong to another expansion" if other else ""

    def _on_one_piece(self, draft: Draft, formulas: list[Quantity]) -> bool:
        """Whether a formula for an equation with kinks is in the model's names, and has no cases itself."""
        trees = [draft.printed, *(name.formulas[-1] for name in formulas)]
        kinked = self.matcher.points.kinked
        equation = re.match(r"(?:next|coeff)\((\w+)", str(draft.quantity))
        has_cases = any(node.operation in _KINKS for tree in trees for node in tree.walk())
        explicit = any(tree.has("input") for tree in trees) or not draft.printed.has("alias")
        return bool(equation[1] in kinked if equation else kinked) and explicit and not has_cases

    def _is_about_others(self, passage: Passage) -> bool:
        """Whether most formulas fail, or neither the last map before it nor its section is about ours."""
        matcher, paper, section = self.matcher, self.paper, passage.topic.section
        if 2 * len(matcher.failing) > len(matcher.matches):
            return True
        exact = (each for each in paper.equations if not REMAINDER.search(each.statement.sides[-1]))
        steps = (paper.quantity(each) for each in exact if each.step and paper.model_name(each.name))
        maps = [each for each in steps if not each.topic.titled("control")]
        before = [each for each in maps if each.order <= paper.place(passage)]
        if not before:
            return bool(maps)
        last_section = before[-1].topic.section
        last = [each for each in before[-len(paper.model.state) :] if each.topic.section == last_section]
        if all(each in matcher.matches for each in last):
            return False
        right = (q for q in matcher.matches.keys() - matcher.failing if q.formulas[-1].has("input"))
        return last_section == section or sum(q.topic.section == section for q in right) < 2
