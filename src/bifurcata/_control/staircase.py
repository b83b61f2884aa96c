"""Split a pair (A, b) into the part that feedback can steer and the part that it cannot."""

from dataclasses import dataclass

import numpy as np

from bifurcata._control.polynomials import UNIT_CIRCLE
from bifurcata._runtime.results import Array, Complex

#: In the balanced coordinates, a new direction that is weaker than this is taken for rounding.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Staircase:
    """The steerable part: ξ ↦ Hξ + strength·e₁·u, where H is upper Hessenberg and x = scale·(basis @ ξ)."""

    H: Array
    strength: float
    scale: Array
    basis: Array
    #: The other multipliers, which no gain moves.
    fixed: Complex

    @property
    def rank(self) -> int:
        return len(self.H)

    @property
    def stabilizable(self) -> bool:
        return bool((abs(self.fixed) < 1 - UNIT_CIRCLE).all())

    def gains(self, polynomial: Array) -> Array:
        """Ackermann's formula, in which a Hessenberg form leaves no matrix to invert."""
        if not self.rank:
            return np.zeros(len(self.scale))
        last, row = np.eye(self.rank)[-1], np.zeros(self.rank)
        for coefficient in polynomial:
            row = row @ self.H + coefficient * last
        return self.basis @ row / (self.strength * np.prod(self.H.diagonal(-1)) * self.scale) + 0.0


def staircase(A: Array, b: Array) -> Staircase:
    """Arnoldi's process, after each variable is given the unit in which the input reaches it."""
    size = max(1.0, abs(np.linalg.eigvals(abs(A))).max())
    reach = abs(b)
    for _ in range(4 * len(b)):
        reach = abs(b) + abs(A) @ reach / (2 * size)
    reached = reach > 0
    scale = np.where(reached, reach, 1.0)
    balanced = (A * scale / scale[:, None])[np.ix_(reached, reached)]
    steered = _krylov_basis(balanced, (b / scale)[reached], _NEGLIGIBLE * size)
    rest = np.linalg.qr(steered, mode="complete")[0][:, steered.shape[1] :]
    blocks = rest.T @ balanced @ rest, A[np.ix_(~reached, ~reached)]
    fixed = np.concatenate([np.linalg.eigvals(block) for block in blocks]).astype(complex)
    basis = np.zeros((len(b), steered.shape[1]))
    basis[reached] = steered
    H = np.triu(steered.T @ balanced @ steered, -1)
    return Staircase(H, float(np.linalg.norm(b / scale)), scale, basis, fixed[np.argsort(-abs(fixed))])


def _krylov_basis(A: Array, b: Array, least: float) -> Array:
    basis, direction = np.empty((len(b), 0)), b
    for _ in range(len(b)):
        basis = np.column_stack([basis, direction / np.linalg.norm(direction)])
        direction = A @ basis[:, -1]
        for _ in range(2):
            direction = direction - basis @ (basis.T @ direction)
        if np.linalg.norm(direction) <= least:
            break
    return basis
