"""The points of codimension 2 at which a claim can be made: those that a planar map can have."""

from typing import NamedTuple

from bifurcata.derive.language.tree import Node
from bifurcata.derive.normal_forms.kinds import CODIMENSION_TWO, FLIP, FOLD, NEIMARK_SACKER, Kind

#: By label: the locus on which a point is sought, its invariants, and the coefficients of its normal form.
_ROWS = {
    "CP": (FOLD, "sign_c", "c"),
    "GPD": (FLIP, "sign_c2", "c2"),
    "CH": (NEIMARK_SACKER, "sign_L2 L2_over_twist2", "L2"),
    "R1": (FOLD, "s b_over_a", "a b"),
    "R2": (FLIP, "sign_C1 sign_D1 D1_over_C1", "C D C1 D1"),
    "R3": (NEIMARK_SACKER, "sign_L Re_c1", "B L"),
    "R4": (NEIMARK_SACKER, "Re_A Im_A abs_A", "C D"),
    "LPPD": (FOLD, "a sign_b c d_over_b c_NS_over_b", "f20 f02 g11"),
}
#: Stands before a coefficient's name, as several are the names of other quantities too.
FORM = "form_"
#: By label and by name, in lower case.
POINTS = {
    name: CODIMENSION_TWO[label] for label in _ROWS for name in (label.lower(), CODIMENSION_TWO[label].name)
}


class Degeneracy(NamedTuple):
    """A second condition on a locus, and the second parameter that is solved for."""

    kind: Kind
    parameter: str

    @property
    def locus(self) -> Kind:
        return _ROWS[self.kind.label][0]

    @property
    def names(self) -> list[str]:
        _, invariants, coefficients = _ROWS[self.kind.label]
        return [*invariants.split(), *(FORM + name for name in coefficients.split())]


def coefficients(term: Node) -> list[Node]:
    """Those of a normal form in a term. Their children are the entries of the declared eigenvectors."""
    return [part for part in term.reach() if part.kind == "spectral" and part.name.startswith(FORM)]
