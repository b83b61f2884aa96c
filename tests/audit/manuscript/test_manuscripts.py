"""`bifurcata claims --from` gives a claim file that finds a paper's slips and accuses nothing else."""

import random
import re
import tomllib

import pytest
from audit.manuscript import papers
from audit.manuscript.slips import derived_paper, planted

from bifurcata._audit.claims import claimfile
from bifurcata._audit.judge import Judge
from bifurcata._cli.main import main

DELAYED = '[map]\nx = "r*x*(1 - y)"\ny = "x"\n[parameters]\nr = 1.8\n[state]\nx = 0.4\ny = 0.4'


@pytest.fixture
def model_file(tmp_path):
    def write(model):
        if "[map]" not in model:
            return model
        (tmp_path / "model.toml").write_text(model)
        return str(tmp_path / "model.toml")

    return write


@pytest.fixture
def claims_of(tmp_path, model_file):
    """The claim file for a manuscript, as its text and as a list of (entry, claim)."""

    def read(model, text, name="paper.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        path = tmp_path / "claims.toml"
        path.unlink(missing_ok=True)
        assert main(["claims", model_file(model), "--from", str(tmp_path / name), "-o", str(path)]) == 0
        written = path.read_text(encoding="utf-8")
        return written, list(zip(tomllib.loads(written)["claim"], claimfile.load(path).claims, strict=True))

    return read


def line_of(entry):
    return int(entry["where"].rpartition("line ")[2])


def judge_of(claims):
    return Judge(claimfile.Paper("", "", "", "", tuple(claim for _, claim in claims), ()))


def certain(claims):
    """The equations' claims. None is a guess."""
    assert not any(claim.guess for entry, claim in claims if not is_stated(entry))
    return [(entry, claim) for entry, claim in claims if not is_stated(entry)]


def is_stated(entry):
    return "words" in entry["note"] or "quantity" not in entry


def failing(claims):
    """The entries whose two sides differ at the audit's first points. That is quicker than a verdict."""
    judge, found = judge_of(claims), []
    for entry, claim in claims:
        points = [point for point, _ in zip(judge.space(claim.setting).points(), range(3), strict=False)]
        sides = [(point.rounded(claim.printed), point.rounded(claim.quantity)) for point in points]
        assert sides
        differs = [a != pytest.approx(b, rel=1e-6, abs=1e-10) for a, b in sides]
        # A critical value is one root among several.
        found += [entry] * (all if entry["quantity"] == claim.setting.system.vary else any)(differs)
    return found


@pytest.mark.parametrize(
    ("model", "parameter", "least"),
    [
        ("hassell", "r", 4),
        (papers.CHAIN, "r", 3),
        (DELAYED, "r", 5),
        (papers.EULER, "h", 3),
        ("proportional_refuge", "r", 5),
    ],
    ids=["hassell", "chain", "delayed", "euler", "refuge"],
)
def test_slips_in_our_own_derivation_are_found(model, parameter, least, model_file, claims_of, tmp_path):
    """One slip goes into each section, among the formulas for derived quantities."""
    _, lines = derived_paper(model_file(model), parameter, tmp_path, theorems=False)
    generator, sections = random.Random(parameter + model), []
    for number, line in enumerate(lines):
        sections += [[]] * line.startswith("\\section")
        if re.match(r"  (a_|[fg]\^|\\tau|\\delta|j_|[FGdkl]_|\\xi|\\p[hs]i|L )", line) and planted(
            line, generator
        ):
            sections[-1].append(number)
    chosen = {generator.choice(numbers) for numbers in sections if numbers}
    for number in chosen:
        lines[number] = planted(lines[number], generator)
    _, claims = claims_of(model, "\n".join(lines))
    claims = certain(claims)
    # A slip in a term that vanishes changes nothing, and a bifurcation that the map lacks gives no claims.
    wrong, judge = failing(claims), judge_of(claims)
    assert len(wrong) >= least
    assert {line_of(entry) - 1 for entry in wrong} <= chosen
    for claim in (claim for entry, claim in claims if entry in wrong):
        assert judge.outcome(claim, claim.printed).verdict == "wrong", claim.name


@pytest.mark.parametrize(
    ("model", "text", "name", "expected", "slip", "wrong"),
    [
        (
            papers.EULER,
            papers.FLIP_PAPER,
            "paper.tex",
            {"p": "-trace", "q": "det", "h_1": "h", "a_200": "coeff(x, x^2)", "b_101": "coeff(y, x*h)"},
            ("a_{101}&=-G", "a_{101}&=-G/H + b"),
            "a_101",
        ),
        (
            papers.RICKER,
            papers.MARKDOWN_PAPER,
            "paper.md",
            {
                "J_22": "coeff(P, P)",
                "det_J": "det",
                "xi*eta in g": "coeff(P, N*P)",
                "g_PPP": "6*coeff(P, P^3)",
            },
            (r"a(r\bar N-1)", r"a(r\bar N+1)"),
            "xi*eta in f",
        ),
        (
            papers.CHAIN,
            papers.CHAIN_PAPER,
            "paper.tex",
            {"z*": "z", "z in y": "coeff(y, z)", "C_1": "-trace", "C_3": "-det"},
            ("C_2=3-2rx_3", "C_2=3-rx_3"),
            "C_2",
        ),
    ],
    ids=["flip", "markdown", "chain"],
)
def test_other_notations(claims_of, model, text, name, expected, slip, wrong):
    assert slip[0] in text
    _, claims = claims_of(model, text.replace(*slip), name)
    assert expected.items() <= {entry["name"]: entry["quantity"] for entry, _ in claims}.items()
    assert [entry["name"] for entry in failing(certain(claims))] == [wrong]


def test_slips_in_our_own_theorems_are_found(model_file, claims_of, tmp_path):
    """One slip goes into the first line that has each of these words."""
    slips = {
        "exists, with": (r"if \$", "if $2 "),
        "It is a source if and only if $": (">", r"\\geq"),
        "has the multiplier $-1$": (r"\$h = ", r"$h = 3 \\cdot "),
        "k_{2} &= \\frac": ("&= ", "&= -"),
        "  L &= ": ("&= ", r"&= 4 \\cdot "),
        "\\mathrm{gain}_{2} > 0": (r"\+ \\mathrm", r"- \\mathrm"),
    }
    text = "\n".join(derived_paper(model_file(papers.EULER), "h", tmp_path)[1])
    lines, changed = text.partition("\\bfseries Derivation")[0].split("\n"), []
    for words, slip in slips.items():
        number = next(k for k, line in enumerate(lines) if words in line and re.search(slip[0], line))
        lines[number] = re.sub(*slip, lines[number], count=1)
        changed.append(number + 1)
    _, claims = claims_of(papers.EULER, "\n".join(lines))
    judge = judge_of(claims)
    for line in changed:
        start = max(line_of(entry) for entry, _ in claims if is_stated(entry) and line_of(entry) <= line)
        here = [claim for entry, claim in claims if line_of(entry) == start and not claim.guess]
        assert "wrong" in [judge.verdict(claim, claim.printed).verdict for claim in here], lines[line - 1]


def test_theorems_in_the_words_of_the_field(claims_of):
    _, claims = claims_of(papers.EULER, papers.THEOREMS_PAPER, "paper.md")
    judge = judge_of(claims)
    found = [(e["name"], judge.finding(claim).verdict) for e, claim in claims if is_stated(e)]
    assert found == [
        ("saddle type of A", "holds"),
        ("sink type of A", "wrong"),
        ("existence of B", "holds"),
        ("stable type of B", "holds"),
        ("stable type of B", "wrong"),
        ("sink type of B", "unchecked"),
        ("h at the flip bifurcation of A", "holds"),
    ]


def test_a_multiplier_that_is_known_by_its_value_has_no_rank(claims_of):
    root = r"$D = hrx$ and $\mu_7 = 1 - \frac{D}{2} + \frac{\sqrt{D^2 - 4h^2b^2xy}}{2}$."
    assert [entry["quantity"] for entry, _ in claims_of(papers.EULER, root)[1]] == ["multiplier"]


def test_a_guess_is_marked_and_the_rest_is_listed(claims_of, tmp_path, capsys):
    text, claims = claims_of(
        papers.EULER,
        r"""$D = (1 - hrx^*) + h^2b^2x^*y^*$ is right, and $W = 1 - hrx^* - h^2b^2x^*y^*$ is nearly $D$.
        $Q = r^3 + b^3 + d^3$, $Z = r/b d$ and $V = \sum_k r^k$ are not.""",
    )
    assert [(e["name"], e["quantity"], c.guess) for e, c in claims] == [
        ("D", "det", False),
        ("W", "det", True),
    ]
    assert "claims: 2; guesses among them: 1; not read: 3" in capsys.readouterr().err
    for cause in ("Q: it is like no derived quantity", "Z: this has two readings", r"cannot hold \sum"):
        assert re.search(rf"line 2: .*{re.escape(cause)}", text.partition("# Not read:")[2])
    assert main(["verify", str(tmp_path / "claims.toml")]) == 0


def test_another_models_formulas_are_no_more_than_guesses(claims_of):
    other = papers.EULER.replace("r*x*(1 - x) - b*x*y", "r*x/(1 + x) - b*x*y/(1 + x^2)").replace(
        "b*x*y - d*y", "x*y/b - d*y^2"
    )
    _, claims = claims_of(other, papers.FLIP_PAPER)
    assert failing(claims)
    assert all(entry.get("guess") for entry in failing(claims))


def test_only_files_in_the_papers_folder_are_followed(claims_of, tmp_path):
    (tmp_path / "paper" / "parts").mkdir(parents=True)
    (tmp_path / "outside.tex").write_text("$T = 2 - hrx$")
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "outside.tex")
    (tmp_path / "paper" / "parts" / "one.tex").write_text("\n$D = 1 - hrx + h^2b^2xy$ \\input{main}")
    inputs = ["parts/one", "../outside", tmp_path / "outside", "link", "absent"]
    text, claims = claims_of(
        papers.EULER, "\n".join(f"\\input{{{each}}}" for each in inputs), "paper/main.tex"
    )
    assert [(entry["name"], entry["where"]) for entry, _ in claims] == [("D", "parts/one.tex, line 2")]
    assert " ".join(text.replace("#", "").split()).count("lies outside the manuscript's folder") == 3
    assert "line 5: the file absent could not be opened" in text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot read"),
        (b"%PDF-1.5", "give the LaTeX source"),
        (b"No formulas.", "no formula was found"),
        (b"x" * 2_000_001, "larger than"),
        (
            b"".join(b"\\def\\m%c{\\m%c\\m%c\\m%c}" % (k, *[k + 1] * 3) for k in range(97, 115)) + b"\\ma",
            "macros",
        ),
    ],
    ids=["absent", "pdf", "empty", "large", "macros"],
)
def test_what_is_no_manuscript(tmp_path, capsys, content, words):
    path = tmp_path / "paper.tex"
    if content:
        path.write_bytes(content)
    assert main(["claims", "ricker", "--from", str(path), "-o", str(tmp_path / "claims.toml")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "claims.toml").exists()


@pytest.mark.parametrize(
    ("model", "parameter"),
    [
        # The weight of hybrid control gives way to alpha, and the example has whole numbers.
        ('x = "alpha*x/(1 + x + y)"\ny = "c*x*y/(x + y)"\n[parameters]\nalpha = 3\nc = 2', "alpha"),
        # There are two interior points, of which one is never in the domain.
        ('x = "r*x*(1 - x) - x*y"\ny = "c*x^2*y"\n[parameters]\nr = 2\nc = 9', "r"),
        # The Jacobian on the boundary is written in the state.
        ('x = "x + x*(1 - x - y) - H"\ny = "b*x*y"\n[parameters]\nH = 0.1\nb = 2', "H"),
        # It has no Neimark–Sacker point, and yet the derivation has that section.
        ('x = "r*x*(1 - x) + d*(y - x)"\ny = "r*y*(1 - y) + d*(x - y)"\n[parameters]\nr = 3.2\nd = 0.1', "r"),
    ],
    ids=["alpha", "roots", "harvest", "symmetric"],
)
def test_nothing_is_wrong_in_our_own_paper(model, parameter, model_file, claims_of, tmp_path):
    model = f"[map]\n{model}\n[state]\nx = {{ value = 0.4, min = 0 }}\ny = {{ value = 0.4, min = 0 }}"
    _, claims = claims_of(model, "\n".join(derived_paper(model_file(model), parameter, tmp_path)[1]))
    judge = judge_of(claims)
    sure = [claim for _, claim in claims if not claim.guess]
    assert len(sure) > 50
    assert [claim.name for claim in sure if judge.verdict(claim, claim.printed).verdict == "wrong"] == []
