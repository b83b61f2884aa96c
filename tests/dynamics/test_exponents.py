import numpy as np
import pytest
from dynamics.maps import HASSELL_VARLEY, KINKED, LOGISTIC, PAIR, QUADRATIC, henon, linear

from bifurcata import Status, load, lyapunov, lyapunov_spectrum, orbit

pytestmark = pytest.mark.filterwarnings("error")


def test_the_logistic_map_at_4_has_ln_2():
    assert lyapunov(LOGISTIC, {"r": 4}, steps=100_000) == pytest.approx(np.log(2), abs=1e-4)
    assert lyapunov_spectrum(LOGISTIC, {"r": 4}, steps=100_000) == pytest.approx([np.log(2)], abs=1e-4)


def test_henon():
    starts = np.linspace(0, 0.1, 128).reshape(64, 2)
    spectra = lyapunov_spectrum(QUADRATIC, henon(1.4, 0.3), start=starts, steps=400_000)
    largest = lyapunov(QUADRATIC, henon(1.4, 0.3), start=starts, steps=400_000)
    assert spectra[:, 0].mean() == pytest.approx(0.4192, abs=2e-4)
    assert largest == pytest.approx(spectra[:, 0], abs=1e-9)
    assert spectra.sum(axis=1) == pytest.approx(np.log(0.3), abs=1e-10)


def test_a_superstable_point_has_minus_infinity():
    for function in (lyapunov, lyapunov_spectrum):
        value, status = function(LOGISTIC, {"r": 2}, start=0.5, return_status=True)
        assert value == -np.inf and status == Status.OK


def test_a_superstable_point_in_the_transient_is_forgotten():
    """The 2-cycle's multiplier is 4 + 2r - r²."""
    assert lyapunov(LOGISTIC, {"r": 3.2}, start=0.5, transient=90) == pytest.approx(np.log(0.16) / 2)


@pytest.mark.parametrize("sizes", [(1e-200, 1e-290), (1e300, 1e200), (1e150, 1e-150), (0.5, 1e-300)])
def test_very_strong_contraction_and_expansion(sizes):
    parameters = linear([[sizes[1], 0], [0, -sizes[0]]])
    assert lyapunov(QUADRATIC, parameters, start=(0, 0)) == pytest.approx(np.log(sizes[0]), rel=1e-12)
    assert lyapunov_spectrum(QUADRATIC, parameters, start=(0, 0)) == pytest.approx(np.log(sizes), rel=1e-10)


def test_the_spectrum_of_four_variables_at_a_sink():
    spectrum = lyapunov_spectrum(PAIR, {"r": 1.9, "s": 1.5}, steps=50_000)
    assert spectrum == pytest.approx(np.log([0.9, 0.9, 0.5, 0.5]) / 2, abs=1e-4)


def test_a_sink_has_the_logarithm_of_its_multiplier():
    assert lyapunov(load("ricker"), {"r": 1.5}) == pytest.approx(np.log(0.5), rel=1e-12)


def test_divergence_gives_nan_and_a_status_and_spares_the_neighbours():
    for function in (orbit, lyapunov, lyapunov_spectrum):
        values, status = function(LOGISTIC, {"r": [2.5, 4.5, 2.5]}, transient=100, return_status=True)
        assert status.tolist() == [Status.OK, Status.DIVERGED, Status.OK]
        assert np.isnan(values[1]).all() and np.isfinite(values[::2]).all()


def test_no_derivative_gives_nan_and_a_status():
    for model, parameters, start in ((HASSELL_VARLEY, {}, (1, 0)), (KINKED, {"t": 1}, 0.5)):
        value, status = lyapunov(model, parameters, start=start, return_status=True)
        assert np.isnan(value) and status == Status.NOT_DIFFERENTIABLE
