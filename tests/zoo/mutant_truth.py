"""Whether a slip in a theorem is really false, decided without the audit's evaluator.

The formulas are evaluated by Python, in NumPy to propose and in mpmath to decide. The audit gives only the
points to start from, and Newton's method brings each onto its fixed point, its locus and a boundary.
"""

import operator
import re
from functools import cache, reduce

import numpy as np
from zoo.formulas import DOUBLES, PRECISE, TINY, decimal, mp, taylor_coefficient

from bifurcata._audit.claims.terms import substituted
from bifurcata.derive.language.tree import Node

_SIGNS = dict(zip(["<", "<=", ">", ">=", "==", "!="], ["lt", "le", "gt", "ge", "eq", "ne"], strict=True))
#: Two values that agree to this share are equal: in doubles, and after Newton's method.
_ROUGH, _FINE = 1e-9, 1e-30
#: How many proposals of each kind are followed.
_TRIED = 4
#: Newton's method may change a value by this factor. Far out, one exponential can take a minute.
_REACH = 4


@cache
def _code(text):
    text = re.sub(r"(?<![\w.])\d[\d.]*(?:e-?\d+)?", r"number('\g<0>')", text.replace("^", "**"))
    return compile(re.sub(r"next\((\w+)\)", r"next_\1", text), "formula", "eval")


@cache
def _text(term):
    return str(substituted(term, lambda node: _opened(node) if node.kind == "alias" else None))


def _opened(alias):
    return substituted(alias.meaning, lambda node: _opened(node) if node.kind == "alias" else None)


class Values(dict):
    """The names at one precise point, or at arrays of doubles."""

    def __init__(self, animal, given):
        super().__init__(given)
        self.animal, self.precise = animal, not isinstance(given["x"], np.ndarray)
        own = {"number": mp.mpf, "e": mp.e} if self.precise else {"number": np.float64, "e": np.e}
        self.library = (PRECISE if self.precise else DOUBLES) | own

    def __call__(self, text):
        return eval(_code(text), dict(self.library), self)

    def __missing__(self, name):
        equations = self.animal.equations
        if name.startswith("next_"):
            return self.image(name[5:], [self[x] for x in equations])
        if name == "trace":
            return sum(self.slope(x, x) for x in equations)
        if name in ("multiplier1", "multiplier2"):
            return self.moduli()[int(name[-1]) - 1]
        raise KeyError(name)

    def moduli(self):
        """Of the multipliers, falling. The theorems use only these."""
        rows = [[self.slope(x, y) for y in self.animal.equations] for x in self.animal.equations]
        if len(rows) == 1:
            return [abs(rows[0][0])]
        (a, b), (c, d) = rows
        root = self.library["sqrt"]((a - d) ** 2 + 4 * b * c + 0j)
        sizes = [abs(a + d + root) / 2, abs(a + d - root) / 2]
        return sorted(sizes)[::-1] if self.precise else np.sort(sizes, axis=0)[::-1]

    def image(self, name, state):
        state = [x or TINY**2 for x in state] if self.precise else state
        moved = Values(self.animal, self | dict(zip(self.animal.equations, state, strict=True)))
        return moved(self.animal.equations[name])

    def slope(self, name, by):
        state, powers = zip(*((self[x], int(x == by)) for x in self.animal.equations), strict=True)
        if self.precise:
            return taylor_coefficient(lambda *point: self.image(name, point), state, powers)
        return self.image(name, [x + 1e-30j * k for x, k in zip(state, powers, strict=True)]).imag * 1e30

    def gap(self, test):
        """The difference of a comparison's sides, as a share of their size."""
        left, right = (self(_text(side)) for side in test.children)
        return (left - right) / (abs(left) + abs(right) + (left * right == 0))

    def truth(self, term, tie=None):
        """1, 0, or 1/2 where there is no value. The comparison `tie` counts as being on its boundary."""
        term = term.core
        if term.kind == "compare":
            gap = 0 * self["x"] + (0 if tie and term.children == tie.children else self.gap(term))
            gap = mp.nan if isinstance(gap, mp.mpc) else gap
            gap = gap * (abs(gap) > (_FINE if self.precise else _ROUGH))
            return np.where(gap == gap, getattr(operator, _SIGNS[term.name])(gap, 0), 0.5)
        parts = [self.truth(child, tie) for child in term.children]
        if term.kind in ("not", "implies"):
            parts[0] = 1 - parts[0]
        return reduce(np.minimum if term.kind == "and" else np.maximum, parts)


def is_false(animal, theorem, mutant, table):
    """Whether a mutant is shown to be false near a row of `table`, given that its theorem is true."""
    names, setting = mutant.setting.names, mutant.setting
    ours, theirs = theorem.printed, mutant.printed

    def fails(values, tie=None):
        if not mutant.quantity:
            false = values.truth(theirs, tie) == 0
        elif theirs.logical:
            false = abs(values.truth(theirs, tie) - values.truth(ours, tie)) == 1
        else:
            false = values.truth(Node("compare", (ours, theirs), "==")) == 0
        return false & (values.truth(mutant.assume, tie) == 1 if mutant.assume else True)

    def refutes(row, tie=None, free=None):
        try:
            point = _solved(animal, setting, dict(zip(names, map(decimal, row), strict=True)), tie, free)
            return point and fails(point)
        except (ZeroDivisionError, ValueError, TypeError, OverflowError):
            return False

    rough = Values(animal, dict(zip(names, table.T, strict=True)))
    lone = len(table) == 1
    if any(map(refutes, table[lone | np.broadcast_to(fails(rough), len(table))][:_TRIED])):
        return True
    for test in dict.fromkeys(part for part in (*theirs.reach(), *ours.reach()) if part.kind == "compare"):
        order = np.argsort(abs(rough.gap(test)) + np.zeros(len(table)))
        for row in table[order[lone | fails(rough, test)[order]][:_TRIED]]:
            free = (name for name in names if name not in (*animal.equations, *setting.unknowns))
            if any(refutes(row, test, name) for name in free):
                return True
    return False


def _solved(animal, setting, start, tie, free):
    """The point of a setting near `start`, with the name `free` solved for the boundary `tie`."""
    unknowns, state = [*setting.unknowns, *[free] * bool(free)], list(animal.equations)

    def at(shares):
        values = Values(animal, start | {x: start[x] * s for x, s in zip(unknowns, shares, strict=True)})
        if isinstance(setting.state, tuple):
            values |= {x: values(_text(term)) for x, term in zip(state, setting.state, strict=True)}
        return values

    def residual(*shares):
        if not all(1 / _REACH < abs(share) < _REACH for share in shares):
            raise ValueError("Newton's method has strayed")
        values = at(shares)
        found = [values[f"next_{x}"] / values[x] - 1 for x in state if setting.state == "interior"]
        if setting.kind:
            jacobian = mp.matrix([[values.slope(x, y) for y in state] for x in state])
            (real,) = setting.kind.multipliers
            found.append(mp.det(jacobian - real * mp.eye(len(state))) if real else mp.det(jacobian) - 1)
        return found + [values.gap(test) for test in (None if setting.kind else setting.on, tie) if test]

    point = at(mp.findroot(residual, [1] * len(unknowns), tol=1e-100, maxsteps=12) if unknowns else [])
    inside = all(point[name] > 0 for name in animal.parameters) and all(point[x] >= 0 for x in state)
    return point if inside and 0 < point.get("alpha", 0.5) < 1 else None
