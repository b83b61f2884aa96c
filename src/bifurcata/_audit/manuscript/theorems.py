"""What a manuscript says in words. Each sentence adds to a `Context`, and the rules make claims of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from bifurcata._audit.manuscript import (
    bifurcations,
    bounds,
    classification,
    codimension_two,
    control,
    existence,
    premises,
    reductions,
)
from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.context import Context
from bifurcata._audit.manuscript.drafts import Draft
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.points import INTERIOR, Points
from bifurcata._audit.manuscript.sentences import Block, marks
from bifurcata._audit.manuscript.values import Where

Rule = Callable[[Context, str], Iterable[Draft]]

_ANYWHERE: Sequence[Rule] = (existence.read, bounds.read, control.read, classification.multipliers)
#: These are not applied to a proof.
_ON_A_POINT: Sequence[Rule] = (
    codimension_two.read,
    bifurcations.read,
    reductions.read,
    reductions.drift,
    classification.jacobian,
    classification.types,
)


def drafts(blocks: Sequence[Block], reader: Conditions, points: Points, matcher: Matcher) -> Iterator[Draft]:
    outside, context = premises.Outside(), None
    for block in (each for each in blocks if each.sentences):
        if block.kind == "proof" and context and context.block.kind == "theorem":
            context = replace(context, block=block)
        elif block.kind != "example":
            context = Context(block, reader, points, matcher, Where(matcher.settings.default), [])
            context.index = next(iter(marks(" ".join(block.sentences))), 0)
            context.point = next((name for name in points.named if name in block.title.split()), "")
            if not block.kind:
                outside.take_up(context)
            context.standing = outside.hypotheses(context)
            control.take_up(context)
            context.doubt = context.doubt or outside.doubt(context)
        else:
            continue
        for sentence in block.sentences:
            context.index = next(iter(marks(sentence)), context.index)
            if block.kind or not context.topic.is_example:
                yield from _read(context, sentence)


def _read(context: Context, sentence: str) -> Iterator[Draft]:
    if not context.block.kind:
        _set_out(context)
    elif not context.point:
        context.point = context.points.first_in(sentence)
    rest = premises.take_up(context, sentence)
    if not (context.where.on and context.block.kind):
        context.point = context.points.first_in(rest) or context.point
    rules = (*_ANYWHERE, *(_ON_A_POINT if context.block.kind != "proof" else ()))
    premise, found = context.premise, [draft for rule in rules for draft in rule(context, rest)]
    yield from (
        premises.settled(context, sentence, premise, found) if context.block.kind == "theorem" else found
    )


def _set_out(context: Context) -> None:
    """Outside a theorem, each sentence is about the point and the bifurcation of its section."""
    topic, matcher = context.topic, context.matcher
    context.point = topic.point if topic.point in context.points.named else INTERIOR
    context.assume, context.doubt = [], ""
    context.where = matcher.settings.at(topic, topic.locus)
