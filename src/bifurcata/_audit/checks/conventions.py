"""The choices that a paper is free to make: its coordinates, and the factors of its coefficients."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from bifurcata._audit.claims import coordinates
from bifurcata._audit.claims.coordinates import Column, dependent, framed, is_of_a_pair, ratio
from bifurcata._audit.claims.names import Scope
from bifurcata._audit.claims.records import Claim, Setting
from bifurcata._audit.claims.system import System
from bifurcata._audit.claims.terms import substituted
from bifurcata._audit.claims.vocabulary import MANIFOLD, REDUCED
from bifurcata._audit.points.point import Point, is_zero, plain
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.model.document import Document
from bifurcata.derive.normal_forms.kinds import Kind
from bifurcata.derive.numbers.balls import excludes_zero

#: The textbooks' deciding numbers differ by these factors.
_FACTORS = ("2", "4", "6", "1/2", "1/4")
_DECIDING = ("L", "k1", "k2", "coefficient")
#: The usual eigenvectors of the multiplier z, in the plane.
_EIGENVECTORS = (
    ("a12", "z - a11"),
    ("1", "(z - a11)/a12"),
    ("z - a22", "a21"),
    ("(z - a22)/a21", "1"),
    ("a12/(z - a11)", "1"),
    ("1", "a21/(z - a22)"),
    ("a12/sqrt(a12^2 + (z - a11)^2)", "(z - a11)/sqrt(a12^2 + (z - a11)^2)"),
)
#: Their real and imaginary parts, for z = alpha + i·beta.
_LENGTH = "sqrt(a12^2 - a12*a21)"
_PARTS = (
    (("a12", "alpha - a11"), ("0", "beta")),
    (("1", "(alpha - a11)/a12"), ("0", "beta/a12")),
    (("alpha - a22", "a21"), ("beta", "0")),
    (("(alpha - a22)/a21", "1"), ("beta/a21", "0")),
    ((f"a12/{_LENGTH}", f"(alpha - a11)/{_LENGTH}"), ("0", f"beta/{_LENGTH}")),
)


class Convention(NamedTuple):
    """Another way to read a claim, and what the claim file would have to say for it."""

    columns: tuple[Column, ...] = ()
    #: The first letters of the names that stand for derivatives, and so carry factorials.
    factorials: str = ""
    advice: str = ""

    def applied(self, term: Node) -> Node:
        def scaled(node: Node) -> Node | None:
            wanted = (
                node.kind in ("framed", "derived") and node.name[0] in self.factorials and dependent(node)
            )
            return make("product", number(_factorials(node.name)), node) if wanted else None

        return substituted(framed(term, self.columns), scaled)


def resolved(claim: Claim, point: Point | None) -> Claim:
    """The claim in its own coordinates. `point` shows which entries of the eigenvectors are zero."""
    names = [name for term in claim.terms for name in dependent(term)]
    if not names or point is None:
        return claim
    columns = _completed(claim.frame.columns if claim.frame else (), is_of_a_pair(names[0]), point)
    return replace(claim.rewritten(lambda term: framed(term, columns)), columns=columns)


def _completed(columns: tuple[Column, ...], pair: bool, point: Point) -> tuple[Column, ...]:
    """T with the critical direction first in the plane, and otherwise q; nothing for the derivation's own."""
    setting, n = point.setting, point.setting.system.n
    if pair and columns:
        if n == 2:
            return coordinates.real_columns(columns[0]) if len(columns) == 1 else columns
        return columns if len(columns) == 1 else (coordinates.complex_column(*columns[:2]),)
    if pair and n == 2:
        return ()
    if len(columns) > 1:
        return tuple(
            sorted(columns, key=lambda column: not _is_critical(column, point))[: 2 if n == 2 else 1]
        )
    if n != 2:
        unit = next((k for k in range(n) if point(ratio((k + 1) % n, k)).is_finite()), 0)
        return columns or ((tuple(ratio(k, unit) for k in range(n)),) if n > 2 else ())
    if excludes_zero(point(_read("a12", setting))):
        own = _eigenvectors(_EIGENVECTORS[0], setting)
        return (columns[0], own[1]) if columns else own if _critical(setting) == "1" else ()
    vectors = zip(_eigenvectors(_EIGENVECTORS[5], setting), _eigenvectors(("0", "1"), setting), strict=True)
    q, other = (
        next(v for v in options if all(point(entry).is_finite() for entry in v)) for options in vectors
    )
    return (*columns, q)[0], other


def _is_critical(column: Column, point: Point) -> bool:
    return is_zero(point(make("spectral", *column, name="eigenvector_residual")))


def usual(claim: Claim, point: Point) -> Iterator[Convention]:
    """The conventions that papers use, for a claim that declares none."""
    names = [name for term in claim.terms for name in dependent(term)]
    if not names:
        return
    own = resolved(claim, point).columns
    frames = [(own, ""), *_usual_frames(is_of_a_pair(names[0]), point)]
    for (columns, line), letters in product(frames, ("", "FGpdl", "x", "FGx")):
        if (line or letters) and all(
            any(name.name[0] in part for name in names) for part in re.findall("x|[^x]+", letters)
        ):
            steps = [f"add {line}"] * bool(line)
            steps += ["multiply each coefficient by its factorials, as in 2*F_20"] * bool(letters)
            yield Convention(columns, letters, ", and ".join(steps))


def factors(claim: Claim) -> list[str]:
    """Those by which a paper's quantity may differ from ours."""
    assert claim.quantity is not None
    return ["1", *(_FACTORS if claim.quantity.core.name in _DECIDING else ())]


def _usual_frames(pair: bool, point: Point) -> Iterator[tuple[tuple[Column, ...], str]]:
    """Each with its line for the claim file."""
    setting, n = point.setting, point.setting.system.n
    if n != 2:
        for unit in range(n if n > 2 else 0):
            line = json.dumps(["1" if k == unit else "" for k in range(n)])
            yield (tuple(ratio(k, unit) for k in range(n)),), f"q = {line}"
        return
    if pair:
        orders = [order for parts in _PARTS for order in (parts, parts[::-1])]
        scales = [scale for k in ("", "2*") for scale in product((k, f"-{k}"), repeat=2)]
        options = [
            [[_times(k, x) for x in column] for k, column in zip(ks, order, strict=True)]
            for ks in scales
            for order in orders
        ]
    else:
        first, second = (
            [[_times(k, _put(x, z)) for x in v] for k in ("", "-") for v in _EIGENVECTORS]
            for z in (_critical(setting), "mu2")
        )
        options = [list(columns) for columns in product(first, second)]
    seen = set()
    for texts in options:
        columns = tuple(tuple(_read(text, setting) for text in column) for column in texts)
        values = tuple(plain(point(entry)) for column in columns for entry in column)
        if values not in seen and all(math.isfinite(abs(value)) for value in values):
            seen.add(values)
            rows = [[_spelled(text, setting.system) for text in row] for row in zip(*texts, strict=True)]
            yield columns, f"T = {json.dumps(rows)}"


def _critical(setting: Setting) -> str:
    return "1" if setting.kind and setting.kind.multipliers == (1,) else "-1"


def _eigenvectors(form: Sequence[str], setting: Setting) -> tuple[Column, ...]:
    """Of the critical multiplier, and of the other one."""
    return tuple(tuple(_read(_put(text, z), setting) for text in form) for z in (_critical(setting), "mu2"))


def _put(text: str, multiplier: str) -> str:
    return re.sub(r"\bz\b", multiplier, text)


def _times(factor: str, text: str) -> str:
    return (
        text
        if not factor or text == "0"
        else f"{factor}({text})"
        if re.fullmatch(r"-?\w+ - \w+|-1", text)
        else factor + text
    )


def _spelled(text: str, system: System) -> str:
    """In words that mean the same in any claim file for the model."""
    state = system.model.state_names
    text = re.sub(
        r"\b(alpha|beta|mu2)\b",
        lambda m: f"derived({m[0]})" if m[0] in system.definition.names else m[0],
        text,
    )
    return re.sub(r"\ba(\d)(\d)\b", lambda m: f"coeff({state[int(m[1]) - 1]}, {state[int(m[2]) - 1]})", text)


def _read(text: str, setting: Setting) -> Node:
    return _term(text, setting.system, setting.kind)


@cache
def _term(text: str, system: System, kind: Kind | None) -> Node:
    return Scope(Document({}), system, kind, on_equation=True).read(_spelled(text, system))


def _factorials(name: str) -> int:
    """What turns a monomial's coefficient into a derivative."""
    if monomial := (MANIFOLD | REDUCED).get(name):
        return math.prod(math.factorial(int(power)) for power in re.findall(r"\d", monomial))
    return math.prod(math.factorial(int(power)) for power in re.findall(r"\d", name))
