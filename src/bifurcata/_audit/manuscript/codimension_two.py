"""Theorems that give the two parameters at a point of codimension 2, and its normal form's numbers."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bifurcata._audit.claims.codimension_two import FORM, POINTS, Degeneracy
from bifurcata._audit.manuscript import frames
from bifurcata._audit.manuscript.conditions import conjuncts
from bifurcata._audit.manuscript.context import Context, letter
from bifurcata._audit.manuscript.drafts import Draft, compared, word
from bifurcata._audit.manuscript.sentences import CONDITION
from bifurcata._audit.manuscript.statements import coordinates
from bifurcata.derive.language.tree import Node, make
from bifurcata.derive.normal_forms.kinds import Kind

_AT = re.compile(rf"At ({CONDITION}), .{{0,40}}has (?:the (?:double )?multipliers? ([^,]*))?")


def read(context: Context, sentence: str) -> Iterator[Draft]:
    title = context.block.title.lower().replace("--", "–")
    kind = next((kind for kind in POINTS.values() if title.startswith(kind.title.lower())), None)
    if not kind or context.state is None or context.block.kind != "theorem":
        return
    if match := _AT.match(sentence):
        yield from _located(context, kind, match[1])
        for index in re.findall(r"⟦(\d+)", match[2] or "") if context.where.second else ():
            if value := context.reader.formula(context.text(index), int(index)):
                yield context.claim("a multiplier", None, _is_a_root(context.n, value), int(index))
    elif context.where.second and not sentence.startswith("Suppose"):
        yield from _numbers(context, kind, sentence)


def _located(context: Context, kind: Kind, marked: str) -> Iterator[Draft]:
    condition, model = context.reader.condition(marked), context.paper.model
    values = [test for test in (conjuncts(condition) if condition else ()) if test.name == "=="]
    names = [test.children[0].name for test in values]
    if len(set(names) & set(model.parameter_names)) == len(names) == 2:
        context.where = replace(context.where, on=kind.label, vary=names[0], second=names[1])
        # The other value says which of several such points is meant.
        for (name, value), other in zip((test.children for test in values), values[::-1], strict=True):
            found = context.claim(f"{name} at {kind.label}", name, value)
            yield replace(found, assume=(*found.assume, other))
        context.assume = [*context.assume, *values]
        known = Degeneracy(kind, "").names
        context.letters = {_spelling(name.removeprefix(FORM)): f"derived({name})" for name in known}


def _is_a_root(n: int, value: Node) -> Node:
    """In the plane, of the characteristic polynomial. A double multiplier has only half of its digits."""
    if n == 1:
        return compared(word("derived(trace)"), "==", value)
    rest = make("sum", word("derived(trace)"), make("negative", value))
    return compared(make("product", value, rest), "==", word("derived(det)"))


def _spelling(name: str) -> str:
    """The same for our name D1_over_C1 and for a paper's D_{1}/C_{1}."""
    name = re.sub(r"\\mathrm|\\,|[{}^ ]", "", name).replace("_over_", "/")
    return letter(re.sub(r"^\|(\w)\|$", r"abs\1", name))


def _numbers(context: Context, kind: Kind, sentence: str) -> Iterator[Draft]:
    rows = []
    for each, index in context.statements(sentence):
        # An equation may stand upright as a whole.
        sides = (
            each.sides if each.sides[1:] else re.sub(r"^\\mathrm\{(.*)\}$", r"\1", each.sides[0]).split("=")
        )
        rows += [(_spelling(sides[0]), replace(each, sides=tuple(sides)), index)] * (len(sides) == 2)
    vectors = [
        (tuple(context.reader.formula(cell, index) for cell in coordinates(each.sides[1])), index)
        for name, each, index in rows
        if name in ("q0", "q1")
    ]
    if vectors and all(len(column) == context.n and None not in column for column, _ in vectors):
        columns = [make("call", *filter(None, column), name="vector") for column, _ in vectors]
        yield context.claim("the eigenvectors", None, frames.special_test(columns, kind), vectors[0][1])
        context.columns = tuple(column for column, _ in vectors)
    for name, each, index in rows:
        if name in context.letters:
            generic = context.reader.passages[index].inline
            for found in context.formula(name, context.letters[name], each, index):
                # A relation between two coefficients holds for any eigenvector.
                unit = ((word("1"), *[None] * (context.n - 1)),)
                yield replace(found, columns=unit) if generic else replace(found, local={})
