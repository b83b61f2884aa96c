"""The manual's claim files give what it says."""

import re
from pathlib import Path

import bifurcata
from bifurcata._cli.main import main

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_how_to(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in zip(("predator.toml", "paper.toml"), blocks("auditing.md", "toml"), strict=True):
        Path(name).write_text(text, encoding="utf-8")
    assert main(["verify", "paper.toml"]) == 1
    assert blocks("auditing.md", "console") == [f"$ bifurcata verify paper.toml\n{capsys.readouterr().out}"]


def test_the_format_reference(tmp_path):
    (tmp_path / "paper.toml").write_text(blocks("claim-files.md", "toml")[0], encoding="utf-8")
    audit = bifurcata.verify(tmp_path / "paper.toml")
    assert [claim.verdict for claim in audit.papers[0].claims] == ["wrong", *["holds"] * 5]
    assert audit.passed
