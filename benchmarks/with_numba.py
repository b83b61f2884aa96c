"""Numba with prange and fastmath. Orbits run in blocks side by side, so that it can vectorise what it may."""

import math

import numba
import numpy as np
from maps import TANGENT

LANES = 32
inline = numba.njit(fastmath=True, error_model="numpy", inline="always")
parallel = numba.njit(fastmath=True, error_model="numpy", parallel=True)


def lyapunov(case, a, b, steps):
    linearize, (x0, y0), (u0, v0) = inline(case.formulas(math)[1]), case.start, TANGENT

    @parallel
    def sweep(a, b):
        result = np.empty(len(a))
        for block in numba.prange(len(a) // LANES):
            x, y, u, v = np.full(LANES, x0), np.full(LANES, y0), np.full(LANES, u0), np.full(LANES, v0)
            total, values = np.full(LANES, -math.log(math.hypot(u0, v0))), a[block * LANES :]
            for t in range(steps):
                for i in range(LANES):
                    x[i], y[i], j11, j12, j21, j22 = linearize(x[i], y[i], values[i], b)
                    u[i], v[i] = j11 * u[i] + j12 * v[i], j21 * u[i] + j22 * v[i]
                if t % 8 == 7:
                    for i in range(LANES):
                        length = math.sqrt(u[i] * u[i] + v[i] * v[i])
                        u[i], v[i], total[i] = u[i] / length, v[i] / length, total[i] + math.log(length)
            result[block * LANES : (block + 1) * LANES] = total / steps
        return result

    return [lambda: sweep(a, b)]


def diagram(case, a, b, dropped, kept):
    step, (x0, y0) = inline(case.formulas(math)[0]), case.start

    @parallel
    def sweep(a, b, states):
        for block in numba.prange(len(a) // LANES):
            x, y, values = np.full(LANES, x0), np.full(LANES, y0), a[block * LANES :]
            for t in range(1 - dropped, kept):
                for i in range(LANES):
                    x[i], y[i] = step(x[i], y[i], values[i], b)
                if t >= 0:
                    for i in range(LANES):
                        states[block * LANES + i, t, 0], states[block * LANES + i, t, 1] = x[i], y[i]
        return states

    states = np.empty((len(a), kept, 2))
    return [lambda: sweep(a, b, states)]


def newton(case, a, b):
    linearize, (x0, y0) = inline(case.formulas(math)[1]), case.start

    @parallel
    def solve(a, b, states, types):
        for row in numba.prange(len(b)):
            for column in range(len(a)):
                x, y = x0, y0
                for _ in range(60):
                    f, g, j11, j12, j21, j22 = linearize(x, y, a[column], b[row, 0])
                    scale = 1 / ((j11 - 1) * (j22 - 1) - j12 * j21)
                    dx = ((j22 - 1) * (f - x) - j12 * (g - y)) * scale
                    dy = ((j11 - 1) * (g - y) - j21 * (f - x)) * scale
                    x, y = x - dx, y - dy
                    if abs(dx) <= 1e-9 * abs(x) and abs(dy) <= 1e-9 * abs(y):
                        break
                trace, det = j11 + j22, j11 * j22 - j12 * j21
                states[row, column, 0], states[row, column, 1] = x, y
                types[row, column] = 2 if abs(trace) > abs(1 + det) else 1 if abs(det) > 1 else 0
        return states, types

    outputs = np.empty((len(b), len(a), 2)), np.empty((len(b), len(a)), np.int8)
    return [lambda: solve(a, b, *outputs)]


def scalar_step(case):
    step, (a, b) = inline(case.formulas(math)[0]), case.values
    return numba.njit(fastmath=True, error_model="numpy")(lambda x, y: step(x, y, a, b))
