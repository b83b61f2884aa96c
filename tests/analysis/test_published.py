"""Published results for textbook maps."""

import math

import numpy as np
import pytest
from analysis.maps import DD2, DELAYED_LOGISTIC, HENON, LOGISTIC, RICKER, kinds, only, values
from pytest import approx

from bifurcata import analyze, fixed_point, from_equations, orbit


def test_delayed_logistic():
    """Kuznetsov (2004), example 4.2."""
    analysis = analyze(DELAYED_LOGISTIC, vary=("r", 0.5, 3))
    assert kinds(analysis) == ["branch-point", "neimark-sacker"]
    found = analysis.bifurcations[1]
    assert (found.value, found.coefficient, found.crossing_speed) == approx((2, -1, 0.5), rel=1e-11)
    assert (found.criticality, found.side) == ("supercritical", "above")


def test_ricker():
    """Kuznetsov (2004), example 4.1."""
    (found,) = analyze(RICKER, vary=("a", 2, 12)).bifurcations
    assert (found.kind, found.criticality, found.side) == ("flip", "supercritical", "above")
    assert (found.value, found.coefficient, found.k1) == approx((math.e**2, 1 / 6, -(math.e**-2)), rel=1e-11)


@pytest.mark.parametrize(("period", "value"), [(1, 3), (2, 3.44949), (4, 3.54409), (8, 3.56441)])
def test_logistic_cascade(period, value):
    analysis = analyze(LOGISTIC, vary=("r", 2.5, 3.6), period=period)
    (found,) = analysis.bifurcations
    assert (found.kind, found.criticality, found.side) == ("flip", "supercritical", "above")
    assert found.value == approx(value, abs=5e-6)
    assert found.cycle.shape == (period, 1)
    # The doubled cycle's size checks the chain rule to third order.
    distance = 1e-4 / found.crossing_speed
    start = found.state + 0.5 * math.sqrt(1e-4 / found.k2)
    points = orbit(
        LOGISTIC, {"r": found.value + distance}, start=start, transient=200_000 * period, steps=period
    )
    assert abs(points[-1, 0] - points[0, 0]) / 2 == approx(
        math.sqrt(-found.k1 * distance / found.k2), rel=0.01
    )


def test_logistic_period_three_is_born_in_a_fold():
    analysis = analyze(LOGISTIC, vary=("r", 3, 4), period=3)
    assert kinds(analysis) == ["fold", "flip"]
    assert values(analysis) == approx([1 + math.sqrt(8), 3.8414990075], rel=1e-10)
    assert analysis.bifurcations[0].side == "above"


@pytest.mark.parametrize(("period", "cycles", "folds"), [(6, 9, 4), (7, 18, 9)])
def test_every_logistic_cycle_is_found(period, cycles, folds):
    """At r = 4 there is a cycle for each binary necklace, and each window has one fold."""
    analysis = analyze(LOGISTIC, {"r": 4}, vary=("r", 3.5, 4), period=period)
    assert [abs(point.multipliers[0]) for point in analysis.fixed_points] == approx([2**period] * cycles)
    assert (len(values(analysis, "fold")), len(values(analysis, "flip"))) == (folds, cycles - folds)
    assert not any("kink" in note or "not be followed" in note for note in analysis.notes)


def test_henon():
    """AUTO's demo. At β = 1 the map preserves area."""
    analysis = analyze(HENON, vary=("β", 0, 1.5))
    assert kinds(analysis) == ["flip", "neimark-sacker"]
    flip, torus = analysis.bifurcations
    assert flip.value == approx(math.sqrt(8 / 3) - 1, rel=1e-12) == approx(0.632993, abs=5e-7)
    assert (torus.value, torus.criticality, torus.side) == (approx(1, rel=1e-12), "degenerate", None)
    # The other fixed point is a neutral saddle there.
    assert torus.state == approx([math.sqrt(3) - 1] * 2)


def test_henon_fold():
    found = only(analyze(HENON, vary=("α", -1, 0.5)), "fold")
    assert (found.value, found.side) == (approx(-0.25, rel=1e-12), "above")
    assert found.state == approx([-0.5, -0.5], rel=1e-9)
    assert found.coefficient == approx(-math.sqrt(0.5), rel=1e-9)


def test_henon_two_cycle():
    """Its flip is at α = (1 + β)² + (1 - β)²/4."""
    analysis = analyze(HENON, {"β": -0.3}, vary=("α", 0, 1.4), period=2)
    (found,) = analysis.bifurcations
    assert (found.kind, found.value) == ("flip", approx(0.9125, rel=1e-12))
    near = found.value + np.array([-1e-6, 1e-6])
    moduli = abs(fixed_point(HENON, {"β": -0.3, "α": near}, start=found.state, period=2).multipliers[:, 0])
    assert found.crossing_speed == approx(np.diff(moduli)[0] / 2e-6, rel=1e-6)
    assert "At α = 0.3675, a branch of cycles ends on an orbit of shorter period." in analysis.notes


def test_dd2():
    """AUTO's demo."""
    analysis = analyze(DD2, vary=("p", 0.5, 3.5))
    on_axis = [(b.kind, b.value) for b in analysis.bifurcations if b.state[1] == 0]
    assert on_axis == [("branch-point", approx(1)), ("branch-point", approx(2)), ("flip", approx(3))]
    assert values(analysis, "branch-point") == approx([1, 2], rel=1e-12)


def test_flour_beetle():
    """The LPA model, whose criticalities are checked against orbits."""
    equations = {"L": "b*A*exp(-cel*L - cea*A)", "P": "L*(1 - ml)", "A": "P*exp(-cpa*A) + A*(1 - ma)"}
    rates = {"b": 11.6772, "cel": 0.0093, "cea": 0.011, "cpa": 0.0178, "ml": 0.5129, "ma": 0.1108}
    model = from_equations(equations, rates, state={x: {"value": 1, "min": 0} for x in equations})
    analysis = analyze(model, vary=("ma", 0, 1))
    assert kinds(analysis) == ["flip", "flip", "neimark-sacker"]
    for found in analysis.bifurcations:
        # Just past a supercritical point a nearby orbit stays near; past a subcritical one it leaves.
        there = {"ma": found.value + 1e-4 / found.crossing_speed}
        points = orbit(model, there, start=found.state * 1.001, transient=300_000, steps=100)
        assert (abs(points - found.state).max() < 15) == (found.criticality == "supercritical")
    assert [b.criticality for b in analysis.bifurcations] == ["supercritical", "subcritical", "supercritical"]
