"""Manuscripts in the style of journals: nothing right is accused, and slips of each kind are found."""

import pytest
from audit.manuscript.corpus import opened

#: By manuscript, the first words of some of its slips. Each has something that was once misread.
SLIPS = {
    "a2": ("r misplaced", "stability of the invariant curve", "exponent in the controlled", "wrong critical"),
    "a3": ("factor in the fold threshold", "sign of the flip coefficient", "wrong letter in g_02"),
    "a4": ("factor in P(-1)", "wrong coefficient of the numerical"),
    "b1": ("factor 2 lost in A_2", "wrong non-resonance value"),
    "b5": ("sign in the flip eigenvector",),
    "e5": ("b and d swapped in F(1)", "cubic coefficient of flip map"),
    "e7": ("side condition dropped", "exponent in transversality"),
    "g5": ("sign in the flip threshold",),
    **dict.fromkeys(["b2", "b4", "c1", "c2", "c5", "c6", "d6", "e8", "f3", "f4", "f6", "g6", "g7"], ()),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_manuscript(name, tmp_path):
    paper, slips = opened(name, tmp_path)
    counts = paper.verdicts(print)
    assert not counts["wrong"] and counts["holds"] > 10
    for words in SLIPS[name]:
        (slip,) = (slip for what, slip in slips if what.startswith(words))
        assert not paper.missed({0: slip}), words
