"""A hypothesis says what several of a paper's formulas stand for. Those that agree with it are its votes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, combinations_with_replacement

from bifurcata._audit.manuscript.equations import Manuscript, Quantity, aliases
from bifurcata._audit.manuscript.passages import Topic
from bifurcata._audit.manuscript.values import Columns, Where
from bifurcata.derive.model.definition import Definition

#: The highest order of the coefficients that papers print.
ORDER = 3


@dataclass(frozen=True)
class Hypothesis:
    #: For each of the paper's quantities, the derived one, as a claim file writes it.
    meanings: Mapping[Quantity, str]
    where: Where
    #: What suggests it, in words for the claim's note.
    reason: str
    #: The number of formulas that must agree with it before the others are held to it.
    needed: int = 2
    #: Whether it is worth writing down as a guess if they do not.
    likely: bool = False
    #: Whether it rests on names alone, so that each formula must show that it belongs.
    by_name: bool = False
    #: Names that have a meaning only here, such as a controller's gains.
    local: dict[Quantity, str] = field(default_factory=dict)
    #: Hypotheses with the same key confirm one another, as expansions in the same variables do.
    key: object = None
    #: The places of the equations that it explains without being about their names.
    orders: tuple[int, ...] = ()
    #: The names that stand before a monomial for which it has no quantity.
    strays: tuple[Quantity, ...] = ()


#: Hypotheses on the same formulas, of which at most one is right. The likeliest comes first.
Rivals = list[Hypothesis]


@dataclass(frozen=True)
class Settings:
    """Where a topic's claims are made. `vary` is the user's choice, and `default` ours."""

    vary: str
    default: str
    #: By section and locus, the coordinates that the paper sets up.
    frames: Mapping[tuple[int, str], Columns] = field(default_factory=dict)
    #: By name, the points on the boundary whose coordinates are known.
    faces: Mapping[str, tuple[tuple[str, str], ...]] = field(default_factory=dict)

    def at(self, topic: Topic, on: str = "") -> Where:
        return Where(self.vary or topic.vary or self.default, on, frame=self.frames.get((topic.section, on)))

    def on_face(self, topic: Topic) -> Where | None:
        """The bifurcation of a point on the boundary, if a topic is about one."""
        on, state = topic.bifurcation or topic.locus, self.faces.get(topic.point)
        return replace(self.at(topic), on=on, state=state) if on and state else None


def monomial(names: Sequence[str], powers: Sequence[int]) -> str:
    return "*".join(x if k == 1 else f"{x}^{k}" for x, k in zip(names, powers, strict=False) if k) or "1"


def coefficient(model: Definition, equation: int, powers: Sequence[int], vary: str = "") -> str:
    """A Taylor coefficient. A power after those of the state variables is that of `vary`."""
    return f"coeff({model.state_names[equation]}, {monomial((*model.state_names, vary), powers)})"


def unranked(target: str) -> str:
    """Multipliers change their order, which a few points may not show."""
    return re.sub(r"derived\(multiplier\d+\)", "multiplier", target)


def exponents(count: int, orders: Iterable[int]) -> Iterator[tuple[int, ...]]:
    for order in orders:
        for factors in combinations_with_replacement(range(count), order):
            yield tuple(map(factors.count, range(count)))


def controlled(plain: Hypothesis, paper: Manuscript) -> Rivals:
    """The same under each control law that has as many gains as the formulas have names from elsewhere."""
    quantities = [quantity for quantity in plain.meanings if quantity.formulas]
    if not quantities:
        return []
    section, n = quantities[0].topic.section, len(paper.model.state)
    used = aliases(tree for quantity in quantities for tree in quantity.formulas)
    gains = [name for name in used if not name.formulas]
    gains = gains or [name for name in used if name.topic.section != section]
    gains = sorted((name for name in gains if not paper.decorated(name.name)), key=lambda name: name.name)
    laws = {"hybrid": ["alpha"], "exponential": [f"s{k + 1}" for k in range(n)]}
    found = []
    for law, names in laws.items():
        ours = [name + "_" * (name in paper.own) for name in names]
        # One more name may be another spelling of a parameter.
        for theirs in combinations(gains, len(names)) if len(gains) <= len(names) + 1 else ():
            where, local = replace(plain.where, control=law), dict(zip(theirs, ours, strict=True))
            found.append(replace(plain, where=where, local=local, likely=False))
    return found
