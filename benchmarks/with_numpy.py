"""NumPy, on one thread and on all."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from maps import TANGENT

import bifurcata

THREADS = bifurcata.get_threads()
_pool = ThreadPoolExecutor(THREADS)


def in_parts(work, count, size):
    """Two ways to call `work` on slices that cover `count` items: in turn, and on threads."""

    def slices(length):
        return [slice(first, first + length) for first in range(0, count, length)]

    return [
        lambda: list(map(work, slices(size))),
        lambda: list(_pool.map(work, slices(min(size, -(-count // THREADS))))),
    ]


def lyapunov(case, a, b, steps):
    linearize = case.formulas(np)[1]

    def work(part):
        (x, y), (u, v), total, values = case.start, TANGENT, -np.log(np.hypot(*TANGENT)), a[part]
        for t in range(steps):
            x, y, j11, j12, j21, j22 = linearize(x, y, values, b)
            u, v = j11 * u + j12 * v, j21 * u + j22 * v
            if t % 8 == 7:
                length = np.sqrt(u * u + v * v)
                u, v, total = u / length, v / length, total + np.log(length)
        return total / steps

    return [lambda way=way: np.concatenate(way()) for way in in_parts(work, len(a), len(a))]


def diagram(case, a, b, dropped, kept):
    step = case.formulas(np)[0]
    states = np.empty((kept, 2, len(a)))

    def run(k):
        def work(part):
            (x, y), values = case.start, a[part]
            for t in range(1 - dropped, kept):
                x, y = step(x, y, values, b)
                if t >= 0:
                    states[t, 0, part], states[t, 1, part] = x, y

        in_parts(work, len(a), len(a))[k]()
        return states.transpose(2, 0, 1)

    return [lambda: run(0), lambda: run(1)]


def newton(case, a, b):
    """Plain Newton steps, on a few rows at a time so that temporaries stay in the cache."""
    linearize = case.formulas(np)[1]
    states, types = np.empty((2, len(b), len(a))), np.empty((len(b), len(a)), np.int8)

    def run(k):
        def work(part):
            x, y = case.start
            for _ in range(60):
                f, g, j11, j12, j21, j22 = linearize(x, y, a, b[part])
                scale = 1 / ((j11 - 1) * (j22 - 1) - j12 * j21)
                dx = ((j22 - 1) * (f - x) - j12 * (g - y)) * scale
                dy = ((j11 - 1) * (g - y) - j21 * (f - x)) * scale
                x, y = x - dx, y - dy
                if not (abs(dx / x) + abs(dy / y) > 1e-9).any():
                    break
            trace, det = j11 + j22, j11 * j22 - j12 * j21
            states[:, part], types[part] = (x, y), np.where(abs(trace) > abs(1 + det), 2, abs(det) > 1)

        in_parts(work, len(b), 16)[k]()
        return np.moveaxis(states, 0, -1), types

    return [lambda: run(0), lambda: run(1)]
