import pickle

import numpy as np
import pytest
from dynamics.maps import HASSELL_VARLEY, LOGISTIC, QUADRATIC

from bifurcata import BifurcataError, Status, from_equations, load, orbit_diagram

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("carry", [False, True])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_two_cycle_and_its_exponent(carry, direction):
    r = np.linspace(3.05, 3.2, 7)[::direction]
    diagram = orbit_diagram(LOGISTIC, "r", r, keep=2, carry=carry)
    cycle = (r[:, None] + 1 + np.sqrt((r - 3) * (r + 1))[:, None] * [-1, 1]) / (2 * r[:, None])
    assert np.sort(diagram.states[..., 0]) == pytest.approx(cycle)
    assert diagram.exponents == pytest.approx(np.log(abs(4 + 2 * r - r**2)) / 2)
    assert "2 states at each of 7 values of r" in str(diagram)


def test_carrying_shows_hysteresis():
    """Two sinks coexist between the folds at a = ±0.2664."""
    model = from_equations({"x": "a + tanh(2*x)"}, {"a": 0})
    a = np.linspace(-0.5, 0.5, 21)
    up = orbit_diagram(model, "a", a, keep=1, carry=True).states[:, 0, 0]
    down = orbit_diagram(model, "a", a[::-1], keep=1, carry=True).states[::-1, 0, 0]
    restarted = orbit_diagram(model, "a", a, start=1e-3, keep=1).states[:, 0, 0]
    assert np.array_equal(up > 0, a > 0.2664)
    assert np.array_equal(down > 0, a > -0.2664)
    assert np.array_equal(restarted > 0, a >= 0)


def test_a_carried_state_leaves_a_point_that_has_become_unstable():
    diagram = orbit_diagram(load("ricker"), "r", [1, 1.5, 2.3], keep=2, carry=True)
    assert diagram.states[1] == pytest.approx(1)
    assert np.ptp(diagram.states[2]) > 1


def test_a_carried_state_recovers_from_extinction_and_divergence():
    diagram = orbit_diagram(LOGISTIC, "r", [0.2, 2, 5, 2.5], keep=3, carry=True)
    assert diagram.states[:, -1, 0] == pytest.approx([0, 0.5, np.nan, 0.6], nan_ok=True)
    assert diagram.status.tolist() == [Status.OK, Status.OK, Status.DIVERGED, Status.OK]
    assert np.isnan(diagram.exponents[2])


def test_a_variable_that_starts_absent_stays_so():
    diagram = orbit_diagram(HASSELL_VARLEY, "r", [2, 3], start=(1, 0), carry=True)
    assert not diagram.states[..., 1].any()


def test_an_orbit_that_diverges_late_shows_no_points():
    assert np.isnan(orbit_diagram(LOGISTIC, "r", [4.5], transient=0).states).all()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("R", [1]), {}, "did you mean 'r'"),
        (("r", 3), {}, "flat list"),
        (("r", [1]), {"keep": 0}, "keep"),
        (("r", [1]), {"start": [[1], [2]]}, "one state"),
        (("r", [1]), {"keep": 1e14, "carry": True}, "would take"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(BifurcataError, match=message):
        orbit_diagram(LOGISTIC, *arguments, **options)


def test_an_orbit_lost_to_underflow_has_no_exponent():
    """At r = 20 the largest population, e¹⁹/20, is followed by one far below 1e-308."""
    diagram = orbit_diagram(load("ricker"), "r", [1.5, 3, 20])
    assert diagram.exponents == pytest.approx([np.log(0.5), 0.39, np.nan], abs=0.05, nan_ok=True)
    assert diagram.underflowed.tolist() == [False, False, True]
    assert orbit_diagram(load("ricker"), "r", [20], start=0).exponents == pytest.approx([20])


def test_a_chaotic_survivor_keeps_its_exponent():
    parameters = {"a11": -4, "b2": 0.1}
    diagram = orbit_diagram(QUADRATIC, "a1", [4], parameters, start=(0.3, 0.3))
    assert not diagram.states[..., 1].any() and not diagram.underflowed.any()
    assert diagram.exponents == pytest.approx([np.log(2)], abs=0.01)


def test_progress_covers_the_exponents_and_changes_nothing():
    seen, r = [], np.linspace(2.8, 4.2, 50)
    watched = orbit_diagram(LOGISTIC, "r", r, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    plain = pickle.loads(pickle.dumps(orbit_diagram(LOGISTIC, "r", r)))
    np.testing.assert_array_equal(watched.exponents, plain.exponents)
