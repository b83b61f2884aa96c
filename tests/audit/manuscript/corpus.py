"""The manuscripts in `journal`: how many right claims are accused, and how many slips are found."""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

from zoo.slips import Paper

JOURNAL = Path(__file__).parent / "journal"


def opened(name, folder):
    """A manuscript, and its slips by their descriptions."""
    path = next((JOURNAL / name).glob("paper.*"))
    paper = Paper(str(JOURNAL / name / "model.toml"), path, folder)
    listed = json.loads((JOURNAL / name / "slips.json").read_text(encoding="utf-8"))
    starts = (paper.text.index(slip["old"]) for slip in listed)
    return paper, [(s["what"], (k, k + len(s["old"]), s["new"])) for s, k in zip(listed, starts, strict=True)]


if __name__ == "__main__":
    total = Counter()
    for name in sys.argv[1:] or sorted(path.parent.name for path in JOURNAL.glob("*/slips.json")):
        with tempfile.TemporaryDirectory() as folder:
            paper, slips = opened(name, folder)
            counts = paper.verdicts(print)
            for what, slip in slips:
                counts["planted"] += 1
                if paper.missed({0: slip}):
                    counts["missed"] += 1
                    print("  missed", what)
        total += counts
        print(name, dict(counts), flush=True)
    print("in all", dict(total))
    sys.exit(bool(total["wrong"]))
