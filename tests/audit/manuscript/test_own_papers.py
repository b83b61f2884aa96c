"""Each kind of statement in a paper that `derive` writes is read, so that a slip in it is found."""

import re

import pytest
from audit.manuscript import papers
from zoo.slips import derived

KINKED = """
[map]
x = "x*exp(r*(1 - x)) - q*max(0, x - T)"
[parameters]
r = 2.5
q = 0.5
T = 0.8
[state]
x = { value = 0.5, min = 0 }
"""


def paper_of(model, parameter, folder):
    (folder / "model.toml").write_text(model)
    return derived(str(folder / "model.toml"), parameter, folder)


def missed(paper, slips):
    """Each slip is a pattern for the text before it, the old text and the new. No two share a theorem."""
    found = {}
    for before, old, new in slips:
        end = re.search(f"(?s){before}.*?{re.escape(old)}", paper.text).end()
        found[paper.block(end)] = end - len(old), end, new
    assert len(found) == len(slips)
    return [paper.shown(slip) for slip in paper.missed(found).values()]


@pytest.fixture(scope="module")
def euler(tmp_path_factory):
    return paper_of(papers.EULER, "h", tmp_path_factory.mktemp("euler"))


@pytest.mark.parametrize(
    "slips",
    [
        [
            ("Fixed points", "b > d", "b > 2 d"),
            ("Stability of .E_.2", r"- \lambda \tau", r"+ \lambda \tau"),
            ("Flip bifurcation of .E_.1", "If $b < d$", "If $b < 3 d$"),
            ("Transcritical", r"+ w^{2}", r"- w^{2}"),
            ("Neimark", "Suppose that $4 b", "Suppose that $5 b"),
            ("Resonance 1:2", "12 b^{2}", "11 b^{2}"),
            ("Resonance 1:3", r"r = \frac{3 b", r"r = \frac{5 b"),
            ("Resonance 1:4", r"1 + \mathrm{i}", r"2 + \mathrm{i}"),
            ("Boundedness", "{4 h r}", "{9 h r}"),
            ("State feedback", r"(y - {y}^*)", r"(y + {y}^*)"),
            ("A worked example", "L = -3.8", "L = -3.9"),
            ("section.Taylor", r"+ f^{(1)}_{20}", r"- f^{(1)}_{20}"),
            ("section.Neimark", r"\alpha - a_{11} & -\beta", r"\alpha + a_{11} & -\beta"),
            ("section.Flip", "d_{5} u^{3}", "d_{5} u^{4}"),
        ],
        [
            ("Flip bifurcation of .E_.1", "or $r = d - b$", "or $r = 2 d - b$"),
            ("Transcritical", "q &= (-h d", "q &= (h d"),
            ("Neimark", r"\rho_{0}^{2} = -", r"\rho_{0}^{2} = "),
            ("Generalised flip", "(1 - h d)", "(1 + h d)"),
            ("Proof", "{4 h r}", "{5 h r}"),
            ("State feedback", r"{x}^*) + ", r"{x}^*) - "),
            ("A worked example", "0.367347", "0.376347"),
            ("section.Stability", r"|\tau| < 2", r"|\tau| < 3"),
            ("section.Neimark", r"\sqrt{-", r"\sqrt{"),
            ("section.Flip", r"u - 2 k_{1}", r"u + 2 k_{1}"),
        ],
    ],
    ids=["first", "second"],
)
def test_slips_in_a_planar_paper(euler, slips):
    assert missed(euler, slips) == []


def test_slips_in_three_variables(tmp_path):
    paper = paper_of(papers.CHAIN, "r", tmp_path)
    assert (
        missed(
            paper, [("by projection", "+ 3 B(q", "- 3 B(q"), ("Stability of .E_.2", "b (s - d)", "b (s + d)")]
        )
        == []
    )
    assert missed(paper, [("by projection", "h_{11} &= (I - J)", "h_{11} &= (I + J)")]) == []


def test_a_map_with_a_kink_is_read_piece_by_piece(tmp_path):
    paper = paper_of(KINKED, "r", tmp_path)
    assert not paper.verdicts(print)["wrong"]
    slips = [("Stability of", "r < 2", "r < 3"), ("section.Jacobian", "- q \\begin", "+ q \\begin")]
    assert missed(paper, slips) == []


def test_a_tiny_step_does_not_make_quantities_equal(tmp_path):
    model = papers.EULER.replace("h = 0.5", "h = 1e-8")
    paper = paper_of(model, "r", tmp_path)
    formulas = [claim for _, claim in paper.claims.values() if "words" not in claim.note]
    assert len(formulas) > 30
    assert [claim.name for claim in formulas if paper.verdict(claim) == "wrong"] == []
