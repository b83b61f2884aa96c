"""A theorem on a bifurcation tells what its proof is about, and the text that leads up to it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bifurcata._audit.manuscript.passages import DENIED, LOCI, Passage, Topic, bifurcation_in, locus_in
from bifurcata._audit.manuscript.sentences import Block, marks, point_name
from bifurcata._audit.manuscript.statements import RELATION
from bifurcata.derive.language.syntax import Declared
from bifurcata.derive.model.entries import plain_name

HAPPENS = re.compile(r"bifurcates|undergo|experience|exhibit|occur|takes place")
_VARIED = re.compile(
    r"[⟦‹](\d+). (?:varies|crosses|(?:passes|goes|increases|decreases) through)"
    r"|bifurcat[^⟨]* (?:at|for|when) ⟨(\d+)"
)
_POINT = re.compile(r"bifurcation(?: occurs| takes place)? (?:at|about|around) [^⟨⟦‹]{0,40}‹(\d+)")


def completed(passages: Sequence[Passage], blocks: Sequence[Block], parameters: Declared) -> list[Passage]:
    """The passages, with what their headings leave open."""
    found, blocks = list(passages), [block for block in blocks if block.sentences]
    for k, block in enumerate(blocks):
        sentence = next(
            (each for each in block.sentences if HAPPENS.search(DENIED.sub("", each)) and marks(each)), ""
        )
        if block.kind != "theorem" or not sentence:
            continue
        own = passages[marks(sentence)[0]].topic
        if not (kind := bifurcation_in(sentence) or own.locus):
            continue
        varied = (RELATION.split(passages[int(a or b)].text)[0].strip() for a, b in _VARIED.findall(sentence))
        names = (name for text in varied for name in parameters.matches(plain_name(text + r"\,")))
        points = (point_name(passages[int(index)]) for index in _POINT.findall(sentence))
        told = Topic(bifurcation=kind, vary=next(names, ""), point=next(points, ""))
        before = (b for b in blocks[:k][-1:] if not b.kind and _names_no_other(b, kind))
        proof = (b for b in blocks[k + 1 : k + 2] if b.kind == "proof")
        for index in marks(" ".join(each for b in (*before, block, *proof) for each in b.sentences)):
            if (topic := passages[index].topic).section == own.section:
                found[index] = replace(passages[index], topic=_completed(topic, told))
    return found


def _names_no_other(block: Block, kind: str) -> bool:
    return all(bifurcation_in(DENIED.sub("", sentence)) in ("", kind) for sentence in block.sentences)


def _completed(topic: Topic, told: Topic) -> Topic:
    titled = locus_in(topic.title) or locus_in(topic.chapter)
    if titled not in ("", told.bifurcation):
        return topic
    return replace(
        topic,
        bifurcation=told.bifurcation,
        locus=told.bifurcation * (told.bifurcation in LOCI),
        vary=told.vary or topic.vary,
        point=topic.point or told.point,
    )
