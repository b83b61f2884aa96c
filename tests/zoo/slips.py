"""Slips planted in our own papers: `claims --from` must find each, and accuse nothing that is right.

Run `PYTHONPATH=src:tests python -m zoo.slips ROUNDS MODEL[:PARAMETER] ...`, where a model may be a number of
the zoo. In each round, one formula of each theorem and each section gets a slip. Those that are not found are
printed, with an @ at the slip. Some of them leave their statement true.
"""

import random
import re
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from zoo.maps import specimen

from bifurcata._audit.claims import claimfile
from bifurcata._audit.judge import Judge
from bifurcata._audit.manuscript.reading import read_manuscript
from bifurcata._cli.main import main

#: A sign, a factor, an exponent, a number and a direction: what to look for, and what to put in its place.
SLIPS = (
    (r"(?<=[\w})] )[-+](?= [\w\\({])", lambda found: "+" if found == "-" else "-"),
    (r"(?<=[=<>] )(?!0(?!\.\d)|\\begin|(?:\\left)?\(.*,|\\Big)-?(?=\S)", lambda found: f"{found}3 \\cdot "),
    (r"(?<=\^\{)\d(?=\})", lambda found: str(int(found) + 1)),
    (r"(?<![\w{(,:.])[1-8](?= |\.\d)", lambda found: str(int(found) + 1)),
    (r"(?<= )[<>](?= )", lambda found: "<" if found == ">" else ">"),
)
#: In these sentences a formula sets a case or defines a name, or is a remark that no claim can express.
_NO_CLAIM = re.compile(
    r"The domain|Throughout|Suppose that(?! \$(?:\\delta|j_|a_))|This assumes|Take |Put |Let "
    r"|As \$|Only those|The symbols|With \$|Writing|There is no other|This function"
    r"|It is (?:invertible|singular)|A coefficient's|The map has kinks|It need have"
    r"|A supercritical bifurcation has"
)
_MATHEMATICS = re.compile(r"\$[^$]*\$|\\begin\{align\*\}.*?\\end\{align\*\}", re.DOTALL)
_BLOCK = re.compile(r"\\section|\\begin\{(?:theorem|lemma)\}|\\emph\{Proof")


def places(text):
    """For each theorem and section, its slips: where each starts and ends, and what it puts there."""
    found = {}
    for formula in _MATHEMATICS.finditer(text):
        before = text[: formula.start()]
        sentence = " ".join(re.split(r"[.:](?:\$|\n\\end\{align\*\})?\s|\n\n(?=[A-Z(])", before)[-1].split())
        if not _NO_CLAIM.match(sentence + " " + formula[0]):
            for pattern, slip in SLIPS:
                for match in re.finditer(pattern, formula[0]):
                    start, end = (formula.start() + k for k in match.span())
                    found.setdefault(len(_BLOCK.findall(before)), []).append((start, end, slip(match[0])))
    return found


def derived(model, parameter, folder):
    path = Path(folder, "paper.tex")
    assert main(["derive", model, *["--vary", parameter] * bool(parameter), "-o", str(path)]) == 0
    return Paper(model, path, folder)


class Paper:
    def __init__(self, model, path, folder):
        self.model, self.folder, self.slipped = model, Path(folder), Path(folder, f"slipped{path.suffix}")
        self.text = path.read_text(encoding="utf-8")
        self.claims = self.read(self.text)
        self.judge = Judge(claimfile.load(self.folder / "claims.toml"))

    def read(self, text):
        """By its text with its shorthands, each claim with its line."""
        self.slipped.write_text(text, encoding="utf-8")
        written = read_manuscript(self.model, self.slipped, None, self.folder).text
        (self.folder / "claims.toml").write_text(written, encoding="utf-8")
        file, found = tomllib.loads(written), {}
        for entry, claim in zip(
            file["claim"], claimfile.load(self.folder / "claims.toml").claims, strict=True
        ):
            used, define = str(entry), file.get("define", {})
            while new := {
                k: v for k, v in define.items() if re.search(rf"\b{k}\b", used) and f"{k}=" not in used
            }:
                used += "".join(f" {k}={v}" for k, v in new.items())
            found[used] = int(entry["where"].rpartition("line ")[2]), claim
        return found

    def verdict(self, claim):
        verdict = self.judge.verdict(claim, claim.printed).verdict
        return "unchecked" if claim.guess and verdict == "wrong" else verdict

    def verdicts(self, log):
        """The counts of its own claims. Those that are called wrong are logged."""
        counts = Counter(guess=sum(claim.guess for _, claim in self.claims.values()))
        for line, claim in self.claims.values():
            counts[verdict := self.verdict(claim)] += 1
            if verdict == "wrong":
                log(f"  accused line {line}: {claim.name}: {claim.text[:150]}")
        return counts

    def missed(self, slips):
        """Those of some slips, by block, for which no claim in their block is called wrong."""
        text = self.text
        for start, end, new in sorted(slips.values(), reverse=True):
            text = text[:start] + new + text[end:]
        lines, left = text.split("\n"), dict(slips)
        for key, (line, claim) in self.read(text).items():
            block = len(_BLOCK.findall("\n".join(lines[:line])))
            # A lone slip may show at a formula that uses it.
            block = next(iter(left), None) if len(slips) == 1 else block
            if key not in self.claims and block in left and self.verdict(claim) == "wrong":
                del left[block]
        return left

    def block(self, position):
        return len(_BLOCK.findall(self.text[:position]))

    def shown(self, slip):
        start, end, new = slip
        around = self.text[max(0, start - 70) : start] + "@" + new + self.text[end : end + 40]
        return f"line {self.text.count(chr(10), 0, start) + 1}: {' '.join(around.split())}"


def study(model, parameter, rounds, log=lambda *words: None):
    """The counts of the paper's own claims by verdict, and of the slips that were planted and missed."""
    with tempfile.TemporaryDirectory() as folder:
        if model.isdigit():
            animal = specimen(int(model))
            Path(folder, "model.toml").write_text(animal.toml(), encoding="utf-8")
            model, parameter = str(Path(folder, "model.toml")), parameter or animal.vary[0]
        paper = derived(model, parameter, folder)
        counts, options = paper.verdicts(log), places(paper.text)
        for seed in range(rounds):
            draw = random.Random(seed)
            slips = {block: draw.choice(each) for block, each in options.items()}
            counts["planted"] += len(slips)
            # One slip may hide another, so each that is missed is tried alone.
            for block, slip in paper.missed(slips).items():
                if paper.missed({block: slip}):
                    counts["missed"] += 1
                    log("  missed", paper.shown(slip))
    return counts


if __name__ == "__main__":
    total = Counter()
    for argument in sys.argv[2:]:
        name, _, varied = argument.partition(":")
        total += (counts := study(name, varied, int(sys.argv[1]), print))
        print(argument, dict(counts), flush=True)
    print("in all", dict(total))
    sys.exit(bool(total["wrong"]))
