"""Sentences on which fixed points there are, and when."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bifurcata._audit.claims.terms import substituted
from bifurcata._audit.manuscript.classification import IF
from bifurcata._audit.manuscript.conditions import conjuncts, joined
from bifurcata._audit.manuscript.context import Context, all_of, doubted
from bifurcata._audit.manuscript.drafts import Draft, word
from bifurcata._audit.manuscript.sentences import CONDITION, marks
from bifurcata.derive.language.tree import Node, make

_POINT = r"(?:fixed point|equilibri(?:um|a)(?: point)?|(?:steady|coexistence).state)s?"
_NAMED = r"(?: [‹⟦]\d+[›⟧])?"
_WHEN = (
    rf"{IF}(?P<condition>{CONDITION})(?P<only>, and none otherwise)?"
    r"(?:,? (?:where|namely|given by|and th(?:en|is))\b.*)?$"
)
_EXISTS = re.compile(
    rf"(?:\b(?:exists|exactly one solution ‹\d+›|There is at least one)(?:,? with (?P<inside>{CONDITION}))?"
    r"|(?:\bwhich|\b[Ii]t|‹\d+›) is (?:positive|(?:biologically )?(?:feasible|meaningful))"
    rf"|\b(?:has|is|^the)\b[^⟨]{{0,60}}{_POINT}{_NAMED}|^‹\d+›){_WHEN}"
)
#: The conclusion of "If …, then".
_THERE_IS = re.compile(rf"(?:there (?:is|are|exists?)|[^⟨]*\bhas)\b(?![^⟨]*\bno\b)[^⟨]*{_POINT}|‹\d+› exists")
_SOLUTION = re.compile(
    rf"(?:The equations|Each solution ‹\d+› of) ({CONDITION}),? (?:have exactly one|is a fixed)"
)
_INSIDE = re.compile(rf"(?:exactly one solution ‹\d+›|always exists),? with ({CONDITION})$")
_ONLY = re.compile(rf"Only those count that have ({CONDITION})$")
_REDUCED = re.compile(
    rf"(?:That is|Eliminating the other coordinates leaves|.*the fixed-point equations give) ({CONDITION})$"
    r"|The equation for [⟦‹]\d+. is then (⟨\d+⟩), with ⟨"
)
_ANOTHER = "it may be meant of another of the interior points"


def read(context: Context, sentence: str) -> Iterator[Draft]:
    if context.state is None or not (context.block.kind or context.topic.titled(_POINT)):
        return
    points = context.points
    if context.point in points.unconfirmed:
        state = points.unconfirmed.pop(context.point)
        found = context.claim("coordinates", None, all_of(f"next({x}) == {x}" for x, _ in state))
        yield replace(found, assume=found.assume if found.locus else ())
    if (match := _SOLUTION.match(sentence)) and context.state == ():
        yield from _of_one_kind(context, context.equations("an equation", match[1]))
        points.equations[context.point] = context.supposed(match[1]) or []
    elif (match := _REDUCED.match(sentence)) and context.state == ():
        yield from _of_one_kind(context, context.equations("an equation", match[1] or match[2]))
    elif match := _ONLY.match(sentence):
        points.equations.setdefault(context.point, []).extend(context.supposed(match[1]) or [])
    if context.block.kind == "proof" or context.point in points.special:
        return
    if match := _EXISTS.search(sentence):
        context.turn_to(sentence[: match.start("condition")])
        if (condition := context.reader.condition(match["condition"])) and "no " not in sentence:
            iff = bool(match["iff"] or match["only"])
            yield from _exists(context, condition, match["inside"], marks(match["condition"])[0], iff=iff)
    elif (match := _INSIDE.search(sentence)) and (told := context.reader.condition(match[1])):
        yield from _of_one_kind(context, [context.claim("the domain", None, told)])
    elif context.premise and _THERE_IS.match(sentence) and context.points.first_in(sentence):
        condition, context.premise = joined("and", context.premise), []
        yield from _exists(context, condition, "", context.index, iff=False)
        context.premise = list(conjuncts(condition))


def _of_one_kind(context: Context, drafts: Iterable[Draft]) -> Iterator[Draft]:
    """What tells a point from the others that have no formula cannot be tried on it alone."""
    return doubted(drafts, _ANOTHER * bool(context.points.unsolved - {context.point}))


def _exists(context: Context, condition: Node, inside: str, index: int, *, iff: bool) -> Iterator[Draft]:
    """`inside` has the paper's own words for being in the domain."""
    state, points = context.state, context.points
    if state is None:
        return
    told = context.reader.condition(inside) if inside else None
    if told and not state:
        yield from _of_one_kind(context, [context.claim("the domain", None, told, index)])
        told = None
    points.equations |= {context.point: list(conjuncts(told))} if told and points.kinked else {}
    values = {make("input", name=x): word(f"({text})") for x, text in state}
    tests = [*map(word, points.real(state)), substituted(told, values.get)] if told else []
    tests = tests or list(map(word, points.existence(state) if state else ["derived(exists)"]))
    if not tests:
        return
    fact, name = joined("and", tests), f"existence of {context.point}"
    # Our test knows nothing of the map's poles.
    parts = conjuncts(substituted(condition, values.get))
    poles, rest = ([test for test in parts if (test.name == "!=") == flag] for flag in (True, False))
    condition = joined("and", rest or poles)
    printed = condition if iff else make("implies", condition, fact)
    found = context.anywhere(name, fact if iff else None, printed, index)
    found = replace(found, assume=(*found.assume, *poles))
    doubt = points.obstacle(condition, bounded=not told) if iff else ""
    doubt = doubt or "its condition is not in the parameters" * (
        not context.matcher.is_in_parameters(condition)
    )
    # With no formula, another interior point may exist where this one does not.
    unique = re.search("exactly one|unique", " ".join(context.block.sentences))
    alone = state or (len(points.interior) <= 1 and (unique or len(points.on_face(set())) == 1))
    yield from doubted([found], doubt or _ANOTHER * (iff and not alone))
