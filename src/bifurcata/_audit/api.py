"""Audit papers against the derivation."""

import os
from collections.abc import Callable
from itertools import count

from bifurcata._audit.results import Audit


def verify(*papers: str | os.PathLike[str], progress: Callable[[float], object] | None = None) -> Audit:
    """Give a verdict on every formula, number and conclusion of some claim files.

    Each paper is a built-in name or the path of a claim file; with none, all the built-in papers are
    audited. `progress` is called with the fraction done.

    Formulas are compared with the derivation to 50 digits at seeded points, on the fixed point or the
    bifurcation locus where the claim is made, and then proved with SymPy where a bounded amount of work
    suffices. Numbers are judged to their printed digits. Conditions are tested at seeded points and on
    both sides of their boundaries. The result is the same in every run.
    """
    from bifurcata._audit import claimfile
    from bifurcata._audit.judge import Judge

    loaded = [claimfile.load(paper) for paper in papers or claimfile.built_in_names()]
    total, done = sum(len(paper.claims) for paper in loaded), count(1)

    def report() -> None:
        if progress is not None:
            progress(next(done) / total)

    return Audit(tuple(Judge(paper).audit(report) for paper in loaded))
