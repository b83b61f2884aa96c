"""Sentences on the bounds of orbits, and on the sets that they do not leave."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bifurcata._audit.manuscript.conditions import conjuncts, joined
from bifurcata._audit.manuscript.context import Context, all_of
from bifurcata._audit.manuscript.drafts import Draft, compared, word
from bifurcata._audit.manuscript.sentences import CONDITION, clauses, marks
from bifurcata._audit.manuscript.statements import RELATION, SIGNS, split
from bifurcata.derive.language.tree import Node, make

_EVENTUALLY = r" for (?:all )?(?:large )?[⟨⟦]\d+[⟩⟧]"
_BOUNDED = re.compile(
    r"(?i:every|each|all|any) (?:positive |nonnegative )?(?:solution|orbit)s?\b(?P<which>[^⟨]*)"
    rf"\b(?:satisf(?:y|ies)|has|have|bounded,? (?:and|with)) "
    rf"(?P<bounds>{CONDITION}(?:{_EVENTUALLY} and ⟨\d+⟩)*)(?:{_EVENTUALLY})?$"
)
_STAYS = re.compile(rf"No orbit leaves the domain if ({CONDITION})$")
_INVARIANT = re.compile(rf"(?:(Then) the|[Tt]he) part of the domain with ({CONDITION}) is invariant$")
_STEP = re.compile(
    r"(?:In the domain,|In the limit (.*) may be taken to be within that bound, so that) ⟨(\d+)⟩$"
)
_TENDS = re.compile(r"The last map .* tend to its fixed point ([⟦⟨‹]\d+.)$")
_LIMIT = re.compile(r"\\(?:limsup|operatorname\{limsup\})(?:\\limits)?(?:_\{[^{}]*\})?")
_PRIMED = re.compile(r"\{?([^&\n]+?)\}?' *&? *\\leq? (.*?)(?=[,.]?\s*(?:\\\\\s*\{[^&\n]*\}' |$))", re.DOTALL)


def read(context: Context, sentence: str) -> Iterator[Draft]:
    if not context.block.kind:
        return
    state = context.paper.model.state_names
    if (match := _BOUNDED.match(sentence)) and not re.search(
        r"\b(?:with|start\w*|initial)\b", match["which"]
    ):
        context.pending["bounds"] = list(_ceilings(context, re.sub(_EVENTUALLY, "", match["bounds"])))
        inside = [word(f"liminf({x}) >= 0") for x in state] * ("stays" in match["which"])
        for bound in context.pending["bounds"]:
            x, ceiling = bound.children
            found = context.anywhere(f"the bound on {x}", None, compared(word(f"limsup({x})"), "<=", ceiling))
            yield replace(found, assume=(*found.assume, *inside))
    elif (match := _STAYS.match(sentence)) and (condition := context.reader.condition(match[1])):
        context.pending["stays"] = [condition]
        kept = make("implies", condition, all_of(f"next({x}) >= 0" for x in state))
        yield context.anywhere("invariance of the domain", None, kept)
    elif (match := _INVARIANT.match(sentence)) and (box := context.reader.condition(match[2])):
        sides = [
            side.children for side in conjuncts(box) if side.name == "<=" and side.children[0].name in state
        ]
        images = [compared(word(f"0 <= next({x})"), "<=", ceiling) for x, ceiling in sides]
        given = [*(context.pending.get("stays", []) if match[1] else []), box]
        if images:
            yield context.anywhere(
                "invariance", None, make("implies", joined("and", given), joined("and", images))
            )
    elif (match := _TENDS.search(sentence)) and (last := context.pending.get("step")):
        for each, index in context.statements(match[1]):
            if value := context.reader.formula(each.sides[-1], index):
                image = make("call", last[1], last[0], value, name="subs")
                yield context.anywhere(f"the limit for {last[0]}", image, value, index)
    elif match := _STEP.match(sentence):
        yield from _steps(context, int(match[2]), [context.text(str(k)) for k in marks(match[1] or "")])


def _ceilings(context: Context, marked: str) -> Iterator[Node]:
    """The upper bound of each variable. From whichever step it holds, it holds in the limit."""
    for index in marks(marked):
        for parts in (split(piece, RELATION) for piece in clauses(context.reader.passages[index].text)):
            name = context.paper.own_name(_LIMIT.sub("", parts[-3])) if parts[2:] else ""
            if name in context.paper.model.state_names and SIGNS.get(parts[-2], "").startswith("<"):
                ceiling = context.reader.formula(parts[-1], index)
                if ceiling and context.matcher.is_in_parameters(ceiling):
                    yield compared(make("input", name=name), "<=", ceiling)


def _steps(context: Context, index: int, bounded: list[str]) -> Iterator[Draft]:
    """The rows x' ≤ … of a proof, for states at which some variables are within their bounds."""
    names = set(map(context.paper.own_name, bounded))
    within = [bound for bound in context.pending.get("bounds", []) if bound.children[0].name in names]
    rows = _PRIMED.findall(context.reader.passages[index].text) if len(within) == len(names) else []
    context.pending.pop("step", None)
    for left, right in rows:
        x, ceiling = context.paper.own_name(left.strip("\\ \n{")), context.reader.formula(right, index)
        if x and ceiling:
            context.pending["step"] = [word(x), ceiling]
            found = context.anywhere(
                f"a bound on next {x}", None, compared(word(f"next({x})"), "<=", ceiling), index
            )
            yield replace(found, assume=(*found.assume, *within))
