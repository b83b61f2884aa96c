"""pynamicalsys, which follows one orbit a call on one core."""

import math

import numba
import numpy as np
from pynamicalsys import DiscreteDynamicalSystem
from with_numba import inline


def _system(case):
    step, linearize = map(inline, case.formulas(math))

    @numba.njit(fastmath=True)
    def mapping(u, p):
        return np.array(step(u[0], u[1], p[0], p[1]))

    @numba.njit(fastmath=True)
    def jacobian(u, p, *_):
        return np.array(linearize(u[0], u[1], p[0], p[1])[2:]).reshape(2, 2)

    return DiscreteDynamicalSystem(
        mapping=mapping, jacobian=jacobian, system_dimension=2, number_of_parameters=2
    )


def lyapunov(case, a, b, steps):
    system = _system(case)
    return [
        lambda: np.ravel([system.lyapunov(case.start, steps, [value, b], num_exponents=1) for value in a])
    ]


def diagram(case, a, b, dropped, kept):
    system = _system(case)

    def orbit(value):
        return system.trajectory(case.start, dropped + kept - 1, [value, b], transient_time=dropped - 1)

    return [lambda: np.array([orbit(value) for value in a])]
