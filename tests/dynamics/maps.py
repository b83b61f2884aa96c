"""A few general maps, whose parameters give all the special ones without compiling again."""

import numpy as np

from bifurcata import from_equations, load

LOGISTIC = from_equations({"x": "r*x*(1 - x/K)"}, {"r": 3.2, "K": 1})
DELAYED = from_equations({"x": "r*x*(1 - y)", "y": "x"}, {"r": 2.4})
KINKED = from_equations({"x": "max(least, r*x*(1 - x) + t*min(x, 1 - x))"}, {"r": 0, "t": 0, "least": -1})
QUADRATIC = from_equations(
    {"x": "a + a1*x + a2*y + a11*x^2 + a12*x*y", "y": "b + b1*x + b2*y + b12*x*y"},
    dict.fromkeys(["a", "a1", "a2", "a11", "a12", "b", "b1", "b2", "b12"], 0),
)
#: Two delayed logistic maps, of which the first drives the second.
PAIR = from_equations(
    {"x": "r*x*(1 - y)", "y": "x", "z": "s*z*(1 - w + d*x)", "w": "z"}, {"r": 2.1, "s": 1.5, "d": 0}
)
HASSELL_VARLEY = load("hassell_varley")
#: Ma et al. (2020).
EXAMPLE_2 = HASSELL_VARLEY.with_values({"r": 12.5, "q": 0.6, "m": 0.5, "k": 15.5, "c": 125})
EXAMPLE_3 = HASSELL_VARLEY.with_values({"r": 4.75, "q": 0.99, "m": 0.95, "k": 5.5, "c": 3.1})


def henon(a, b):
    return {"a": 1, "a11": -a, "a2": 1, "b1": b}


def delayed_logistic(r, unit=1):
    """x is measured in units of `unit`, and y in units of its inverse."""
    return {"a1": r, "a12": -r / unit, "b1": unit**2}


def linear(matrix, centre=(0, 0)):
    (a1, a2), (b1, b2) = matrix
    a, b = centre - np.array(matrix) @ centre
    return {"a": a, "a1": a1, "a2": a2, "b": b, "b1": b1, "b2": b2}


def rotation(turn, modulus=1.0, centre=(0, 0)):
    cos, sin = modulus * np.cos(2 * np.pi * turn), modulus * np.sin(2 * np.pi * turn)
    return linear([[cos, -sin], [sin, cos]], centre)
