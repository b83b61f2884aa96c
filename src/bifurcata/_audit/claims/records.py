"""A claim file as plain, checked data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from bifurcata._audit.claims.codimension_two import Degeneracy
from bifurcata._audit.claims.coordinates import Column, Frame
from bifurcata._audit.claims.system import Steps, System
from bifurcata._audit.claims.terms import difference
from bifurcata._audit.claims.vocabulary import derived
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.model.definition import Definition
from bifurcata.derive.normal_forms.kinds import BRANCH_POINT, FLIP, FOLD, NEIMARK_SACKER, PAIR, Kind

#: The kinds that a claim can be made on, by each of their names.
BIFURCATIONS = {name: kind for kind in (NEIMARK_SACKER, FLIP, FOLD) for name in (kind.name, *kind.aliases)}
BIFURCATIONS |= dict.fromkeys(("transcritical", "pitchfork", BRANCH_POINT.name), BRANCH_POINT)
#: Stands in a printed formula for what cannot be read.
GAP = "?"


@dataclass(frozen=True)
class Setting:
    """Where a claim is made."""

    system: System
    at: tuple[tuple[str, float], ...] = ()
    ranges: tuple[tuple[str, float, float], ...] = ()
    #: A kind of bifurcation, or an equation, that fixes the value of `system.vary`.
    on: Kind | Node | None = None
    #: "interior", "any", or a formula for each state variable.
    state: str | tuple[Node, ...] = "interior"
    start: tuple[float, ...] | None = None
    #: Whether a given state counts only where it lies in the domain. A claim about its signs needs the rest.
    confined: bool = True
    #: Singles out a point of codimension 2 on the locus.
    degeneracy: Degeneracy | None = None
    #: What is zero on the locus, where the bifurcation's own test cannot be solved.
    zero: Node | None = None

    @classmethod
    def of(cls, model: Definition) -> "Setting":
        """The interior fixed point of a model with no control."""
        return cls(System(model))

    @property
    def kind(self) -> Kind | None:
        return self.on if isinstance(self.on, Kind) else None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The state variables, and then the parameters."""
        return (*self.system.model.state_names, *(q.name for q in self.system.parameters))

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        """The names that are solved for."""
        state = self.system.model.state_names if self.state == "interior" else ()
        return (*state, *(self.degeneracy or ())[1:], self.system.vary) if self.on else state

    @property
    def ranked_by(self) -> tuple[str, ...]:
        """The names by whose values several roots are put in order."""
        return (*self.unknowns[-1:], *self.unknowns[:-1]) if self.on else self.unknowns

    @cached_property
    def test(self) -> Node:
        """The term that is zero on the locus."""
        assert self.on is not None
        if isinstance(self.on, Kind):
            return self.zero or locus_test(self.on, self.system.n)
        return difference(*self.on.children)

    @property
    def tests(self) -> list[Node]:
        """The terms that are zero at the setting's points, one for each parameter that is solved for."""
        return [self.test, *[make("spectral", name="second_test")] * bool(self.degeneracy)] if self.on else []

    @property
    def steps(self) -> Steps:
        """The definitions to evaluate. A given state may lie where the typed map is 0/0."""
        return self.system.safe_steps if isinstance(self.state, tuple) else self.system.steps


def locus_test(kind: Kind, n: int) -> Node:
    """The term that is zero at a bifurcation of a map of n variables."""
    if kind.multipliers != (PAIR,):
        return derived("jury1" if kind.multipliers == (1,) else "jury2")
    return difference(derived("det"), number(1)) if n == 2 else make("spectral", name="pair_test")


@dataclass(frozen=True)
class Claim:
    """With no `quantity`, `printed` is a statement. With no `printed`, there is nothing to judge."""

    name: str
    setting: Setting
    where: str = ""
    note: str = ""
    #: `printed` as it was typed. With a gap in it, there is text but no term.
    text: str = ""
    assume: Node | None = None
    quantity: Node | None = None
    printed: Node | None = None
    corrected: Node | None = None
    corrected_text: str = ""
    #: Whether a program guessed what the formula stands for. Such a claim is never called wrong.
    guess: bool = False
    #: Whether it is made of every fixed point or root, where there are several.
    every: bool = False
    #: The coordinates as they were declared, and the columns that the terms have been put in.
    frame: Frame | None = None
    columns: tuple[Column, ...] = ()

    @property
    def terms(self) -> list[Node]:
        return [term for term in (self.quantity, self.printed, self.corrected, self.assume) if term]

    def rewritten(self, change: Callable[[Node], Node]) -> "Claim":
        """The claim with a change made to each of its terms."""
        terms = (self.quantity, self.printed, self.corrected, self.assume)
        quantity, printed, corrected, assume = (term and change(term) for term in terms)
        return replace(self, quantity=quantity, printed=printed, corrected=corrected, assume=assume)

    def compared(self) -> "Claim":
        """The claim in which a multiplier of any rank is the one nearest to what is printed."""
        if not (self.quantity and self.printed and self.quantity.core.name == "nearest"):
            return self
        nearest = self.quantity.core.replaced((0,), self.printed)
        return replace(self, quantity=make("claim", name=str(self.quantity), meaning=nearest))

    def statement(self, printed: Node) -> Node:
        """What a condition asserts: itself, or that it is equivalent to the quantity."""
        return make("iff", self.quantity, printed) if self.quantity else printed


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    source: str
    note: str
    claims: tuple[Claim, ...]
    #: The settings that give parameter values, by name: the paper's examples.
    examples: tuple[tuple[str, Setting], ...]
