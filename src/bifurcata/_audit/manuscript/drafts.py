"""A claim as it is read, with the paper's names still in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bifurcata._audit.manuscript.equations import Quantity
from bifurcata._audit.manuscript.passages import Passage
from bifurcata._audit.manuscript.values import Where
from bifurcata.derive.language.tree import Node, make

#: The free symbols of a reduced map: the offset of the parameter, and that along the eigenvector.
OFFSET, ALONG = "mu_", "w_"


@dataclass(frozen=True)
class Draft:
    """With no `quantity`, it is a statement."""

    name: str
    quantity: Node | None
    printed: Node
    where: Where
    passage: Passage
    line: int
    #: How it was read, and why that is only a guess if it is one.
    note: str
    doubt: str = ""
    assume: tuple[Node, ...] = ()
    #: The equation of a locus that `where` does not name.
    locus: Node | None = None
    #: The columns of T, or q alone, where a theorem gives them. An entry that is None is to be worked out.
    columns: tuple[tuple[Node | None, ...], ...] = ()
    #: What some of the paper's names stand for here alone.
    local: Mapping[Quantity, str] = field(default_factory=dict)
    #: The equation that it was made from, if it is a formula's claim.
    formula: Quantity | None = None
    tag: str = ""
    #: Whether values have shown that it is about this model.
    tried: bool = False

    @property
    def trees(self) -> list[Node]:
        entries = (entry for column in self.columns for entry in column)
        return list(filter(None, (self.printed, self.quantity, self.locus, *self.assume, *entries)))


def word(text: str) -> Node:
    """Text that goes into the claim file as it stands."""
    return make("name", name=text)


def compared(left: Node, sign: str, right: Node) -> Node:
    return make("compare", left, right, name=sign)
