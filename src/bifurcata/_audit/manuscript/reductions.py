"""Sentences on the map that is left on the centre manifold: its coefficients, and the orbit that is born."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bifurcata._audit.manuscript import frames
from bifurcata._audit.manuscript.conditions import joined
from bifurcata._audit.manuscript.context import Context, letter
from bifurcata._audit.manuscript.drafts import ALONG, OFFSET, Draft, compared, word
from bifurcata._audit.manuscript.equations import aliases
from bifurcata._audit.manuscript.sentences import CONDITION, marks
from bifurcata._audit.manuscript.statements import Statement, coordinates
from bifurcata.derive.language.tree import Node, make, number

_SPEED = "derived(crossing_speed)"
#: On each locus, the quantities that the usual letters stand for.
_COEFFICIENTS = {
    "flip": {"sigma": _SPEED, "k2": "derived(k2)"},
    "neimark-sacker": {"sigma": _SPEED, "L": "derived(L)"},
    "transcritical": {"sigma": _SPEED, "c2": "derived(d1)", "c3": "derived(d5)"},
    "fold": {"c0": "derived(d0)", "c2": "derived(d1)"},
}
#: The square of the amplitude of what is born.
_SQUARES = {
    "flip": f"{_SPEED}*{OFFSET}/derived(k2)",
    "neimark-sacker": f"-{_SPEED}*{OFFSET}/derived(L)",
    "fold": f"-derived(d0)*{OFFSET}/derived(d1)",
    "transcritical": f"-{_SPEED}*{OFFSET}/derived(d5)",
}
#: The words before a formula, and on each locus what it should be.
_TOLD = {
    r"the map's leading terms are": {
        "fold": f"{ALONG} + derived(d0)*{OFFSET} + derived(d1)*{ALONG}^2",
        "transcritical": f"{ALONG} + {_SPEED}*{OFFSET}*{ALONG} + derived(d1)*{ALONG}^2",
        "pitchfork": f"{ALONG} + {_SPEED}*{OFFSET}*{ALONG} + derived(d5)*{ALONG}^3",
    },
    r"leading terms of its second iterate are": {
        "flip": f"{ALONG} - 2*derived(k1)*{OFFSET}*{ALONG} - 2*derived(k2)*{ALONG}^3"
    },
    r"leaves the normal form": {"neimark-sacker": f"derived(lambda)*{ALONG} + derived(c_1)*{ALONG}^3"},
    r"modulus changes at the rate": {"flip": _SPEED},
    r"its (?:amplitude|radius) in .{1,20} is about": {
        on: f"sqrt({square})" for on, square in _SQUARES.items()
    },
}
_IN_PROSE = re.compile("|".join(("exists for small", *_TOLD)))
_SIDE = re.compile(rf"(?:^For|exists? for) small (?:⟦\d+⟧ with )?({CONDITION})")
_AMPLITUDE = re.compile(r"(?:leading order .*, with|\bat) (⟨\d+⟩)(?:$| to leading order)")


def letters(on: str) -> dict[str, str]:
    """A theorem that says which multiplier a point has may use these with no formulas."""
    return _COEFFICIENTS[on] | {"mu": OFFSET, "w": ALONG}


def read(context: Context, sentence: str) -> Iterator[Draft]:
    on = context.where.on
    if not on or context.where.second or context.state is None or context.point in context.points.special:
        return
    if context.block.kind and context.letters:
        chained = "chain of named parts" in sentence
        displays = [k for k in marks(sentence) if chained or not context.reader.passages[k].inline]
        yield from _coefficients(context, displays)
    elif not context.block.kind and _IN_PROSE.search(sentence) and context.matcher.is_met(context.where):
        context = replace(context, letters={"mu": OFFSET} | dict.fromkeys(("w", "wbar", "u"), ALONG))
    else:
        return
    kind = "pitchfork" if "pitchfork" in context.block.title.lower() else on
    for words, meant in _TOLD.items():
        for marked in re.findall(rf"{words} ([⟦⟨]\d+[⟧⟩])", sentence) if kind in meant else ():
            for each, index in context.statements(marked):
                found = context.formula("the reduced map", meant[kind], each, index)
                yield from (draft for draft in found if context.is_criterion(draft.printed))
    if match := _SIDE.search(sentence):
        found = context.conditional("the side", word(f"{_SQUARES[on]} > 0"), match[1], iff=True)
        yield from (draft for draft in found if context.block.kind or context.is_criterion(draft.printed))
    if (match := _AMPLITUDE.search(sentence)) and "leading order" in sentence:
        size = f"-{_SPEED}*{OFFSET}/derived(d1)" if kind == "transcritical" else f"sqrt({_SQUARES[on]})"
        context.letters |= {"rho0": size, "w": size}
        yield from context.equations("the amplitude", match[1])


def drift(context: Context, sentence: str) -> Iterator[Draft]:
    """How the fixed point follows the parameter."""
    match = re.search(r"the fixed point moves by (.*), where", sentence)
    context = replace(context, letters={"mu": OFFSET}) if match else context
    for k, (each, index) in enumerate(
        context.statements(match[1]) if match and not context.block.kind else (), 1
    ):
        found = context.formula(
            "the motion", f"derived(v{k})*{OFFSET} + derived(w{k})*{OFFSET}^2", each, index
        )
        yield from (draft for draft in found if context.is_criterion(draft.printed))


def outside_the_excluded(context: Context) -> list[Node]:
    return [make("not", case) for case in context.pending.get("excluded", [])]


def generic(context: Context, fact: Node) -> Draft:
    """That something holds outside the cases which a theorem excludes."""
    statement = make("implies", joined("and", outside_the_excluded(context)), fact)
    return context.claim("genericity", None, statement, context.excluded_at)


def _coefficients(context: Context, displays: list[int]) -> Iterator[Draft]:
    """They are read only with their eigenvector, or where they need none."""
    on, n = context.where.on, context.n
    equations = {
        letter(context.paper.left_name(each.sides[0])): (each, index)
        for index in displays
        for each, _ in context.statements(f"⟨{index}⟩")
        if each.sides[1:] and not each.arrow
    }
    if "q" in equations:
        yield from _eigenvector(context, *equations["q"])
    nonzero = []
    for name in (name for name in equations if name in _COEFFICIENTS[on]):
        if context.columns or name == "sigma" or n == 1:
            for each in context.formula(name, _COEFFICIENTS[on][name], *equations[name]):
                poles = (node.children[0] for node in each.printed.walk() if node.kind == "reciprocal")
                nonzero += [*[each.printed] * (name in ("sigma", "c0", "c2")), *poles]
                yield each
    tests = [compared(value, "!=", number(0)) for value in nonzero if value.has("input", "alias")]
    if context.excluded_at and tests:
        yield replace(generic(context, joined("and", list(dict.fromkeys(tests)))), local={})


def _eigenvector(context: Context, statement: Statement, index: int) -> Iterator[Draft]:
    entries = [context.reader.formula(cell, index) for cell in coordinates(statement.sides[-1])]
    if len(entries) != context.n or None in entries:
        return
    q = list(filter(None, entries))
    critical = {name: "derived(critical)" for name in aliases(q) if letter(name.name) == "lambda"}
    found = context.claim(
        "q", None, frames.eigenvector_test(make("call", *q, name="vector"), context.where.on), index
    )
    yield replace(found, local=critical, line=statement.line)
    # An offset Re(z·q) is z·q/2 with its conjugate.
    texts = (context.reader.passages[k].text for sentence in context.block.sentences for k in marks(sentence))
    halved = context.where.on == "neimark-sacker" and any("{Re}" in text for text in texts)
    q = [make("product", entry, make("reciprocal", number(2))) if halved else entry for entry in q]
    context.columns = (tuple(None if critical.keys() & aliases([entry]) else entry for entry in q),)
