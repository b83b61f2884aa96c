import json
import subprocess
import sys

import pytest

import bifurcata
from bifurcata._cli.main import main

TITLE = 'Delayed """ logistic \\ {{ x }}\nimport sys; sys.exit(3) # é'
MODEL = bifurcata.from_equations({"x": "lambda*x*(1 - in)", "in": "x"}, {"lambda": 2}, title=TITLE)
SETUP = """
import runpy, setuptools
extensions = runpy.run_path("mine/delayed/_extensions.py")["extensions"]
setuptools.setup(name="mine", packages=["mine"], ext_modules=extensions("mine.delayed"))
"""
USE = """
import json, sys
sys.modules["bifurcata"] = None
from mine import delayed
form = delayed.neimark_sacker("lambda")
print(json.dumps([delayed.step((0.25, 0.5)).tolist(), form.crossing_speed, delayed.__doc__]))
"""


def test_an_exported_package_works_inside_another_without_bifurcata(tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "__init__.py").touch()
    (tmp_path / "setup.py").write_text(SETUP)
    bifurcata.export(MODEL, tmp_path / "mine", name="delayed")
    assert not (tmp_path / "mine" / "setup.py").exists()
    # The portable fallback compiles quickly, and nothing else here builds it.
    monkeypatch.setenv("CFLAGS", "-DBIFURCATA_PORTABLE")
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=tmp_path, check=True)
    output = subprocess.check_output([sys.executable, "-c", USE], cwd=tmp_path)
    step, speed, docstring = json.loads(output)
    assert step == [0.25, 0.25] and speed == pytest.approx(0.5)
    assert TITLE.replace("\n", " ") in docstring


def test_an_empty_folder_becomes_a_project(tmp_path, capsys):
    for _ in range(2):
        assert main(["export", "ricker", "--set", "r=3", "-o", str(tmp_path / "out")]) == 0
        assert "pip install" in capsys.readouterr().out
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"ricker", "setup.py", "pyproject.toml"}
    assert bifurcata.load(tmp_path / "out/ricker/model.toml").parameters["r"] == 3


def test_nothing_of_the_users_is_overwritten(tmp_path):
    (tmp_path / "setup.py").write_text("mine")
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken" / "__init__.py").write_text("mine")
    with pytest.raises(bifurcata.BifurcataError, match="not an earlier export"):
        bifurcata.export(MODEL, tmp_path, name="taken")
    bifurcata.export(MODEL, tmp_path)
    assert (tmp_path / "setup.py").read_text() == (tmp_path / "taken/__init__.py").read_text() == "mine"
    assert not (tmp_path / "pyproject.toml").exists()


@pytest.mark.parametrize("name", ["my map", "2x", "class", "../up", "json", ""])
def test_a_bad_package_name(tmp_path, name):
    with pytest.raises(bifurcata.BifurcataError, match="cannot name a package"):
        bifurcata.export(MODEL, tmp_path, name=name)
