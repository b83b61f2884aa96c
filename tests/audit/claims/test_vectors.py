"""Vectors and matrices in claims, the multipliers that are not critical, and cases."""

import json

import pytest
from audit.manuscript import papers

from bifurcata import BifurcataError, verify

FLIP = "inner(p, trilinear(q, q, q))/6 - inner(p, bilinear(q, (jacobian - identity)^(-1)*bilinear(q, q)))/2"


def verdicts(folder, model, *claims, on="flip"):
    (folder / "map.toml").write_text(model)
    lines = ['model = "map.toml"', 'vary = "r"', f'on = "{on}"' * bool(on)]
    lines += ['define = { q = "eigenvector", p = "adjoint(q)" }']
    for quantity, printed in claims:
        lines += ["[[claim]]", f"quantity = {json.dumps(quantity)}", f"printed = {json.dumps(printed)}"]
    (folder / "claims.toml").write_text("\n".join(lines))
    return [finding.verdict for finding in verify(folder / "claims.toml").papers[0].claims]


def test_kuznetsovs_formula_gives_the_flips_coefficient(tmp_path):
    """The solver that gives `coefficient` uses no multilinear form."""
    claims = [("coefficient", FLIP), ("coefficient", FLIP.replace("- identity", "- 2*identity"))]
    claims += [("", "jacobian*q == -q and inner(p, q) == 1"), ("", "jacobian*q == q")]
    assert verdicts(tmp_path, papers.CHAIN, *claims) == ["holds", "wrong", "holds", "wrong"]


def test_the_forms_are_the_derivatives(tmp_path):
    """In the equation for x, the terms of second order are -r·x² - x·y."""
    form = "inner(vector(1, 0, 0), bilinear(vector(1, 2, 0), vector(3, 5, 7)))"
    assert verdicts(tmp_path, papers.CHAIN, (form, "-6*r - 11"), on="") == ["holds"]


def test_the_other_multipliers_make_up_the_determinant(tmp_path):
    assert verdicts(tmp_path, papers.CHAIN, ("mu2*mu3", "-det"), ("critical", "-1 + 0*r")) == ["holds"] * 2
    assert verdicts(tmp_path, papers.CHAIN, ("mu3", "det"), ("mu3", "-det"), on="hopf") == ["holds", "wrong"]


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("q", "not a vector"),
        ("q*q", "inner"),
        ("q + 1", "no meaning"),
        ("exp(q)", "no meaning"),
        ("inner(q, 1)", "takes vectors"),
        ("inner(q, vector(1, 2))", "vector"),
        ("inner(q, vector(q, 1, 2))", "entries are numbers"),
        ("inner(q, jacobian^2*q)", "no meaning"),
    ],
)
def test_what_has_no_meaning(tmp_path, printed, words):
    with pytest.raises(BifurcataError, match=words):
        verdicts(tmp_path, papers.CHAIN, ("det", printed))


def test_a_formula_may_have_cases(tmp_path):
    claims = [("abs(r - 3)", "if(r > 3, r - 3, 3 - r)"), ("abs(r - 3)", "if(r > 2, r - 3, 3 - r)")]
    assert verdicts(tmp_path, papers.CHAIN, *claims, on="") == ["holds", "wrong"]
