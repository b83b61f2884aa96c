"""The three maps, as Bifurcata gets them and as an expert would write them out for a peer.

Each peer's `formulas(xp)` gives `step` and `linearize` in x, y and the two parameters that the jobs vary,
for a module `xp` with exp and log. The other parameters are constants, which a compiler can fold.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import bifurcata

#: The first tangent vector of `bifurcata.lyapunov`, so that finite runs can be compared.
TANGENT = (1.0, 1 / 1.7548776662466927)


@dataclass(frozen=True)
class Map:
    model: bifurcata.Model
    formulas: Callable
    #: The swept parameter's range, and that of the grid's other parameter.
    ranges: dict[str, tuple[float, float]]

    @property
    def start(self):
        return tuple(self.model.start.tolist())

    @property
    def values(self):
        return tuple(self.model.parameters[name] for name in self.ranges)

    def sweep(self, count):
        return np.linspace(*next(iter(self.ranges.values())), count), self.values[1]

    def grid(self, rows, columns):
        first, second = self.ranges.values()
        return np.linspace(*first, columns), np.linspace(*second, rows)[:, None]

    def named(self, a, b):
        return dict(zip(self.ranges, (a, b), strict=True))


def hassell_varley(xp):
    exp, log = xp.exp, xp.log

    def step(H, P, c, r):
        escaped = H * exp(-0.9 * exp(0.6 * log(P)))
        return r * escaped / (1 + 8.3 * escaped), c * (H - escaped)

    def linearize(H, P, c, r):
        w = exp(-0.4 * log(P))
        e = exp(-0.9 * P * w)
        d = 1 / (1 + 8.3 * H * e)
        g, s, z = 0.54 * w * H, r * e * d, c * (1 - e)
        return s * H, z * H, s * d, -s * d * g, z, c * e * g

    return step, linearize


def larch_budmoth(xp):
    exp = xp.exp

    def step(x, y, r, k):
        return x * exp(r * (y * y / (88.14 + y * y) - x / k)), 0.5 + 0.5 * y - 0.7 * x / (150 + x)

    def linearize(x, y, r, k):
        g, h, s = 1 / (88.14 + y * y), 1 / (150 + x), r / k * x
        e = exp(r * y * y * g - s)
        return (
            x * e,
            0.5 + 0.5 * y - 0.7 * x * h,
            e * (1 - s),
            176.28 * r * x * e * y * g * g,
            -105 * h * h,
            0.5,
        )

    return step, linearize


def polynomial(xp):
    def step(x, y, a, b):
        return x * (a * (1 - x) - y), b * x * y

    def linearize(x, y, a, b):
        growth = a * (1 - x) - y
        return x * growth, b * x * y, growth - a * x, -x, b * y, b * x

    return step, linearize


PREDATOR_PREY = bifurcata.from_equations(
    {"x": "x*(a*(1 - x) - y)", "y": "b*x*y"}, {"a": 3, "b": 3}, state={"x": 0.33, "y": 0.95}
)
MAPS = {
    "hassell_varley": Map(bifurcata.load("hassell_varley"), hassell_varley, {"c": (25, 50), "r": (4.5, 6.5)}),
    "larch_budmoth": Map(bifurcata.load("larch_budmoth"), larch_budmoth, {"r": (140, 340), "k": (400, 600)}),
    "polynomial": Map(PREDATOR_PREY, polynomial, {"a": (2.6, 3.4), "b": (2.8, 3.2)}),
}
