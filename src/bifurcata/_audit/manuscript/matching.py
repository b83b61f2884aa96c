"""Decide what each formula stands for: by its place or its name, and then by its value."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from bifurcata._audit.manuscript import algebra, conventions
from bifurcata._audit.manuscript.catalogue import catalogue, varies
from bifurcata._audit.manuscript.equations import Equation, Manuscript, Quantity, aliases, is_example, spelled
from bifurcata._audit.manuscript.expansions import Expansions
from bifurcata._audit.manuscript.hypotheses import (
    Hypothesis,
    Rivals,
    Settings,
)
from bifurcata._audit.manuscript.layouts import Layouts
from bifurcata._audit.manuscript.passages import Topic
from bifurcata._audit.manuscript.points import Points
from bifurcata._audit.manuscript.polynomials import SMALL
from bifurcata._audit.manuscript.values import SHORTEST_NEAR, Sampler, Where, equal
from bifurcata._audit.manuscript.voting import Match, Voting
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.tree import Node, make, number

_ANGLE = re.compile(r"e\^\(i\*(theta\w*)\)")
_DEPENDS_ON_T = re.compile(r"\((?:[FG]_|p[hs]i_|xi|l1|d[15]|[TS]2)")
_ANY_POINT = re.compile(r"(any|an arbitrary|every) (point|state)\W*$")
#: What the names that `notation` makes stand for, where the paper has no formula for them.
_OPERATORS = {"det_J": "derived(det)", "tr_J": "derived(trace)", "crossing_speed": "derived(crossing_speed)"}


class Matcher(Voting):
    def __init__(self, paper: Manuscript, sampler: Sampler, settings: Settings, points: Points) -> None:
        super().__init__(paper, sampler, settings)
        self.layouts, self.points = Layouts(paper, settings, points), points

    def run(self) -> None:
        expansions = Expansions(self.paper, self.settings)
        named = list(conventions.hypotheses(self.paper, self.settings, self.points.faces))
        placed = [*self.layouts.hypotheses(), *self.layouts.roots(), *expansions.hypotheses()]
        self._parameters(expansions.offsets)
        self._usual_letters()
        self.meanings |= self.layouts.linear_part
        # A formula for one of several points is then tried at whichever is found.
        several = len(self.points.interior) > 1
        self.meanings |= {q: x for q, x in self.points.coordinates.items() if several or not q.formulas}
        for rivals in self.layouts.critical_values():
            self._critical_value(rivals)
        for _, rivals in named:
            if rivals[0].reason == "its indices":
                self._settle(rivals)
        waiting = [rivals for _, rivals in sorted([*placed, *named], key=lambda each: each[0]) if rivals]
        # A slip in one formula spoils those that use it, until it is known what that one stands for.
        for last in (False, True):
            waiting = [rivals for rivals in waiting if not self._decide(rivals, last=last)]
        self._by_value()
        self._identities()
        self._other_models()
        self._at_any_point()
        formulas = {quantity.order for quantity in self.matches if quantity.name}
        for hypothesis in (each for each in self.expansions if formulas.isdisjoint(each.orders)):
            self._out_of_place(hypothesis)

    def misread(self) -> set[Quantity]:
        """The names that fail, although a formula made of them is right once they stand for their own."""
        wrong = {name for name in self.failing if name in self.meanings}
        found: set[Quantity] = set()
        for quantity in self.failing:
            match, used = self.matches[quantity], wrong.intersection(self.paper.reached(quantity, ()))
            literal = {name: text for name, text in self.known(match.where).items() if name not in used}
            if used and self._holds(quantity, match.target, match.where, literal | match.local):
                found |= used
        return found

    def elsewhere(self, topic: Topic) -> str:
        """Why our points say nothing of a section's formulas, if they do not."""
        if topic.point in self.points.faces:
            return f"it is about {topic.point}, on the boundary"
        lacking = topic.locus and not self.is_met(self.settings.at(topic, topic.locus))
        return f"no {topic.locus} point was found" if lacking else ""

    def is_met(self, where: Where) -> bool:
        return self.sampler.count(Where(where.vary, where.on, state=where.state)) > 0

    @property
    def sole_locus(self) -> str:
        """The bifurcation, if the paper's formulas are about only one."""
        loci = {match.where.on for match in self.matches.values()} - {""}
        return loci.pop() if len(loci) == 1 else ""

    def spelled(self, tree: Node) -> str:
        """A formula with the shorthands written out."""
        return spelled(tree, {name: text for name, text in self.meanings.items() if not name.formulas})

    def is_in_parameters(self, tree: Node) -> bool:
        try:
            names = re.findall(r"\w+", self.spelled(tree))
        except BifurcataError:
            return False
        return not {"derived", "coeff", *self.paper.model.state_names}.intersection(names)

    def is_name_only(self, tree: Node) -> bool:
        """Whether it is a name such as r₀, for which the paper has no formula."""
        return tree.kind == "alias" and not tree.meaning.formulas

    def in_our_coordinates(self) -> set[tuple[int, str]]:
        """The sections, with their loci, in which two right formulas depend on the choice of T."""
        votes = Counter(
            (quantity.topic.section, match.where.on)
            for quantity, match in self.matches.items()
            if _DEPENDS_ON_T.search(match.target) and quantity not in self.failing
        )
        return {key for key, count in votes.items() if count > 1}

    @cached_property
    def failing(self) -> set[Quantity]:
        """The formulas that differ from what they were taken for."""
        return {
            q
            for q, m in self.matches.items()
            if not self._holds(q, m.target, m.where, self.known(m.where) | m.local)
        }

    def _usual_letters(self) -> None:
        """Those that papers leave undefined: det J, the q of a projection, and the θ of λ = exp(iθ)."""
        usual = algebra.meanings(self.paper.model.state_names, self.settings.default)
        trees = [tree for each in self.paper.equations for tree in self.paper.quantity(each).formulas]
        projected = aliases(tree for tree in trees if algebra.has_vectors(tree) or "jacobian" in str(tree))
        for name, meaning in _OPERATORS.items() if self.paper.statements else ():
            self.meanings |= {} if name in self.paper.defined else {self.paper.visible(name, 0): meaning}
        unhatted = {q: q.name.removesuffix("_hat") for q in projected if not q.formulas}
        self.meanings |= {q: usual[name] for q, name in unhatted.items() if name in usual}
        for node in (node for tree in trees for node in tree.walk()):
            if angle := _ANGLE.fullmatch(str(node)) if node.kind == "power" else None:
                names = (name for name in aliases([node]) if name.name == angle[1] and not name.formulas)
                self.meanings |= dict.fromkeys(names, "im(log(derived(critical)))")

    def _out_of_place(self, expansion: Hypothesis) -> None:
        """If one name in an expansion is known as something else, the expansion has the slip."""
        where = expansion.where
        values = partial(self.sampler.derived, where)
        misplaced = [
            (name, target)
            for name, target in expansion.meanings.items()
            if name.name and self.meanings.get(name, target) != target
            if values(target) and not equal(values(self.meanings[name]), values(target))
        ]
        terms = [
            (name.name, make("alias", name=name.name, meaning=name), target) for name, target in misplaced
        ]
        # Then the term that it belongs to is missing.
        known = ((name.name, self.meanings.get(name, "")) for name in expansion.strays)
        terms += [(name, number(0), target) for name, target in known if re.match(r"derived\([dl]\d", target)]
        if len({name for name, _, _ in terms}) == 1 and not where.control:
            (name, tree, target), order = terms[0], expansion.orders[0]
            term = Quantity(f"the term with {name}", "", [tree], self.paper.statements[order], order)
            self.matches[term] = Match(target, where, expansion.reason, False, {})

    def _parameters(self, offsets: set[Quantity]) -> None:
        """In r_1 + ε the first is the parameter, and the second is zero."""
        paper = self.paper
        for equation in paper.equations:
            vary = self.settings.at(equation.statement.passage.topic).vary
            for node in (node for tree in paper.quantity(equation).formulas for node in tree.walk()):
                first, *rest = node.children if node.kind == "sum" else (node,)
                parameter = "" if first.children else paper.decorated(first.name) or first.name
                if len(rest) == 1 and rest[0].kind == "alias" and parameter in paper.model.parameter_names:
                    accented = paper.decorated(rest[0].name) == parameter and not rest[0].name[-1].isdigit()
                    if accented or (parameter == vary and SMALL.fullmatch(rest[0].name)):
                        offsets.add(rest[0].meaning)
                        vary = parameter
                if parameter == vary and first.kind == "alias" and not first.meaning.formulas:
                    self.meanings[first.meaning] = vary
        self.meanings |= {
            name: "0"
            for name in offsets
            if (name.formulas[-1].name == "0" if name.formulas else not name.fault)
        }

    def _critical_value(self, rivals: Rivals) -> None:
        """Where the text names the locus, its name stands for the parameter even if it is not right."""
        self._decide(rivals, last=True)
        (quantity,) = rivals[0].meanings
        match = self.matches.get(quantity)
        if (
            match
            and match.where.on != quantity.topic.locus
            and not self._holds(quantity, match.target, match.where, self.meanings)
        ):
            self.matches[quantity] = replace(match, guess=True)
            self.meanings.pop(quantity, None)
            return
        self.meanings |= {quantity: match.target} if match else {}

    def _by_value(self) -> None:
        """What no layout and no name explains may still equal a derived quantity, or nearly."""
        for quantity in map(self.paper.quantity, filter(self._is_value, self.paper.equations)):
            tree, before = quantity.formulas[-1], self.matches.get(quantity)
            if (before and not self._is_open(quantity, before)) or self.unknown(quantity, self.meanings):
                continue
            wheres = self._wheres(quantity, self.settings.at(quantity.topic))
            if not varies(
                self.sampler.printed(wheres[0], tree, self.meanings)
                + self.sampler.printed(wheres[-1], tree, self.meanings)
            ):
                continue
            if found := next(((t, w) for w in wheres for t in self._equal_quantities(tree, w)), None):
                self.matches[quantity] = Match(*found, "its value", False, {})
                self.meanings.pop(quantity, None)
            elif not before and self._may_be_a_slip(quantity):
                near = self.sampler.mended(
                    wheres[-1], tree, self.meanings, catalogue(self.sampler, self.paper.model, wheres[-1])
                )
                guess = Match(near, wheres[-1], "its value, but for one edit", True, {})
                self.matches |= {quantity: guess} if near else {}

    def _is_open(self, quantity: Quantity, match: Match) -> bool:
        """Whether a formula's value may overrule a match. A mere letter, such as ρ, has many meanings."""
        by_letter = match.reason == "its name" and quantity.name.isalpha()
        return match.guess or (
            by_letter and not self._holds(quantity, match.target, match.where, self.meanings)
        )

    def _identities(self) -> None:
        """Two formulas that the paper equates, whatever they stand for. It takes little to mend a slip."""
        for left, right in self.layouts.equated({q for q, match in self.matches.items() if not match.guess}):
            with suppress(BifurcataError):
                target, where = spelled(left, self.meanings), self.settings.at(right.topic, right.topic.locus)
                if not self.elsewhere(right.topic) and not self.unknown(right, self.meanings):
                    long = left.size + right.formulas[-1].size >= SHORTEST_NEAR
                    found = Hypothesis(
                        {right: target}, where, "equal to what stands before it", 1, by_name=long
                    )
                    self._decide([found], last=True)

    def _may_be_a_slip(self, quantity: Quantity) -> bool:
        """A threshold such as r₀ is no derived quantity."""
        return (
            quantity.formulas[-1].size >= SHORTEST_NEAR
            and not self.elsewhere(quantity.topic)
            and not self.paper.decorated(quantity.name)
        )

    def _is_value(self, equation: Equation) -> bool:
        """Whether it gives a name of the paper's a value, as a function of the parameter at most."""
        paper, tree = self.paper, equation.trees[-1]
        if (
            not equation.name
            or equation.step
            or paper.model_name(equation.name)
            or equation.order in self.expanded
        ):
            return False
        others = (name for name in equation.arguments if name not in ("0", *paper.model.parameter_names))
        varied = all(
            self.meanings.get(paper.visible(name, equation.order)) == "0"
            or paper.decorated(name)
            or SMALL.fullmatch(name)
            for name in others
        )
        shifted = (
            re.fullmatch("[uvwXYZ]", equation.name) and str(tree).split(" - ")[0] in paper.model.state_names
        )
        return varied and bool(tree.children) and not is_example(tree) and not shifted

    def _equal_quantities(self, tree: Node, where: Where) -> Iterator[str]:
        values, known = (
            self.sampler.printed(where, tree, self.meanings),
            catalogue(self.sampler, self.paper.model, where),
        )
        return (each for each in known if equal(values, self.sampler.derived(where, each)))

    def _other_models(self) -> None:
        """Papers print related maps too. If ours is there as well, one with other names in it is no slip."""
        maps = {q: m for q, m in self.matches.items() if m.target.startswith("next(") and not m.where.control}
        right = {q for q, match in maps.items() if self._holds(q, match.target, match.where, self.meanings)}
        for quantity in maps.keys() - right:
            ours = [other for other in right if maps[other].target == maps[quantity].target]
            if ours and (maps[quantity].guess or _names_in(quantity) not in map(_names_in, ours)):
                del self.matches[quantity]

    def _at_any_point(self) -> None:
        """If the prose says so and most of a display agrees, it must hold off the fixed point too."""
        displays: dict[int, list[Quantity]] = {}
        for quantity, match in self.matches.items():
            passage = quantity.statement and quantity.statement.passage
            if passage and _ANY_POINT.search(passage.prose) and match.where == Where(match.where.vary):
                displays.setdefault(id(passage), []).append(quantity)
        for quantities in displays.values():
            moved = {
                q: replace(self.matches[q], where=replace(self.matches[q].where, state="any"))
                for q in quantities
            }
            if 2 * sum(self._holds(q, m.target, m.where, self.meanings) for q, m in moved.items()) >= len(
                moved
            ):
                self.matches |= moved


def _names_in(quantity: Quantity) -> list[str]:
    return sorted(node.name for node in quantity.formulas[-1].walk() if node.kind in ("input", "alias"))
