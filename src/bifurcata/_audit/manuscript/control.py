"""Which control law a theorem is about, and what the paper calls its gains."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from bifurcata._audit.manuscript.conditions import joined
from bifurcata._audit.manuscript.context import Context, letter
from bifurcata._audit.manuscript.drafts import Draft
from bifurcata._audit.manuscript.sentences import marks
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.evaluation import Evaluation
from bifurcata.derive.language.tree import Node, number
from bifurcata.derive.numbers.precise import PRECISE, mp

_LAWS = {"ogy": "ogy", "state feedback": "state-feedback", "hybrid": "hybrid", "exponential": "exponential"}
_ACTS = re.compile(r"from the (?:(parameter)|equation for) [⟦‹](\d+)")
_STATED = re.compile(
    r"Subtract ⟦\d+⟧(?= from)|Weight the map by ⟦\d+⟧ and the present state by ⟦\d+⟧"
    r"|Multiply the (?:equations|map) by .*"
)
#: The largest denominator of a factor in a law.
_FINEST = 100
_UNKNOWN_LAW = "its control law may not be one of ours"


def take_up(context: Context) -> None:
    """The law that a theorem's title names, or else the one under which its section's formulas hold."""
    topic, title = context.topic, context.block.title.lower()
    law = next((law for words, law in _LAWS.items() if words in title), "")
    matches = (m for q, m in context.matcher.matches.items() if q.topic.section == topic.section)
    shown = next((match for match in matches if match.where.control and not match.guess), None)
    if shown and not law:
        law = shown.where.control
        context.letters |= {letter(name.name): gain for name, gain in shown.local.items()}
    elif law or topic.titled("control"):
        context.doubt = _UNKNOWN_LAW
    context.where = replace(context.where, control=law)


def read(context: Context, sentence: str) -> Iterator[Draft]:
    """The sentence that states the law. It must keep the fixed point. Its gains may be multiples of ours."""
    law, stated = context.where.control, _STATED.match(sentence)
    if not law or not stated:
        return
    if acts := _ACTS.search(sentence):
        name = context.paper.own_name(context.text(acts[2]))
        context.where = (
            replace(context.where, vary=name) if acts[1] else replace(context.where, equation=name)
        )
    indices = marks(stated[0])
    terms = list(filter(None, (context.reader.formula(context.text(str(k)), k) for k in indices)))
    try:
        gains = context.matcher.sampler.gains(context.where)
        scales = _scales(context, [context.paper.parsed(context.text(str(k))) for k in indices], gains)
    except (BifurcataError, ValueError, OverflowError):
        return
    context.letters |= {letter(gain): gain for gain in gains}
    if terms:
        whole = joined("product" if law == "exponential" else "sum", terms)
        found = context.claim("the law", number(int(law in ("hybrid", "exponential"))), whole, indices[0])
        yield replace(found, doubt="")
    if all(scales):
        context.doubt = ""
        context.letters |= {letter(g): f"{g}/({s})" for g, s in zip(gains, scales, strict=True) if s != 1}


def _scales(context: Context, terms: list[Node], gains: list[str]) -> list[Fraction]:
    """The factor by which each of our gains exceeds the paper's. It is zero if there is no such factor."""
    law, state = context.where.control, context.paper.model.state_names

    def effect(gain: str, x: str, size: int) -> Fraction:
        values = {letter(gain): size, letter(x): size + 1, f"{letter(x)}star": 1}
        at = Evaluation(PRECISE, lambda node: mp.mpf(values.get(letter(node.name), 0)))
        value = -mp.log(mp.fprod(map(at, terms))) if law == "exponential" else at(terms[0])
        return Fraction(float(mp.re(value)) / size ** (1 + (law != "hybrid"))).limit_denominator(_FINEST)

    pairs = [(effect(gain, x, 1), effect(gain, x, 2)) for gain, x in zip(gains, state, strict=False)]
    return [first * (first == second) for first, second in pairs]
