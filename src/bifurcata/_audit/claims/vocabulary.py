"""The derived names that a claim can use: what each stands for, and where it has a meaning."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

from bifurcata._audit.claims import vectors
from bifurcata._audit.claims.codimension_two import Degeneracy
from bifurcata._audit.claims.system import System, generic
from bifurcata._audit.claims.terms import ORBIT_FACTS, difference
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.normal_forms.kinds import FLIP, NEIMARK_SACKER, Kind
from bifurcata.derive.steps import Derived

#: The monomial of each term of the centre manifold, and of the map on it.
MANIFOLD = {"l0": "mu", "l1": "w^2", "l2": "w*mu", "l3": "mu^2"}
REDUCED = {"d0": "mu", "d1": "w^2", "d2": "w*mu", "d3": "w^2*mu", "d4": "w*mu^2", "d5": "w^3", "d6": "mu^2"}

_FACTS = (*ORBIT_FACTS, "exists", "unique")
_PUBLIC = re.compile(r"trace|det|jury\d+|alpha|beta|[FG]_\d\d|xi\d\d|L|mu2|p[hs]i_\d+|[ldk]\d")
_NEED_A_PARAMETER = re.compile(r"crossing_speed|rank|controllable|k1|l[23]|d[234]|p[hs]i_\d\d[^0]")
_AT_ONE = re.compile(r"[ld]0|d6|fold|transcritical|pitchfork")
_AT_A_REAL_MULTIPLIER = re.compile(r"mu2|[ld]\d")
_AT_A_FLIP = re.compile(r"mu2|p[hs]i_\d+|[ldk]\d")
TYPES = ("sink", "source", "saddle", "nonhyperbolic")
_DIRECTIONS = ("supercritical", "subcritical", "above", "below")


@dataclass(frozen=True)
class Vocabulary:
    system: System
    kind: Kind | None
    #: Whether the locus is given by an equation, which may be that of either bifurcation.
    on_equation: bool
    degeneracy: Degeneracy | None = None

    @cached_property
    def conditions(self) -> dict[str, str]:
        n, (good, bad) = self.system.n, "><" if self.kind and self.kind.supercritical > 0 else "<>"
        moduli = [f"abs(multiplier{k + 1})" for k in range(n)]
        return {
            "sink": f"{moduli[0]} < 1",
            "source": f"{moduli[-1]} > 1",
            "saddle": " and ".join([f"{moduli[-1]} < 1 < {moduli[0]}", *(f"{m} != 1" for m in moduli[1:-1])]),
            "nonhyperbolic": " or ".join(f"{modulus} == 1" for modulus in moduli),
            "controllable": f"rank == {n}",
            "supercritical": f"coefficient {good} 0",
            "subcritical": f"coefficient {bad} 0",
            "above": f"coefficient*crossing_speed {good} 0",
            "below": f"coefficient*crossing_speed {bad} 0",
            "fold": "d0 != 0 and d1 != 0",
            "transcritical": "d0 == 0 and d1 != 0 and d2^2 > 4*d1*d6",
            "pitchfork": "d0 == 0 and d1 == 0 and d2 != 0 and d5 != 0",
        }

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The likeliest first, as they are suggested."""
        n = self.system.n
        numbered = [f"{stem}{k + 1}" for stem in ("multiplier", "c", "lyapunov") for k in range(n)]
        forms = [
            "coefficient",
            "crossing_speed",
            *REDUCED,
            *(MANIFOLD if n == 2 else ()),
            "k1",
            "k2",
            *self.others,
            *["L"] * (n > 1),
        ]
        others = [*self.conditions, *_FACTS, "period", "lyapunov", "multiplier", "rank", "true", "false"]
        others += ["critical", *vectors.NAMES]
        special = self.degeneracy.names if self.degeneracy else []
        return tuple(dict.fromkeys(["trace", "det", *numbered, *forms, *others, *chain_names(n), *special]))

    @property
    def others(self) -> list[str]:
        """The multipliers that are not critical."""
        first = 3 if self.kind is NEIMARK_SACKER else 2
        return [f"mu{k}" for k in range(first, self.system.n + 1)] if self.kind else []

    @property
    def _at_one(self) -> bool:
        return self.kind is not None and self.kind.multipliers == (1,)

    def obstacle(self, name: str) -> str:
        """Why a name has no meaning in the setting, if it has none."""
        kind = self.kind
        if (name in ("coefficient", "critical", "eigenvector") and not kind) or (
            name in _DIRECTIONS and not (kind and kind.supercritical)
        ):
            return f'\'{name}\' needs on = "neimark-sacker" or on = "flip"'
        if name in self.others or (self._at_one and _AT_A_REAL_MULTIPLIER.fullmatch(name)):
            return ""
        if _AT_ONE.fullmatch(name) and not self._at_one:
            return f'\'{name}\' needs a multiplier 1; add on = "fold" or on = "transcritical", and `vary`'
        if (needed := bifurcation_of(name)) and needed != kind and not self.on_equation:
            return f"'{name}' has a meaning only at its bifurcation; add on = \"{needed.name}\" and `vary`"
        if needs_a_parameter(name) and not self.system.vary:
            return f"'{name}' needs a parameter; name it with vary = \"…\""
        return ""

    def term(self, name: str) -> Node:
        """What a name stands for, unless it is one of the `conditions`."""
        n = self.system.n
        if name in ("true", "false"):
            return _named(
                name, make("compare", *[make("number", name="0")] * 2, name="<=" if name == "true" else "<")
            )
        if name in _FACTS or name == "period" or name.startswith("lyapunov"):
            return make("fact" if name in _FACTS else "call", name=name)
        if name in vectors.NAMES:
            return vectors.named(name, self.system)
        if name == "c1":
            return _named(name, make("negative", derived("trace")))
        if name[0] == "c" and name[1:].isdigit():
            return _named(name, derived("det")) if n == 2 else derived(name)
        if self._at_one and name == "mu2" and n == 2:
            return _named(name, difference(derived("trace"), number(1)))
        in_chain = name in chain_names(n) and not (self._at_one and _AT_A_REAL_MULTIPLIER.fullmatch(name))
        if in_chain or (name == "crossing_speed" and n == 2 and self.kind is NEIMARK_SACKER):
            return derived(name)
        return make("spectral", name=name)


def needs_a_parameter(name: str) -> bool:
    return _NEED_A_PARAMETER.fullmatch(name) is not None


def bifurcation_of(name: str) -> Kind | None:
    """The bifurcation at which a derived name is meant, unless the claim is made at a multiplier 1."""
    return NEIMARK_SACKER if name == "L" else FLIP if _AT_A_FLIP.fullmatch(name) else None


def derived(name: str) -> Node:
    return make("derived", name=name, meaning=Derived(name))


def _named(name: str, meaning: Node) -> Node:
    return make("claim", name=name, meaning=meaning)


@cache
def chain_names(n: int) -> tuple[str, ...]:
    """The names in the derivation that claims may use."""
    return tuple(symbol.name for symbol in generic(n) if _PUBLIC.fullmatch(symbol.name))
