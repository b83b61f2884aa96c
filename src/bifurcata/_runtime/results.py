"""What the compiled evaluators return. Every field has the batch's shape, then any axes of its own."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]
Codes = NDArray[np.int8]


class Status(IntEnum):
    """Why a point of a batch has no answer. Later releases may add to these."""

    OK = 0
    #: The start is not finite, or a parameter is NaN.
    UNDEFINED = 1
    #: A derivative that is needed does not exist.
    NOT_DIFFERENTIABLE = 2
    #: Newton's method found no fixed point in the domain.
    NOT_CONVERGED = 3
    #: The orbit overflowed, or came to where the map has no value.
    DIVERGED = 4
    #: The fixed point's multipliers are not those of this bifurcation.
    NOT_CRITICAL = 5
    #: The papers' change of coordinates T has no inverse.
    SINGULAR = 6
    #: A strong resonance, or a second critical multiplier: the normal form does not apply.
    RESONANT = 7
    #: A variable fell to exactly 0 although it grows when rare, so an exponent would be an artefact.
    UNDERFLOWED = 8


#: The types of fixed point, by `FixedPointBatch.type_code`.
TYPES = ("sink", "source", "saddle", "non-hyperbolic", "not-differentiable", "none")


@dataclass(frozen=True, eq=False)
class FixedPointBatch:
    """One fixed point for each point of a batch; NaN where none was found."""

    state: Array
    #: The Jacobian's eigenvalues, by falling modulus.
    multipliers: Complex
    status: Codes
    #: An index into `TYPES`.
    type_code: Codes

    @property
    def converged(self) -> NDArray[np.bool_]:
        """Whether there is a fixed point, with or without a Jacobian."""
        return np.logical_or(self.status == Status.OK.value, self.status == Status.NOT_DIFFERENTIABLE.value)

    @property
    def type(self) -> NDArray[np.str_]:
        """One of `TYPES`. A multiplier within 1e-9 of the unit circle counts as on it."""
        return np.array(TYPES)[self.type_code]


@dataclass(frozen=True, eq=False)
class NeimarkSackerForm:
    """The normal form z ↦ λz + Σ ξ_jk z^j z̄^k in the coordinates T; the curve attracts if L < 0."""

    state: Array
    status: Codes
    multiplier: Complex
    T: Array
    xi20: Complex
    xi11: Complex
    xi02: Complex
    xi21: Complex
    L: Array
    #: d|λ|/d(parameter), with the fixed point following the parameter.
    crossing_speed: Array
    #: (trace - 2)(trace + 2)(trace + 1)·trace, which is zero at the strong resonances.
    non_resonance: Array


@dataclass(frozen=True, eq=False)
class FlipForm:
    """The centre manifold l₁u² + l₂uμ + l₃μ² and the map -u + d₁u² + d₂uμ + d₃u²μ + d₄uμ² + d₅u³ on it.

    The 2-cycle attracts within the manifold if k2 > 0. With one variable, mu2 and the l's are NaN.
    """

    state: Array
    status: Codes
    mu2: Array
    l1: Array
    l2: Array
    l3: Array
    d1: Array
    d2: Array
    d3: Array
    d4: Array
    d5: Array
    k1: Array
    k2: Array
