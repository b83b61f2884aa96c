"""Polynomials whose coefficients have a meaning: Taylor expansions, and characteristic polynomials."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from bifurcata._audit.claims.system import generic
from bifurcata._audit.manuscript.equations import Manuscript, Quantity, aliases
from bifurcata._audit.manuscript.hypotheses import (
    Hypothesis,
    Rivals,
    Settings,
    coefficient,
    controlled,
)
from bifurcata._audit.manuscript.polynomials import Coefficient, Expansion, Polynomials, Powers, power_of

_MANIFOLD: dict[Powers, str] = {(2, 0): "l1", (1, 1): "l2", (0, 2): "l3"}
_REDUCED: dict[Powers, str] = {(2, 0): "d1", (1, 1): "d2", (2, 1): "d3", (1, 2): "d4", (3, 0): "d5"}


class Expansions(Polynomials):
    def __init__(self, paper: Manuscript, settings: Settings) -> None:
        super().__init__(paper)
        self.settings = settings
        self._steps = {symbol.name for symbol in generic(self.n)}
        #: The names that stand for a change in the parameter.
        self.offsets: set[Quantity] = set()

    def hypotheses(self) -> Iterator[tuple[int, Rivals]]:
        """Each with its place in the paper."""
        known: list[tuple[str, ...]] = []
        groups: list[list[Expansion]] = []
        for expansion in self.all:
            if polynomial := self._characteristic(expansion):
                yield expansion.equation.order, [polynomial, *controlled(polynomial, self.paper)]
            elif groups and len(groups[-1]) < self.n and _together(groups[-1][-1], expansion):
                groups[-1].append(expansion)
            elif expansion.equation.name:
                groups.append([expansion])
        for group in groups:
            known.append(variables := self._ordered(group, known))
            yield group[0].equation.order, self._taylor(group, variables)

    def _ordered(self, group: Sequence[Expansion], known: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
        """The offsets of the state variables in their order, and then that of the parameter."""
        first = max(group, key=lambda each: len(each.variables))
        lefts = [each.equation.name for each in group if each.equation.step]
        found = dict.fromkeys(
            (*lefts, *first.variables, *(name for each in group for name in each.variables))
        )
        offsets = {self.offset_of(name, first.equation.order): name for name in reversed(found)}
        if set(offsets) >= set(state := self.paper.model.state_names):
            return tuple(dict.fromkeys((*map(offsets.__getitem__, state), *found)))
        if len(lefts) < self.n and not first.equation.arguments:
            earlier = (each[: self.n] for each in reversed(known) if set(lefts) <= set(each[: self.n]))
            return tuple(dict.fromkeys((*next(earlier, ()), *found))) if lefts else tuple(found)
        return tuple(found)

    def _meanings(
        self, found: dict[Powers, Coefficient], derived: Callable[[Powers], str]
    ) -> dict[Quantity, str]:
        return {
            quantity: each.form.format(target).replace("--", "")
            for powers, each in found.items()
            if (target := derived(powers))
            for quantity in each.quantities
        }

    def _characteristic(self, expansion: Expansion) -> Hypothesis | None:
        n, (negative, factors) = self.n, expansion.terms[0]
        variable, degree = power_of(factors[0])
        if (
            negative
            or factors[1:]
            or degree != n
            or n < 2
            or expansion.equation.step
            or not expansion.terms[1:]
        ):
            return None
        if expansion.equation.arguments not in ((), (variable,)) or self.paper.model_name(variable):
            return None
        if bool(expansion.equation.name) != bool(expansion.equation.arguments):
            return None
        known = {n - 1: "-derived(trace)", 0: "-" * (n % 2) + "derived(det)"}
        meanings = self._meanings(
            self.coefficients(expansion, [variable]),
            lambda powers: known.get(powers[0], f"derived(c{n - powers[0]})" * (powers[0] < n)),
        )
        equation = expansion.equation
        again = (
            e.order for e in self.paper.equations if e.name == equation.name and e.order > equation.order
        )
        until = next(again, None)
        for value, target in (("1", "derived(jury1)"), ("minus1", "-" * (n % 2) + "derived(jury2)")):
            given = self.paper.definitions(f"{equation.name}_at_{value}", equation.order, until)
            meanings |= {q: target for q in given if equation.order <= q.order < (until or q.order + 1)}
        where = self.settings.at(equation.statement.passage.topic)
        return Hypothesis(
            meanings,
            where,
            "a coefficient of the characteristic polynomial",
            n - 1,
            orders=(expansion.equation.order,),
        )

    def _taylor(self, group: Sequence[Expansion], variables: tuple[str, ...]) -> Rivals:
        """In the original coordinates, in those of either bifurcation, or on the centre manifold."""
        n, model, first = self.n, self.paper.model, group[0].equation
        topic = first.statement.passage.topic
        where, face = self.settings.at(topic), self.settings.on_face(topic)
        vary = next(filter(None, map(self.paper.decorated, variables[n:])), where.vary)
        where = replace(where, vary=vary if vary in model.parameter_names else where.vary)
        found = [self.coefficients(each, variables) for each in group]
        named = [q for each in found for c in each.values() if c.named for q in c.quantities if q.formulas]
        # Coefficients in other coordinates are written in terms of the original ones.
        original = not any(re.search(r"\d\d", name.name) for name in aliases(q.formulas[-1] for q in named))

        def own(stem: str, powers: Powers, length: int) -> str:
            name = f"{stem}_{''.join(map(str, (*powers, 0)[:length]))}"
            return f"derived({name})" if name in self._steps and not any(powers[length:]) else ""

        readings: dict[str, tuple[str, Callable[[int, Powers], str]]] = {
            "held": ("", lambda k, p: coefficient(model, k, p, where.vary) if 0 < sum(p) <= 6 else ""),
            "moving": ("", lambda k, p: own(f"g{k + 1}", p, n + 1) or readings["held"][1](k, p)),
            "rotated": ("neimark-sacker", lambda k, p: own("FG"[k % 2], p, 2)),
            "diagonal": ("flip", lambda k, p: own(("phi", "psi")[k % 2], p, 3)),
        }
        if face:
            readings = {key: readings[key] for key in ("held", "moving")}
        lone = self._on_axis if face else self._on_manifold
        rivals = lone(group[0], variables) if not group[1:] else []
        if face and rivals and re.search("manifold|restrict", first.statement.passage.prose[-200:]):
            return rivals
        places = (
            [tuple(variables.index(each.equation.name) for each in group)]
            if first.step
            else combinations(range(n), len(group))
        )
        for equations in (each for each in places if max(each) < n <= len(variables) <= n + 1):
            for key, (on, derived) in readings.items():
                meanings: dict[Quantity, str] = {}
                for k, each in zip(equations, found, strict=True):
                    meanings = self._meanings(each, lambda powers: derived(k, powers)) | meanings  # noqa: B023
                likely = (
                    named[1:] != []
                    and (len(group) == n if first.step else bool(first.arguments))
                    and (key == "held" if original else on == topic.locus != "")
                )
                inherited = (key, variables[:n], face) if first.step else None
                reason = (
                    f"a coefficient in the expansion of {' and '.join(each.equation.name for each in group)}"
                )
                rivals.append(
                    Hypothesis(
                        meanings,
                        replace(face or self.settings.at(topic, on), vary=where.vary),
                        reason,
                        likely=likely,
                        key=inherited,
                        orders=tuple(each.equation.order for each in group),
                    )
                )
        if len(variables) == n + 1 and named:
            self.offsets.add(self.paper.visible(variables[n], first.order))
        return rivals

    def _on_manifold(self, expansion: Expansion, variables: tuple[str, ...]) -> Rivals:
        """v = l₁u² + …, or u ↦ -u + d₁u² + …."""
        variables = tuple(name for name in variables if name in expansion.variables)
        negative, factors = expansion.terms[0]
        flipped = negative and [*map(power_of, factors)] == [(variables[0], 1)]
        topic = expansion.equation.statement.passage.topic
        if len(variables) > 2 or not (flipped or topic.locus == "flip"):
            return []
        found, names = self.coefficients(expansion, (*variables, "")[:2]), _REDUCED if flipped else _MANIFOLD
        meanings = self._meanings(
            found, lambda powers: f"derived({names[powers]})" if powers in names else ""
        )
        likely = set(found) <= set(names) and all(each.named for each in found.values())
        reason = f"a coefficient of the {'map on the ' * flipped}centre manifold"
        return [
            Hypothesis(
                meanings,
                self.settings.at(topic, "flip"),
                reason,
                min(2, len(found) - 1) or 1,
                likely,
                orders=(expansion.equation.order,),
                strays=tuple(q for powers in found.keys() - names.keys() for q in found[powers].quantities),
            )
        ]

    def _on_axis(self, expansion: Expansion, variables: tuple[str, ...]) -> Rivals:
        """w ↦ ±w + d₁w² + … at a point on the boundary, where w is the offset of a state variable."""
        order, state = expansion.equation.order, self.paper.model.state_names
        where = self.settings.on_face(self.paper.statements[order].passage.topic)
        negative, factors = expansion.terms[0]
        along, power = power_of(factors[0])
        others = [name for name in variables if name in expansion.variables and name != along]
        if not where or factors[1:] or power != 1 or others[1:] or negative != (where.on == "flip"):
            return []
        names = {
            powers: f"derived({name})" for powers, name in _REDUCED.items() if negative or sum(powers) == 2
        }
        found = self.coefficients(expansion, (along, *others, "")[:2], numbers=True)
        meanings = self._meanings(found, lambda powers: names.get(powers, ""))
        # After a change of coordinates, only values can show the scale of w.
        offset, reason = self.offset_of(along, order), "a coefficient of the map on the centre manifold"
        frames = [(tuple("1" * (x == unit) for x in state),) for unit in ([offset] if offset else state)]
        needed = 1 if offset else max(2, len(meanings))
        return [
            Hypothesis(meanings, replace(where, frame=frame), reason, needed, orders=(order,))
            for frame in frames
            if meanings
        ]


def _together(first: Expansion, second: Expansion) -> bool:
    """Whether two expansions are equations of one map."""
    a, b = first.equation, second.equation
    if (
        a.statement.passage.topic.section != b.statement.passage.topic.section
        or a.name == b.name
        or a.step != b.step
    ):
        return False
    if a.step:
        return b.order - a.order <= 1
    left, right = set(a.arguments), set(b.arguments)
    return bool(left and right) and (left <= right or right <= left)
