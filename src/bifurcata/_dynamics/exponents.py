"""Largest exponents for diagrams and maps, without those that underflow has falsified."""

import numpy as np

from bifurcata._dynamics.extinction import underflowed
from bifurcata._evaluate import lyapunov, orbit
from bifurcata._model import Model
from bifurcata._runtime.batch import Progress
from bifurcata._runtime.inputs import Parameters, State
from bifurcata._runtime.results import Array


def largest_exponents(
    model: Model,
    parameters: Parameters,
    *,
    start: State | None,
    steps: int,
    transient: int,
    progress: Progress = None,
    origin: Array | None = None,
) -> Array:
    """As `lyapunov`, but NaN where a population has fallen to exactly 0 although it grows when rare.

    The exponent there is only that rate of growth. `origin` is where orbits began that reached `start`.
    """
    batch = model._evaluator.points(start, parameters, default=True)
    found = np.ravel(
        lyapunov(model, parameters, start=start, steps=steps, transient=transient, progress=progress)
    )
    suspects = np.flatnonzero(found > 0)
    part = batch.select(suspects)
    end = orbit(model, part.arrays, start=part.state, transient=transient + steps, steps=0)[:, 0]
    lost = underflowed(model, part._replace(state=end), part.state if origin is None else origin)
    found[suspects[lost]] = np.nan
    return found.reshape(batch.shape)
