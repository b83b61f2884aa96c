import json

import numpy as np
import pytest

from bifurcata import attractor, exponential_control, hybrid_control, load
from bifurcata._cli.main import main

EXAMPLE_2 = "control hassell_varley --set r=12.5 q=0.6 m=0.5 k=15.5 c=125"


def output(capsys, command):
    assert main(command.split()) == 0
    text = capsys.readouterr().out
    return json.loads(text) if "--json" in command else text


def test_one_gain_left_out_gets_its_interval(capsys):
    assert "0.7678498 < gain2 < 13.57967" in output(capsys, f"{EXAMPLE_2} --ogy c --gains gain1=1")
    data = output(capsys, f"{EXAMPLE_2} --ogy c --gains gain1=1 --json")
    np.testing.assert_allclose(data["intervals"], [[0.76785, 13.5797]], rtol=2e-6)
    assert data["rank"] == 2 and len(data["corners"]) == 3


def test_poles_may_be_negative_and_complex(capsys):
    data = output(capsys, f"{EXAMPLE_2} --ogy c --poles -0.5+0.2i -0.5-0.2i --json")
    np.testing.assert_allclose(data["poles"], [[-0.5, 0.2], [-0.5, -0.2]])
    assert data["stabilizes"] is True
    assert "the multipliers 0, 0: stable" in output(capsys, f"{EXAMPLE_2} --ogy c --poles 0 0")


def test_the_written_model_holds_the_fixed_point_and_gets_the_whole_pipeline(capsys, tmp_path):
    path = tmp_path / "controlled.toml"
    state = output(capsys, f"{EXAMPLE_2} --ogy c --gains gain1=1 gain2=5 --json -o {path}")["state"]
    found = attractor(load(path))
    assert found.kind == "fixed-point" and found.state == pytest.approx(list(state.values()))
    points = output(capsys, f"analyze {path} --vary gain2=-2:12 --json")["bifurcations"]
    held = [point for point in points if point["state"] == pytest.approx(state)]
    assert [(p["kind"], p["value"]) for p in held] == [("neimark-sacker", pytest.approx(0.76785, abs=1e-6))]


@pytest.mark.parametrize(
    ("flag", "method"), [("hybrid", hybrid_control), ("exponential", exponential_control)]
)
def test_the_written_model_is_the_controlled_one(flag, method, capsys, tmp_path):
    path = tmp_path / f"larch_budmoth_{flag}.toml"
    assert f"Wrote {path}" in output(capsys, f"control larch_budmoth --{flag} -o {path}")
    assert load(path) == method(load("larch_budmoth")).model()


def test_the_fixed_point_is_plain_and_can_be_chosen(capsys):
    text = output(capsys, "control ricker --set r=3 --hybrid")
    assert "fixed point H = 1," in text and "--near H=0" in text
    assert output(capsys, "control ricker --set r=3 --hybrid --near H=0 --json")["state"] == {"H": 0}


def test_a_parameter_that_cannot_steer(capsys):
    assert "can steer it: a, k, b, c, d" in output(capsys, "control larch_budmoth --set r=250 --ogy r")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--ogy r -o {path}", "no stabilising gains"),
        ("--ogy c --gains gain1=1 -o {path}", "all the gains"),
        ("--ogy c --gains k1=1", "unknown gain"),
        ("--ogy c --poles 0,5 0", "expected a number"),
        ("--hybrid --poles 0 0", "--ogy only"),
        ("--hybrid --near z=1", "--near"),
    ],
)
def test_bad_input(options, message, capsys, tmp_path):
    path = tmp_path / "controlled.toml"
    assert main(["control", "larch_budmoth", "--set", "r=250", *options.format(path=path).split()]) == 2
    assert message in capsys.readouterr().err and not path.exists()


def test_a_multiplier_is_rounded_once(capsys):
    """Its real part is 0.47859747."""
    values = ["r=12.5", "q=0.6", "m=0.5", "k=15.5", "c=125"]
    assert main(["control", "hassell_varley", "--set", *values, "--hybrid"]) == 0
    assert "0.478597 ±" in capsys.readouterr().out
