"""Claims at points of codimension 2."""

import pytest

from bifurcata import BifurcataError, verify

MODEL = """
[map]
x = "y"
y = "a - b*x - y^2 + R*x*y"
[parameters]
a = 1
b = 0.8
R = 0.1
"""


def verdicts(folder, claims, vary='["a", "b"]'):
    (folder / "map.toml").write_text(MODEL)
    lines = ['model = "map.toml"', f"vary = {vary}", "range = { R = [0.05, 0.5], a = [0.1, 9] }"]
    for k, (on, quantity, printed) in enumerate(claims):
        lines += ["[[claim]]", f'name = "claim{k}"', f'on = "{on}"', f'quantity = "{quantity}"']
        lines += [f'printed = "{printed}"']
    (folder / "claims.toml").write_text("\n".join(lines))
    return [finding.verdict for finding in verify(folder / "claims.toml").papers[0].claims]


def test_places_and_invariants_are_judged(tmp_path):
    """The trace is (R - 2)x, and the determinant b - Rx."""
    claims = [
        ("R2", "b", "(2 + R)/(2 - R)"),
        ("R2", "b", "(2 + R)/(2 - 2*R)"),
        ("R2", "D1_over_C1", "R*(R - 1)/(4*(1 + R))"),
        ("resonance 1:3", "Re_c1", "R*(1 - R)/(6*(1 + R + R^2))"),
        ("resonance 1:3", "sign_L", "0 - R/R"),
    ]
    assert verdicts(tmp_path, claims) == ["holds", "wrong", "holds", "holds", "wrong"]


def test_two_parameters_are_needed(tmp_path):
    with pytest.raises(BifurcataError, match="name two parameters"):
        verdicts(tmp_path, [("R2", "b", "1")], vary='"a"')


def test_a_coefficient_belongs_to_its_eigenvector(tmp_path):
    """A cubic one grows with the square of its length, and the ratio of two is an invariant."""
    with pytest.raises(BifurcataError, match="declare it with q"):
        verdicts(tmp_path, [("R2", "form_C", "1")])
    values = {}
    for scale in (1, 3):
        vary = f'["a", "b"]\nq = ["{scale}", "-{scale}"]\nat = {{ R = 0.1 }}'
        assert (
            verdicts(tmp_path, [("R2", "form_D1/form_C1", "D1_over_C1"), ("R2", "form_C", "99.9")], vary)[0]
            == "holds"
        )
        values[scale] = verify(tmp_path / "claims.toml").papers[0].claims[1].computed
    assert values[3] == pytest.approx(9 * values[1])
