import json

import numpy as np
import pytest

from bifurcata import load, orbit
from bifurcata._cli.main import main

EXAMPLE_2 = "hassell_varley --set r=12.5 q=0.6 m=0.5 k=15.5 c=125"


def test_simulate_names_the_attractor_and_its_exponents(capsys):
    assert main(f"simulate {EXAMPLE_2} --start H=0.13 P=15".split()) == 0
    assert "period 6" in (text := capsys.readouterr().out) and "-0.0072," in text
    main(f"simulate {EXAMPLE_2} --start H=0.13 P=15 --json".split())
    data = json.loads(capsys.readouterr().out)
    assert (data["kind"], data["period"], data["rotation_number"]) == ("periodic", 6, None)
    assert data["exponents"][0] == pytest.approx(-0.0072, abs=5e-5)


def test_simulate_gives_no_numbers_for_an_orbit_that_diverges(capsys):
    assert main(["simulate", "proportional_refuge", "--set", "p=0.1", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["kind"], data["exponents"], data["state"]) == ("divergence", None, {"x": None, "y": None})


def test_simulate_writes_the_orbit(tmp_path):
    path = tmp_path / "orbit.csv"
    assert main(["simulate", "ricker", "--steps", "20", "-o", str(path)]) == 0
    assert path.read_text().startswith("step,H\n0,0.9\n")
    assert np.array_equal(np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:], orbit(load("ricker"), steps=20))


def test_search_has_status_1_only_with_a_counterexample(capsys):
    assert main(["search", "hassell_varley", "--invariant", "H=0:(r-1)/k", "P=0:c*(r-1)/k"]) == 0
    assert "not a proof" in capsys.readouterr().out
    assert main(["search", "larch_budmoth", "--invariant", "x=0:", "y=0:", "--json"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert data["found"] and load("larch_budmoth").step(data["start"])[1] == pytest.approx(data["state"]["y"])
    assert main(["search", "ricker", "--attracting", "--vary", "r=1:3"]) == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate ricker --start x=1", "--start"),
        ("simulate ricker --steps 5", "goes with -o"),
        ("simulate ricker --max-steps 1.5", "--max-steps"),
        ("search ricker --bound H=3", "NAME=LOW:HIGH"),
        ("search ricker --bound H=0:1 H=0:2", "twice"),
        ("search ricker --permanent --vary r=-1:2", "minimum"),
    ],
)
def test_bad_input(command, message, capsys):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
