"""A known normal form behind a random change of coordinates.

The form acts on w0 and w1, and the other variables decay. The change is a quadratic bend, a ring of
shears, a shift that moves with p, and a scaling. The bend is multiplied out to third order here. Its
entries are parameters in two and three dimensions, which then compile once for all cases. In more
they are literals, since each parameter adds up to a second to the compilation.
"""

import numpy as np
import sympy

import bifurcata

_RING, *_W = sympy.ring("w0, w1, w2", sympy.RR)
_SQUARES = [(2, 0, 0), (1, 1, 0), (0, 2, 0)]
_CUBES = [(3, 0, 0), (2, 1, 0), (1, 2, 0), (0, 3, 0)]


def hide(n, random, scales=(0.3, 7), *, linear, square=0, cubic=0, speed=0, push=0):
    """The model, and the derivative of its state with respect to w at the fixed point.

    For a real `cubic`, the form adds push·p + square·w0² + cubic·w0³ to w0. For a complex one, it adds
    cubic·z|z|² to z = w0 + i·w1. Its linear part is the 2×2 matrix (1 + speed·p)·linear.
    """
    shears = np.random.default_rng(n).choice([-3, -2, -1, 1, 2, 3], n) / 4
    sizes = np.array(scales if n == 2 else range(1, n + 1), float)
    numbers = {"p": 3e-4, "speed": speed, "push": push}
    define = {f"a{i}": str(shears[i]) for i in range(n)}
    (numbers if n == 2 else define).update({f"s{i}": str(sizes[i]) for i in range(n)})
    numbers |= {f"m{i}{j}": linear[i][j] for i in (0, 1) for j in (0, 1)}
    define |= {f"y{i}": f"x{i}/s{i} - 1 - p" for i in range(n)}
    define |= {f"u{i}": f"y{i} - a{i}*y{i - 1}" for i in range(1, n)} | {"u0": f"y0 - a0*u{n - 1}"}
    define |= {f"U{i}": f"(1 + speed*p)*(m{i}0*u0 + m{i}1*u1)" for i in (0, 1)}
    define |= {f"U{i}": f"{_decay(i)}*u{i}" for i in range(2, n)}
    define["U0"] += " + push*p"
    # The terms that are left out are of higher order on the centre manifold.
    central = _SQUARES + _CUBES + ([(1, 0, 1), (0, 1, 1)] if n > 2 else [])
    kept = {0: central, 1: central} | ({n - 1: _SQUARES} if n > 2 else {})
    for (i, monomials), bent in zip(kept.items(), _bent(n, random, linear, square, cubic), strict=False):
        for powers in monomials:
            name = f"g{i}_" + "".join(map(str, powers))
            numbers[name] = bent.get(powers, 0)
            factors = (f"*u{j}^{k}" for j, k in zip((0, 1, n - 1), powers, strict=True) if k)
            define[f"U{i}"] += f" + {name}{''.join(factors)}"
    define |= {"Y0": f"U0 + a0*U{n - 1}"} | {f"Y{i}": f"U{i} + a{i}*Y{i - 1}" for i in range(1, n)}
    # A small box keeps the polynomial's other fixed points out.
    state = {f"x{i}": {"value": s, "min": 0.95 * s, "max": 1.05 * s} for i, s in enumerate(sizes.tolist())}
    equations = {f"x{i}": f"s{i}*(1 + p + Y{i})" for i in range(n)}
    parameters = {name: float(value) for name, value in numbers.items()}
    frame = np.eye(n)
    frame[0, -1] = shears[0]
    for i in range(1, n):
        frame[i] += shears[i] * frame[i - 1]
    if n > 3:
        define |= {name: repr(parameters.pop(name)) for name in numbers if name != "p"}
    model = bifurcata.from_equations(equations, parameters, state=state, define=define)
    return model, sizes[:, None] * frame


def rotation(angle):
    return [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]


def _decay(i):
    return (-1) ** i / i


def _bent(n, random, linear, square, cubic):
    """The form in the coordinates u = w + Q(w), to third order. Its third variable is the model's last."""
    count = min(n, 3)
    weights = random.uniform(-0.5, 0.5, (3, count, count)).tolist()

    def bend(sign, u, w):
        quadratic = (sum(q[j][k] * w[j] * w[k] for j in range(count) for k in range(count)) for q in weights)
        sums = (x + sign * terms for x, terms in zip(u, quadratic, strict=True))
        return [_RING({powers: c for powers, c in x.items() if sum(powers) <= 3}) for x in sums]

    x, y, z = bend(-1, _W, bend(-1, _W, _W))
    image = [float(a) * x + float(b) * y for a, b in linear] + [_decay(n - 1) * z]
    if isinstance(cubic, complex):
        image[0] += (cubic.real * x - cubic.imag * y) * (x * x + y * y)
        image[1] += (cubic.imag * x + cubic.real * y) * (x * x + y * y)
    else:
        image[0] += square * x**2 + cubic * x**3
    image = bend(0, image, _W)
    return bend(1, image, image)
