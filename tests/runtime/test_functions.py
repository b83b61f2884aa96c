"""The vector forms of exp, log and their kin, through a model that applies one to each variable."""

import mpmath
import numpy as np
import pytest

import bifurcata

MODEL = bifurcata.from_equations(
    {"a": "exp(a)", "b": "log(b)", "c": "1 - exp(-c)", "d": "1/d", "f": "f^p"}, {"p": 0.75}
)
RANDOM = np.random.default_rng(0)
COUNT = 1500


def signed(low, high):
    return RANDOM.choice([-1, 1], COUNT) * 10.0 ** RANDOM.uniform(low, high, COUNT)


EVERY_SIZE, NEAR_ONE = abs(signed(-323, 308)), 1 + signed(-16, -0.2)
CASES = {
    "a": (mpmath.exp, np.exp, [RANDOM.uniform(-745, 709.7, COUNT), signed(-20, 1.5)]),
    "b": (mpmath.log, np.log, [EVERY_SIZE, NEAR_ONE, RANDOM.uniform(0.3, 4, COUNT)]),
    "c": (lambda z: -mpmath.expm1(-z), lambda z: -np.expm1(-z), [signed(-300, 2.8), signed(-3, 1)]),
    "d": (lambda z: 1 / z, lambda z: 1 / z, [signed(-308, 308), NEAR_ONE]),
}
SPECIAL = np.array([np.nan, np.inf, 0, 5e-324, 1e-310, 2.3e-308, 1, 709.78, 709.79, 745, 746, 1e5, 1.7e308])
SPECIAL = np.concatenate([SPECIAL, -SPECIAL])


def apply(name, values):
    return MODEL.step({name: values})[..., MODEL.variables.index(name)]


@pytest.mark.parametrize("name", CASES)
def test_within_four_ulp(instruction_set, name):
    exact, _, samples = CASES[name]
    values = np.concatenate(samples)
    results = apply(name, values)
    with mpmath.workdps(40):
        errors = [
            abs(result - true) / float(np.spacing(abs(float(true))))
            for result, true in zip(results.tolist(), map(exact, map(mpmath.mpf, values)), strict=True)
        ]
    assert all(error <= 4 for error in errors), max(errors)


@pytest.mark.parametrize("name", CASES)
def test_special_values(instruction_set, name):
    with np.errstate(all="ignore"):
        expected = CASES[name][1](SPECIAL)
    batch = apply(name, SPECIAL)
    np.testing.assert_allclose(batch, expected, rtol=9e-16, atol=1e-323)
    np.testing.assert_array_equal(batch == 0, expected == 0)
    column = MODEL.variables.index(name)
    np.testing.assert_array_equal(batch, [MODEL.step((value,) * 5)[column] for value in SPECIAL.tolist()])


def test_powers_follow_the_c_library_but_pass_every_nan_on(instruction_set):
    base = np.array([0, -0.0, 1, -1, 2.5, -2.5, np.inf, np.nan])[:, None]
    exponent = np.array([0, 1, 2, 3, -1, -2, 0.5, -0.5])
    with np.errstate(all="ignore"):
        expected = np.where(np.isnan(base), np.nan, np.power(base + 0, exponent))
    np.testing.assert_allclose(MODEL.step({"f": base}, {"p": exponent})[..., 4], expected, rtol=1e-15)


def test_a_rare_parasitoid_keeps_its_digits(instruction_set):
    model, scarce = bifurcata.load("hassell_varley"), 1e-30
    expected = 30 * 0.1 * 0.9 * scarce**0.6
    assert model.step((0.1, scarce))[1] == pytest.approx(expected, rel=1e-13, abs=0)
