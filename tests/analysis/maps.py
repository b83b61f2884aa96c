"""Maps that the analysis tests share, so that each compiles once."""

import bifurcata

LOGISTIC = bifurcata.from_equations({"x": "r*x*(1 - x)"}, {"r": 3.2})
RICKER = bifurcata.from_equations({"x": "a*x*e^(-x)"}, {"a": 5})
TENT = bifurcata.from_equations({"x": "m*min(x, 1 - x)"}, {"m": 1.5})
CIRCLE = bifurcata.from_equations({"x": "x + W - K/(2*pi)*sin(2*pi*x)"}, {"W": 0.05, "K": 0.8})
DELAYED_LOGISTIC = bifurcata.from_equations({"x": "r*x*(1 - y)", "y": "x"}, {"r": 1.5})
HENON = bifurcata.from_equations({"x": "y", "y": "α - β*x - y^2"}, {"α": 2, "β": 0})

_DD2 = {"u": "p*u*(1 - u) - 0.2*u*v", "v": "0.9*v + 0.2*u*v"}
DD2 = bifurcata.from_equations(_DD2, {"p": 1.5})
DD2_POSITIVE = bifurcata.from_equations(_DD2, {"p": 1.5}, state={x: {"value": 1, "min": 0} for x in _DD2})

_CUBIC = bifurcata.from_equations(
    {"x": "a0 + a1*p + a2*p^2 + (b0 + b1*p + b2*p^2)*x + c*x^2 + d*x^3"},
    dict.fromkeys(["p", "a0", "a1", "a2", "b0", "b1", "b2", "c", "d"], 0),
)


def cubic(**coefficients):
    """A cubic in x, with coefficients that depend on p. Those left out are zero."""
    return _CUBIC.with_values(coefficients)


def kinds(analysis):
    return [found.kind for found in analysis.bifurcations]


def values(analysis, kind=None):
    return [found.value for found in analysis.bifurcations if kind in (None, found.kind)]


def only(analysis, kind):
    (found,) = (found for found in analysis.bifurcations if found.kind == kind)
    return found


def remarks(analysis):
    return " ".join(analysis.notes)
