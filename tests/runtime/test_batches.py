"""A point's result does not depend on how it is asked for."""

import multiprocessing
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bifurcata
from bifurcata import BifurcataError, Status

MODEL = bifurcata.load("hassell_varley")
VALUES = np.linspace(25, 140, 333)
JOBS = {
    "step": lambda c: MODEL.step((0.1, 2.5), {"c": c}),
    "jacobian": lambda c: MODEL.jacobian((0.1, 2.5), {"c": c}),
    "taylor": lambda c: np.stack(list(MODEL.taylor((0.1, 2.5), {"c": c}, vary="m").values()), axis=-1),
    "fixed_point": lambda c: bifurcata.fixed_point(MODEL, {"c": c}).multipliers,
    "orbit": lambda c: bifurcata.orbit(MODEL, {"c": c}, steps=37, transient=500),
    "lyapunov": lambda c: bifurcata.lyapunov(MODEL, {"c": c}, steps=500, transient=150),
    "spectrum": lambda c: bifurcata.lyapunov_spectrum(MODEL, {"c": c}, steps=500, transient=10),
}


@pytest.mark.parametrize("name", JOBS)
def test_the_same_bits_in_any_batch(instruction_set, threads, name):
    job = JOBS[name]
    threads(1)
    whole = job(VALUES)
    assert np.isfinite(whole).all()
    threads(3)
    order = np.random.default_rng(0).permutation(len(VALUES))
    np.testing.assert_array_equal(job(VALUES[order]), whole[order])
    for part in (slice(7, 8), slice(7, 9), slice(5, 70), slice(None, None, -2)):
        np.testing.assert_array_equal(job(VALUES[part]), whole[part])
    np.testing.assert_array_equal(job(float(VALUES[100])), whole[100])
    np.testing.assert_array_equal(job(VALUES.reshape(9, 37).T)[5, 2], whole[2 * 37 + 5])


@pytest.mark.parametrize("name", JOBS)
def test_a_bad_point_leaves_its_neighbours_alone(instruction_set, name):
    spoiled, bad = VALUES.copy(), [3, 64, 200]
    spoiled[bad] = np.nan
    results = JOBS[name](spoiled)
    np.testing.assert_array_equal(np.delete(results, bad, 0), np.delete(JOBS[name](VALUES), bad, 0))
    assert np.isnan(results[bad]).reshape(len(bad), -1).any(axis=1).all()


def test_a_diverged_orbit_has_a_status_and_no_number():
    ricker = bifurcata.load("ricker")
    exponents, status = bifurcata.lyapunov(ricker, start=[[0.5], [-50], [np.nan]], return_status=True)
    assert status.tolist() == [Status.OK, Status.DIVERGED, Status.UNDEFINED]
    assert np.isnan(exponents).tolist() == [False, True, True]
    orbit = bifurcata.orbit(ricker, start=-50, steps=10)
    assert orbit[0] == -50 and np.isnan(orbit[-1]) and not np.isinf(orbit).any()


@pytest.mark.parametrize("function", [bifurcata.lyapunov, bifurcata.lyapunov_spectrum])
def test_an_orbit_lost_to_underflow_has_a_status_and_no_number(instruction_set, function):
    """From its peak, e^(r - 1)/r, the Ricker map falls below 1e-308 if r > 7.6."""
    ricker = bifurcata.load("ricker")
    exponents, status = function(ricker, {"r": [3, 10, 20]}, return_status=True)
    assert status.tolist() == [Status.OK, Status.UNDERFLOWED, Status.UNDERFLOWED]
    assert np.isnan(exponents).ravel().tolist() == [False, True, True]
    assert function(ricker, {"r": 10}, start=0) == pytest.approx(10)
    assert function(ricker, {"r": -2}) == pytest.approx(-2)


def test_arrays_broadcast_as_in_numpy():
    random = np.random.default_rng(0)
    state, c, q = random.uniform(0.1, 3, (5, 1, 7, 2)), random.uniform(20, 40, (3, 1)), np.linspace(0.5, 1, 7)
    H, P = np.moveaxis(state, -1, 0)
    escaped = H * np.exp(-q * P**0.6)
    expected = np.stack(np.broadcast_arrays(5.4 * escaped / (1 + 8.3 * escaped), c * (H - escaped)), axis=-1)
    np.testing.assert_allclose(MODEL.step(state, {"c": c, "q": q}), expected, rtol=1e-13)
    np.testing.assert_allclose(MODEL.step({"H": H, "P": P}, {"c": c, "q": q}), expected, rtol=1e-13)
    assert MODEL.jacobian(state, {"c": c}).shape == (5, 3, 7, 2, 2)
    assert MODEL.step(np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize("kind", [np.int32, np.float32, ">f8"])
def test_any_real_type_will_do(kind):
    np.testing.assert_array_equal(MODEL.step(np.array([1, 2], kind), {"c": 30}), MODEL.step((1.0, 2.0)))


def test_results_that_a_caller_keeps_are_never_used_again():
    states, state = [], (0.1, 2.5)
    for _ in range(6):
        state = MODEL.step(state)
        states.append(state[:])
    np.testing.assert_array_equal(states, bifurcata.orbit(MODEL, start=(0.1, 2.5), steps=6)[1:])
    wide = np.full((400_000, 2), 0.5)
    kept = MODEL.step(wide)[5:7]
    before = kept.copy()
    for scale in (2, 3):
        assert (MODEL.step(scale * wide) == MODEL.step((scale / 2, scale / 2))).all()
    np.testing.assert_array_equal(kept, before)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MODEL.step((1, 2, 3)), "last axis of length 2, for H, P"),
        (lambda: MODEL.step(np.ones((2, 5))), r"has shape \(2, 5\)"),
        (lambda: MODEL.step((1, 2), {"C": 3}), "unknown parameter 'C'; did you mean 'c'"),
        (lambda: MODEL.step((1, 2), [3]), "mapping from names to values"),
        (lambda: MODEL.step((1, 2), {"c": "3"}), "parameter c must be a real number"),
        (lambda: MODEL.step((1, 2j)), "the state must be a real number"),
        (lambda: MODEL.step(None), "the state must be a real number"),
        (lambda: MODEL.step(np.ones((4, 2)), {"c": np.ones(3)}), "do not broadcast"),
        (lambda: MODEL.taylor((1, 2), vary="z"), "unknown parameter 'z'"),
        (lambda: MODEL.taylor((1, 2), paper="elsayed"), "unknown paper"),
        (lambda: bifurcata.lyapunov(MODEL, steps=0), "steps must be a whole number"),
        (lambda: bifurcata.orbit(MODEL, transient=-1), "transient must be a whole number"),
        (lambda: bifurcata.orbit("ricker"), "expected a model"),
        (lambda: bifurcata.neimark_sacker(bifurcata.load("ricker"), "r"), "two state variables, not 1"),
        (lambda: bifurcata.set_threads(0), "the thread count"),
        (lambda: bifurcata.orbit(MODEL, {"c": np.ones(10**6)}, steps=10**7 - 1), "would take 160.0 TB"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(BifurcataError, match=words):
        call()


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(JOBS["lyapunov"], [VALUES] * 6))
    np.testing.assert_array_equal(results, [JOBS["lyapunov"](VALUES)] * 6)


def _sweep(model):
    return bifurcata.lyapunov(model, {"c": VALUES}, steps=500)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_calls_after_a_fork(threads):
    threads(2)
    model = MODEL.with_values({"r": 6})
    expected = _sweep(model)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(_sweep, (model,)).get(60), expected)


def test_models_pickle():
    model = MODEL.with_values({"r": 0.1 + 0.2})
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model != MODEL
    np.testing.assert_array_equal(copy.step((1, 2)), model.step((1, 2)))


def test_an_error_in_the_progress_function_stops_the_work():
    def interrupt(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bifurcata.lyapunov(MODEL, {"c": VALUES}, steps=10**13, progress=interrupt)
