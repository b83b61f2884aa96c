"""The stages, from a manuscript's path to its claim file."""

from dataclasses import replace
from pathlib import Path

from bifurcata._audit.manuscript import examples, source, theorems, topics
from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.equations import Manuscript
from bifurcata._audit.manuscript.frames import Frames
from bifurcata._audit.manuscript.hypotheses import Settings
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.passages import LOCI, Passage, passages
from bifurcata._audit.manuscript.points import Points
from bifurcata._audit.manuscript.sentences import Block, blocks, marks, supposed
from bifurcata._audit.manuscript.statements import Statement, statements
from bifurcata._audit.manuscript.values import Sampler
from bifurcata._audit.manuscript.writing import Reading, Writer
from bifurcata._audit.starter import model_reference
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.syntax import Declared
from bifurcata.derive.model import modelfile

MAX_STATEMENTS = 5_000


def read_manuscript(model: str, manuscript: Path, vary: str | None = None, folder: Path = Path()) -> Reading:
    """The claim file, to lie in `folder`, for what a manuscript says of a model."""
    definition = modelfile.load(model)
    chosen = definition.parameter(vary).name if vary else ""
    text = source.read(manuscript)
    found, tail = passages(text, Declared(definition.parameter_names))
    prose = list(blocks(found, tail))
    found = topics.completed(found, prose, Declared(definition.parameter_names))
    cases = (found[k] for block in prose for k in supposed(block, found))
    paper = Manuscript(_statements(found, prose, manuscript), definition, cases)
    prose = prose if paper.statements else []
    named = (
        chosen,
        *(passage.topic.vary for passage in found if passage.topic.bifurcation in ("", *LOCI)),
        *paper.perturbed,
        *paper.critical,
        *definition.parameter_names,
    )
    settings = Settings(chosen, next(filter(None, named), ""))
    sampler = Sampler(model_reference(model, folder), folder)
    points, reader = Points(paper, sampler, found), Conditions(paper, found)
    points.read(prose)
    faces = {name: state for name in points.faces if (state := points.named[name])}
    settings = replace(settings, faces=faces)
    matcher = _matched(Matcher(paper, sampler, settings, points))
    frames = Frames(matcher, {id(found[k]) for k in _stated(prose)})
    if frames.found:
        # The coordinates are written in names that had to be matched first.
        matcher = _matched(Matcher(paper, sampler, replace(settings, frames=frames.found), points))
    drafts = [*frames.drafts, *theorems.drafts(prose, reader, points, matcher)]
    drafts += examples.drafts(prose, reader, matcher)
    return Writer(matcher, reader, drafts, text).reading(manuscript)


def _matched(matcher: Matcher) -> Matcher:
    """A name that was misread spoils the formulas that use it, so those are matched again."""
    matcher.run()
    if barred := matcher.misread():
        matcher = Matcher(matcher.paper, matcher.sampler, matcher.settings, matcher.points)
        matcher.barred = barred
        matcher.run()
    return matcher


def _stated(prose: list[Block]) -> set[int]:
    """The passages in theorems."""
    sentences = (sentence for block in prose if block.kind == "theorem" for sentence in block.sentences)
    return {k for sentence in sentences for k in marks(sentence)}


def _statements(found: list[Passage], prose: list[Block], manuscript: Path) -> list[Statement]:
    """Those that may define something, and all in theorems, whose names are looked up from their places."""
    stated = _stated(prose)
    kept = [
        each
        for index, passage in enumerate(found)
        for each in statements(passage)
        if each.sides[1:] or each.matrices or "," in each.sides[0] or index in stated
    ]
    if len(kept) > MAX_STATEMENTS:
        raise BifurcataError(f"{manuscript} has over {MAX_STATEMENTS} equations")
    return kept
