import pickle

import numpy as np
import pytest
from dynamics.maps import EXAMPLE_2, LOGISTIC, PAIR, QUADRATIC, delayed_logistic, linear

from bifurcata import BifurcataError, load, ogy_control
from bifurcata._control.staircase import staircase

pytestmark = pytest.mark.filterwarnings("error")


def test_example_2_of_ma_et_al():
    control = pickle.loads(pickle.dumps(ogy_control(EXAMPLE_2, "c")))
    A = [[0.8327021740781393, -0.00863224020728405], [112.99090441781215, 0.124492766999731]]
    C = [[0, -0.0010527508501574072], [0.12195569456803064, 0.015182601868148198]]
    np.testing.assert_allclose(control.A, A, rtol=1e-12)
    np.testing.assert_allclose(control.B, [0, 0.12195569456803064], rtol=1e-12)
    np.testing.assert_allclose(control.controllability, C, rtol=1e-12)
    assert control.rank == 2 and control.gain_names == ("gain1", "gain2")
    corners = [(-2264.004, 24.2481), (1217.735, 7.84871), (899.905, -8.55069)]
    np.testing.assert_allclose(control.corners, corners, rtol=1e-6)
    np.testing.assert_allclose(control.intervals([1, None]), [(0.76785, 13.5797)], rtol=2e-6)
    lines = control.inequalities / abs(control.inequalities[:, 2:])
    printed = [(54.984, -0.051598, 1), (-0.778216, 0.0103665, 1), (13.5844, -0.00471012, -1)]
    np.testing.assert_allclose(lines, printed, rtol=1e-5)


@pytest.mark.parametrize("poles", [(0, 0), (0.5, -0.25), (0.1 + 0.7j, 0.1 - 0.7j), (3, 2)])
def test_the_controlled_map_has_the_chosen_poles(poles):
    control = ogy_control(EXAMPLE_2, "c")
    jacobian = control.model(control.gains(poles)).jacobian(control.state)
    np.testing.assert_allclose(np.poly(jacobian), np.poly(poles), atol=1e-11)


def test_one_variable_has_an_interval():
    """The multiplier is 2 - r - gain·(r - 1)/r²."""
    r = 3.9
    control = ogy_control(LOGISTIC, "r", {"r": r})
    ends = (np.array([1, 3]) - r) * r**2 / (r - 1)
    np.testing.assert_allclose(np.sort(control.corners[:, 0]), ends)
    np.testing.assert_allclose(control.intervals([None]), [ends])
    assert control.stabilizes([-20, -10, 0]).tolist() == [False, True, False]


@pytest.mark.parametrize("k", [500, 5e-7, 5e11])
@pytest.mark.parametrize("r", [2.5, 250, 333.3])
def test_the_budmoths_r_cannot_steer(r, k):
    control = ogy_control(load("larch_budmoth"), "r", {"r": r, "k": k, "d": 0.3 * k})
    assert control.rank == 0 and not control.B.any() and control.corners is None
    assert control.steerable_by == ("a", "k", "b", "c", "d")
    assert control.stabilizable == (r == 2.5)
    assert "r cannot steer" in control.summary and "a, k, b, c, d" in control.summary
    assert control.intervals([0, None]) == (((-np.inf, np.inf),) if r == 2.5 else ())
    with pytest.raises(BifurcataError, match="a, k, b, c, d"):
        control.gains([0, 0])


@pytest.mark.parametrize("unit", [1e-12, 1e-5, 1e5, 1e12])
def test_units_change_neither_rank_nor_region(unit):
    plain = ogy_control(QUADRATIC, "a1", delayed_logistic(2.5), state=(0.6, 0.6))
    scaled = ogy_control(QUADRATIC, "a1", delayed_logistic(2.5, unit), state=(0.6 / unit, 0.6 * unit))
    assert scaled.rank == 2
    np.testing.assert_allclose(scaled.corners / [unit, 1 / unit], plain.corners, atol=1e-12)


@pytest.mark.parametrize(("other", "stabilizable"), [(0.5, True), (-1.5, False), (-1, False)])
def test_an_uncontrollable_pair_may_be_stabilisable(other, stabilizable):
    control = ogy_control(QUADRATIC, "a", linear([[2, 1], [0, other]], (1, 1)))
    assert (control.rank, control.stabilizable, control.corners) == (1, stabilizable, None)
    assert control.uncontrollable == pytest.approx([other])
    assert "b" in control.steerable_by and "a" not in control.steerable_by
    if stabilizable:
        np.testing.assert_allclose(control.inequalities, [[-1, 1, 0], [3, -1, 0]], atol=1e-15)
        assert control.poles(control.gains([0.25])) == pytest.approx([0.5, 0.25])
    else:
        assert control.inequalities is None and "no gains stabilise" in control.summary


def test_four_variables():
    driven = {"r": 2.5, "s": 2.2, "d": 0.3}
    assert ogy_control(PAIR, "r", driven).rank == 4
    assert [ogy_control(PAIR, "s", driven | {"r": r}).stabilizable for r in (1.5, 2.5)] == [True, False]
    control, poles = ogy_control(PAIR, "r", driven), [0.5, -0.4, 0.1 + 0.2j, 0.1 - 0.2j]
    np.testing.assert_allclose(np.poly(control.poles(control.gains(poles))), np.poly(poles), atol=1e-12)
    gains = np.random.default_rng(0).dirichlet(np.ones(5), 2000) @ control.corners * 1.2
    allowed = (control.inequalities[:, 0] + gains @ control.inequalities[:, 1:].T > 0).all(axis=1)
    stable = control.stabilizes(gains)
    assert allowed[stable].all() and 0 < stable.sum() < allowed.sum() < 2000


@pytest.mark.parametrize("n", range(2, 11))
def test_a_hidden_rank_is_found_behind_any_coordinates_and_units(n):
    generator = np.random.default_rng(n)
    for rank in range(1, n + 1):
        A, b = generator.normal(size=(n, n)), generator.normal(size=n)
        A[rank:, :rank], b[rank:] = 0, 0
        fixed = np.linalg.eigvals(A[rank:, rank:])
        turn, units = np.linalg.qr(generator.normal(size=(n, n)))[0], 10 ** generator.uniform(-9, 9, n)
        A, b = turn @ A @ turn.T * units[:, None] / units, turn @ b * units
        parts = staircase(A, b)
        assert parts.rank == rank
        poles = np.linspace(-0.8, 0.8, rank)
        closed = A - np.outer(b, parts.gains(np.poly(poles)))
        np.testing.assert_allclose(np.poly(closed), np.poly([*poles, *fixed]), atol=1e-6, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda control: control.gains([0.5]), "2 finite poles"),
        (lambda control: control.gains([0.5j, 0.5]), "conjugate"),
        (lambda control: control.gains(["a", "b"]), "numbers"),
        (lambda control: control.gains([1e200, 1e200]), "too large"),
        (lambda control: control.stabilizes([1, 2, 3]), "gain1, gain2"),
        (lambda control: control.model([1, np.nan]), "finite"),
        (lambda control: control.intervals([1, 2]), "exactly one"),
        (lambda control: ogy_control(EXAMPLE_2, "C"), "did you mean 'c'"),
        (lambda control: ogy_control(EXAMPLE_2, "c", state=(0.7, 0)), "no derivative"),
        (lambda control: ogy_control(EXAMPLE_2, "c", state=[(1, 1)] * 2), "one state"),
        (lambda control: ogy_control(QUADRATIC, "a", {"a": 1, "a1": 1}), "no fixed point"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(BifurcataError, match=message):
        call(ogy_control(EXAMPLE_2, "c"))
