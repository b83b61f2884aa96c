"""A compiled model's kernels and drivers, as plain operations on batches."""

import ast
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from . import _core
from .batch import Driver, Kernel, Progress, allocate, require_memory, run
from .inputs import Parameters, Points, State, known_name, points, whole_number
from .results import TYPES, Array, Codes, Complex, FixedPointBatch, Status

#: As in c/fixed_point.h.
_UNIT_CIRCLE = 1e-9
_TILE = 2**16


@dataclass(frozen=True)
class Description:
    """What a generated module says about its kernels."""

    capsule: object
    start: dict[str, float]
    bounds: tuple[tuple[float, float], ...]
    parameters: dict[str, float]
    #: The exponents of the Taylor coefficients, in the state and in the state and one parameter.
    monomials: tuple[tuple[int, ...], ...]
    mixed_monomials: tuple[tuple[int, ...], ...]
    #: The Taylor kernel's results that are zero everywhere.
    zero_coefficients: tuple[int, ...]
    #: For each kind of fixed point with a formula: the number of its polynomial's coefficients, or 0.
    cases: tuple[int, ...]
    #: Whether those are all the fixed points, where no guard is zero.
    complete: bool
    #: By paper and name: our name for the coefficient, and the parameter if it is a mixed one.
    papers: Mapping[str, Mapping[str, tuple[str, str | None]]]

    @classmethod
    def read(cls, capsule: object, text: str) -> Self:
        """A module holds its description as one string, which Cython compiles much faster than literals."""
        return cls(capsule, **ast.literal_eval(text))


class Engine(_core.Kernels):
    def __init__(self, description: Description) -> None:
        super().__init__(description.capsule, description.parameters, description.bounds)
        self.description = description
        self.n = len(description.start)
        self.monomials, self.mixed_monomials = description.monomials, description.mixed_monomials

    def rebound(
        self, start: dict[str, float], bounds: tuple[tuple[float, float], ...], parameters: dict[str, float]
    ) -> Self:
        """The same kernels with other default values."""
        return type(self)(replace(self.description, start=start, bounds=bounds, parameters=parameters))

    def points(self, state: State | None, parameters: Parameters, *, default: bool = False) -> Points:
        """Check a batch. With `default`, no state means the model's start."""
        start = self.description.start
        given = tuple(start.values()) if state is None and default else state
        return points(given, parameters, start, self.description.parameters)  # type: ignore[arg-type]

    def mixed_kernel(self, parameter: str) -> int:
        names = list(self.description.parameters)
        return Kernel.MIXED + names.index(known_name("parameter", parameter, names))

    def evaluate(self, kernel: int, batch: Points) -> Array:
        """A kernel's results, on the last axis."""
        (result,) = allocate(batch.shape, ((self._width(kernel),), np.float64))
        run(self, Driver.EVALUATE, batch, [result], (kernel,), 1 + result.shape[-1] // 4)
        return result

    def evaluate_rows(self, kernel: int, batch: Points) -> list[Array]:
        """A kernel's results, an array each: quicker where there are many. Zeros are not written."""
        width, count = self._width(kernel), math.prod(batch.shape)
        zeros = set(self.description.zero_coefficients if kernel == Kernel.TAYLOR else ())
        wanted = np.array([k for k in range(width) if k not in zeros], np.int64)
        require_memory(8 * width * count)
        (result,) = allocate((len(wanted), count), ((), np.float64))
        run(self, Driver.EVALUATE, batch, [result, wanted], (kernel, 0, count, len(wanted)), 1 + width // 4)
        computed, blank = iter(result), iter(np.zeros((len(zeros), count)))
        return [next(blank if k in zeros else computed).reshape(batch.shape)[()] for k in range(width)]

    def normal_form(self, form: str, parameter: str, batch: Points) -> dict[str, Array]:
        """The results of a kernel in generated/_normal_forms.pyx, at any points."""
        from ..generated import _normal_forms

        names = _normal_forms.results[form]
        options = list(_normal_forms.results).index(form), self.mixed_kernel(parameter)
        (result,) = allocate(batch.shape, ((len(names),), np.float64))
        run(self, Driver.EVALUATE, batch, [result], options, 100, forms=_normal_forms.capsule)
        return dict(zip(names, np.moveaxis(result, -1, 0), strict=True))

    def _step_batch(self, state: State, parameters: Parameters) -> Array:
        return self.evaluate(Kernel.STEP, self.points(state, parameters))

    def linearize(self, state: State, parameters: Parameters = None) -> tuple[Array, Array]:
        """The map and its Jacobian."""
        both, n = self.evaluate(Kernel.LINEARIZE, self.points(state, parameters)), self.n
        return both[..., :n], both[..., n:].reshape(*both.shape[:-1], n, n)

    def coefficients(self, state: State, parameters: Parameters = None) -> Array:
        """Taylor coefficients, by equation and by `monomials`."""
        values = self.evaluate(Kernel.TAYLOR, self.points(state, parameters))
        return values.reshape(*values.shape[:-1], self.n, len(self.monomials))

    def mixed_coefficients(self, parameter: str, state: State, parameters: Parameters = None) -> Array:
        """Taylor coefficients, by equation and by `mixed_monomials`."""
        values = self.evaluate(self.mixed_kernel(parameter), self.points(state, parameters))
        return values.reshape(*values.shape[:-1], self.n, len(self.mixed_monomials))

    def candidates(self, parameters: Parameters = None) -> tuple[Array, np.ndarray]:
        """The fixed points that have formulas, and whether they are all; see `candidates.of`."""
        from . import candidates

        return candidates.of(self, self.points(None, parameters, default=True))

    def newton(self, state: State, parameters: Parameters, *, period: int, per_capita: bool) -> Array:
        """Where Newton's method from `state` ends, or NaN; see c/newton.h."""
        return self.solve(self.points(state, parameters), period, per_capita, classify=False).state

    def solve(
        self,
        batch: Points,
        period: int = 1,
        per_capita: bool = False,
        iterations: int = 60,
        progress: Progress = None,
        ranks: Codes | None = None,
        classify: bool = True,
    ) -> FixedPointBatch:
        """The driver of c/fixed_point.h. `ranks` is a flat array for its last output.

        Without `classify`, the multipliers and the types may be left unset.
        """
        n, options = self.n, (whole_number("period", period, 1), per_capita, iterations)
        layouts = ((n,), np.float64), ((n,), np.complex128), ((), np.int8), ((), np.int8)
        outputs = allocate(batch.shape, *layouts)
        wanted = [] if ranks is None else [ranks]
        if n <= 2:
            run(self, Driver.NEWTON, batch, outputs + wanted, options, 30 * period, progress)
            return FixedPointBatch(*outputs)
        count = math.prod(batch.shape)
        state, multipliers, status, types = (a.reshape(count, *a.shape[len(batch.shape) :]) for a in outputs)
        for first in range(0, count, _TILE):
            tile = slice(first, min(first + _TILE, count))
            part = batch if count <= _TILE else batch.select(np.arange(tile.start, tile.stop))
            jacobians = np.empty((tile.stop - first, n, n))
            parts = [state[tile], jacobians, *(codes[tile] for codes in (status, types, *wanted))]
            run(self, Driver.NEWTON, part, parts, options, 30 * n * period)
            if classify:
                multipliers[tile], types[tile] = _classify(jacobians, status[tile])
            if progress:
                progress(tile.stop / count)
        return FixedPointBatch(*outputs)


def squeezed(found: FixedPointBatch) -> FixedPointBatch:
    """For a single point, scalars in place of arrays with no axis."""
    return FixedPointBatch(found.state, found.multipliers, found.status[()], found.type_code[()])


def _classify(jacobians: Array, status: Codes) -> tuple[Complex, np.ndarray]:
    """What c/fixed_point.h does for one or two variables."""
    good = status == Status.OK.value
    roots = np.full(jacobians.shape[:-1], complex(np.nan, np.nan))
    roots[good] = np.linalg.eigvals(jacobians[good])
    roots = np.take_along_axis(roots, np.lexsort((-roots.imag, -abs(roots))), axis=-1)
    moduli = abs(roots)
    conditions = {
        "not-differentiable": status == Status.NOT_DIFFERENTIABLE.value,
        "none": ~good,
        "non-hyperbolic": (abs(moduli - 1) <= _UNIT_CIRCLE).any(axis=-1),
        "sink": moduli[:, 0] < 1,
        "source": moduli[:, -1] > 1,
    }
    return roots, np.select(
        list(conditions.values()), list(map(TYPES.index, conditions)), TYPES.index("saddle")
    )
