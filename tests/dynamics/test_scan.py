import multiprocessing
import os
import tracemalloc
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import fields

import numpy as np
import pytest
from dynamics.maps import DELAYED, HASSELL_VARLEY, QUADRATIC, henon

from bifurcata import (
    BifurcataError,
    attractor,
    exponential_control,
    fixed_point,
    lyapunov,
    neimark_sacker,
    orbit,
    scan,
    set_threads,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GRID = henon(np.linspace(0, 1.5, 23), np.linspace(-0.4, 0.4, 17)[:, None])


def assert_same(first, second):
    for field in fields(first):
        np.testing.assert_array_equal(getattr(first, field.name), getattr(second, field.name), strict=True)


@pytest.mark.parametrize("tile", [None, 50])
def test_tiles_give_the_plain_result(tile):
    assert_same(scan(fixed_point, QUADRATIC, GRID, tile=tile), fixed_point(QUADRATIC, GRID))
    options = {"max_steps": 4000, "start": np.array([0.1, 0.5])[:, None, None, None] * [1, 1]}
    assert_same(scan(attractor, QUADRATIC, GRID, tile=tile, **options), attractor(QUADRATIC, GRID, **options))
    options = {"steps": 3, "return_status": True}
    pairs = zip(
        scan(orbit, QUADRATIC, GRID, tile=tile, **options), orbit(QUADRATIC, GRID, **options), strict=True
    )
    for tiled, plain in pairs:
        np.testing.assert_array_equal(tiled, plain, strict=True)


def test_a_function_with_other_arguments_and_batches_of_one_or_none():
    near = {"c": np.linspace(32.4, 32.6, 5)}
    assert_same(
        scan(neimark_sacker, HASSELL_VARLEY, near, vary="c"), neimark_sacker(HASSELL_VARLEY, "c", near)
    )
    assert scan(lyapunov, HASSELL_VARLEY, {"c": 30}) == lyapunov(HASSELL_VARLEY, {"c": 30})
    assert scan(lyapunov, HASSELL_VARLEY, {"c": []}).shape == (0,)


def test_later_tiles_may_hold_longer_strings():
    def words(model, parameters):
        return np.array(["long word" if c > 2 else "a" for c in parameters["c"]])

    assert scan(words, HASSELL_VARLEY, {"c": [1, 2, 3]}, tile=1).tolist() == ["a", "a", "long word"]


def test_a_function_may_call_its_parameters_anything():
    for c in (30, [30, 40]):
        assert np.array_equal(
            scan(lambda m, p: 2 * np.asarray(p["c"]), HASSELL_VARLEY, {"c": c}), 2 * np.array(c)
        )


def test_the_thread_count_changes_no_bit():
    found = []
    try:
        for threads in (1, 5):
            set_threads(threads)
            found.append(attractor(QUADRATIC, GRID, max_steps=4000))
    finally:
        set_threads(None)
    assert_same(*found)


def test_a_controlled_model_with_its_target_following_the_parameters():
    control = exponential_control(DELAYED)
    r, s2 = np.linspace(1.7, 2.6, 4)[:, None], np.linspace(-1, 2.1, 9)
    found = scan(
        fixed_point, control.model([0, 0]), control.retarget({"r": r, "s2": s2}), start=control.state
    )
    gains = np.column_stack([0 * s2, s2])
    expected = [exponential_control(DELAYED, {"r": value}).stabilizes(gains) for value in r[:, 0]]
    assert np.array_equal(found.type == "sink", expected) and 0 < np.sum(expected) < 36


def test_the_grid_is_never_expanded():
    def sign(model, parameters):
        return parameters["c"] > parameters["r"]

    tracemalloc.start()
    result = scan(sign, HASSELL_VARLEY, {"c": np.arange(3000.0), "r": np.arange(3000.0)[:, None]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.sum() == 3000 * 2999 // 2
    assert peak < 4 * result.size


def test_a_result_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(BifurcataError, match=r"would take 8\.0 TB"):
        scan(lyapunov, HASSELL_VARLEY, {"c": np.ones(10**6), "r": np.ones((10**6, 1))})
    with pytest.raises(BifurcataError, match=r"would take 1,600\.0 TB"):
        scan(orbit, HASSELL_VARLEY, {"c": np.ones(1000)}, steps=10**11)
    axes = {name: np.ones((10**5,) + (1,) * k) for k, name in enumerate("rqmkc")}
    with pytest.raises(BifurcataError, match="at one byte a point"):
        scan(lyapunov, HASSELL_VARLEY, axes)


def test_progress_rises_to_one():
    seen = []
    scan(lyapunov, QUADRATIC, GRID, steps=10, tile=100, progress=seen.append)
    assert seen == sorted(seen) and len(set(seen)) >= 4 and seen[-1] == 1


def test_an_interrupt_cancels_the_waiting_tiles():
    futures = []

    class Stalling:
        def submit(self, function, *arguments):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_exception(KeyboardInterrupt())
            return futures[-1]

    with pytest.raises(KeyboardInterrupt):
        scan(lyapunov, QUADRATIC, GRID, executor=Stalling(), tile=1)
    assert 1 < len(futures) < 23 * 17 and all(future.cancelled() for future in futures[1:])


@pytest.mark.parametrize(
    ("function", "parameters", "options", "message"),
    [
        ("attractor", GRID, {}, "needs a function"),
        (attractor, {"A": [1]}, {}, "did you mean 'a'"),
        (attractor, {"a": [1, 2], "b": [1, 2, 3]}, {}, "do not broadcast"),
        (attractor, GRID, {"executor": 4}, "submit"),
        (attractor, GRID, {"tile": 0}, "tile"),
        (lambda model, parameters: 1.0, GRID, {}, "returns arrays"),
    ],
)
def test_bad_input(function, parameters, options, message):
    with pytest.raises(BifurcataError, match=message):
        scan(function, QUADRATIC, parameters, **options)


def spawning_pool():
    return ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(3), spawning_pool])
def test_pools_give_the_local_result(pool):
    with pool() as executor:
        found = scan(attractor, QUADRATIC, GRID, executor=executor, max_steps=4000)
    assert_same(found, attractor(QUADRATIC, GRID, max_steps=4000))


def test_a_broken_pool_is_a_clear_error():
    with spawning_pool() as executor:
        executor.submit(os._exit, 1).exception()
        with pytest.raises(BifurcataError, match="lost a worker"):
            scan(lyapunov, QUADRATIC, GRID, executor=executor)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        "local_directory": str(tmp_path_factory.mktemp("dask")),
    }
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as connected:
        yield connected


def test_dask_gives_the_local_result_for_a_model_of_ones_own(client):
    local = attractor(QUADRATIC, GRID, max_steps=4000)
    for executor in (client, client.get_executor()):
        assert_same(scan(attractor, QUADRATIC, GRID, executor=executor, max_steps=4000), local)


def test_dask_gives_the_local_result_when_a_worker_is_lost(client, tmp_path):
    marker = tmp_path / "lost"

    def fatal_once(model, parameters):
        """Ends the worker that first gets a tile from the middle of the grid."""
        if (parameters["b1"] > 0).any():
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                os._exit(1)
        return lyapunov(model, parameters, steps=500)

    before = set(client.run(os.getpid).values())
    found = scan(fatal_once, QUADRATIC, GRID, executor=client, tile=16)
    assert marker.exists() and before - set(client.run(os.getpid).values())
    np.testing.assert_array_equal(found, lyapunov(QUADRATIC, GRID, steps=500))
