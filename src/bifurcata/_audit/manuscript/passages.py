"""The mathematics in a manuscript, each piece with what its heading and its prose say of it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bifurcata._audit.manuscript.source import Source
from bifurcata.derive.language.syntax import Declared
from bifurcata.derive.model.entries import plain_name
from bifurcata.derive.model.lenient_toml import printable

LOCI = {"flip": r"flip|period.?doubling", "neimark-sacker": r"n[ea]imark|hopf|torus|(?-i:\bN-?S\b)"}
_AT_ONE = {"fold": r"\bfold\b|saddle.{1,4}node", "transcritical": "transcritical|pitchfork|branch point"}
THEOREMS = r"(?i:theorem|lemma|proposition|corollary|thm|lem|prop|cor)\*?"

_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|dmath|math"
_OPENING = re.compile(rf"\\\\|\\\$|\$\$?|\\[\[(]|\\begin\{{(?:{_DISPLAYS})\*?\}}|^```math", re.MULTILINE)
_CLOSING = {"\\[": "\\]", "\\(": "\\)", "```math": "```"}
_PARAGRAPH = re.compile(r"(?:^[ \t]*\S.*\n?)+", re.MULTILINE)
_HEADING = re.compile(
    r"\\(?P<sub>sub)*section\*?\s*(?:\[[^\]]{0,99}\])?\{(?P<title>(?:[^{}]|\{[^{}]{0,99}\}){0,200})\}"
    r"|^(?:#{1,2}|(?P<minor>#{3,6})) +(?P<marked>.{1,200})"
    r"|\A\**(?P<numbered>\d\d?(?P<part>\.\d\d?)*\.? +[A-Z][^$.:\n]{3,80})\s*\Z",
    re.MULTILINE,
)
_NAME = r"[$*]*(\\?[^\W\d]+(?:_\{?\w+\}?)?)[$*]*"
_VARIED = re.compile(
    rf"(?<![\w\\]){_NAME},? (?:is |be |to be )?(?:taken |chosen |selected |considered |regarded )?"
    rf"(?:as |is |be )(?:a |the |our )?bifurcation parameter|bifurcation parameter[*,]? (?:is )?{_NAME}"
)
_THEOREM = re.compile(rf"\\(begin|end)\{{{THEOREMS}\}}(?:\[(.{{0,200}}?)\])?")
_TITLED = re.compile(r"^(?:#+ |\\(?:sub)*section|\\begin\{\w+\}\[).{0,300}?(?:[}\]]\s*$|$)", re.MULTILINE)
_INDEXED = re.compile(r"(?<![\w\\])([A-Z])_\{?(\d)")
_LETTER = re.compile(r"\b(?:at|of|about|around|near|point|equilibrium) ([A-Z])(?![\w^*-])")
#: The words from a denial to the end of its sentence.
DENIED = re.compile(r"\b(?:[Nn]o|not|never|cannot|[Nn]either|exclude[sd]?|rules? out)\b[^.]{0,200}")
#: Displays that a converter has cut apart are joined again: the second begins with an operator.
_CONTINUED = re.compile(r"\s*(?:[-+=]|\\times)")
#: As much of the prose before a formula as still speaks of it.
_PROSE = 400


@dataclass(frozen=True)
class Topic:
    """What the text around a formula is about."""

    section: int = 0
    title: str = ""
    #: The title of the section that holds a subsection.
    chapter: str = ""
    #: The bifurcation, and the parameter that is varied, if the text has named one.
    locus: str = ""
    vary: str = ""
    #: The fixed point that a title names, such as E_1.
    point: str = ""
    #: The bifurcation that a theorem here is about. Unlike `locus`, it may be one at a multiplier 1.
    bifurcation: str = ""

    def titled(self, pattern: str) -> bool:
        return re.search(pattern, f"{self.chapter} {self.title}", re.IGNORECASE) is not None

    @property
    def is_example(self) -> bool:
        return self.titled("example|numerical|simulation")


@dataclass(frozen=True)
class Passage:
    """One display, or one formula within a sentence."""

    text: str
    #: The index of its first line.
    line: int
    topic: Topic
    #: The words since the passage before, and the last few sentences.
    gap: str
    prose: str
    inline: bool


def passages(source: Source, parameters: Declared) -> tuple[list[Passage], str]:
    """All of them, and the words after the last."""
    found: list[Passage] = []
    topic, gap, prose = Topic(), "", ""
    for words, mathematics, line, inline in _pieces(_TITLED.sub(_as_words, source.text)):
        for heading in _HEADING.finditer(words):
            topic, prose = _section(topic, heading), ""
            gap += " # " * bool(heading["numbered"])
        for theorem in _THEOREM.finditer(words):
            # A theorem's title speaks until its end.
            title = theorem[2] or ""
            topic = replace(topic, point=_point(title) or _point(topic.title))
            topic = replace(topic, locus=locus_in(title)) if "bifurcation" in title.lower() else topic
        gap += words
        prose = " ".join(f"{prose} {words}".split())[-_PROSE:]
        topic = _as_told(topic, words, prose, parameters)
        if not mathematics:
            continue
        filler = gap.replace("\\n", "").strip()
        if (
            found
            and filler in ("", "+", "-")
            and line - found[-1].line < 200
            and _CONTINUED.match(filler + mathematics)
        ):
            breaks = "\n" * (line - found[-1].line - found[-1].text.count("\n"))
            found[-1] = replace(found[-1], text=f"{found[-1].text} {filler}{breaks}{mathematics}")
        else:
            found.append(Passage(mathematics, line, topic, filler, prose, inline))
        gap, prose = "", f"{prose} ${mathematics[:30]}$"
    return found, gap


def _pieces(text: str) -> Iterator[tuple[str, str, int, bool]]:
    """Words, any mathematics after them, its line, and whether it is inline. A blank line ends a formula."""
    line = counted = 0
    for match in _PARAGRAPH.finditer(text):
        paragraph, position, words_from = match[0], 0, 0
        unclosed = {"\\\\", "\\$"}
        while opening := _OPENING.search(paragraph, position):
            closing = _CLOSING.get(opening[0], opening[0].replace("begin", "end"))
            position = opening.end()
            if opening[0] in unclosed or (end := paragraph.find(closing, position)) < 0:
                unclosed.add(opening[0])
                continue
            line += text.count("\n", counted, match.start() + position)
            counted = match.start() + position
            yield (
                paragraph[words_from : opening.start()],
                paragraph[position:end],
                line,
                closing in ("$", "\\)"),
            )
            position = words_from = end + len(closing)
        yield paragraph[words_from:], "", line, False


def _section(before: Topic, heading: re.Match[str]) -> Topic:
    title = heading["title"] or heading["marked"] or heading["numbered"] or ""
    title = printable(" ".join(re.sub(r"\\label\{.*?\}|\\[A-Za-z]+|[{}*$]", "", title).split()))
    minor = heading["sub"] or heading["minor"] or heading["part"]
    chapter = before.chapter if minor else title
    return Topic(
        before.section + 1, title, chapter, locus_in(title) or locus_in(chapter), before.vary, _point(title)
    )


def _as_told(topic: Topic, words: str, prose: str, parameters: Declared) -> Topic:
    """Where the titles leave it open, the latest words tell which bifurcation is meant."""
    if not locus_in(topic.title) and not locus_in(topic.chapter):
        topic = replace(topic, locus=locus_in(DENIED.sub("", words)) or topic.locus)
    for match in _VARIED.finditer(prose) if "parameter" in prose else ():
        if names := parameters.matches(plain_name(match[1] or match[2])):
            topic = replace(topic, vary=names[0])
    return topic


def _as_words(title: re.Match[str]) -> str:
    """The mathematics in a title is part of its words."""
    return title[0] if "=" in title[0] else title[0].replace("$", "")


def _point(title: str) -> str:
    points = ["_".join(each) for each in _INDEXED.findall(title)] or _LETTER.findall(title)
    return points[0] if len(points) == 1 else ""


def bifurcation_in(words: str) -> str:
    """As `locus_in`, with those at a multiplier 1."""
    named = [kind for kind, pattern in (LOCI | _AT_ONE).items() if re.search(pattern, words, re.IGNORECASE)]
    return named[0] if len(named) == 1 else ""


def locus_in(words: str) -> str:
    named = [kind for kind, pattern in LOCI.items() if re.search(pattern, words, re.IGNORECASE)]
    return named[0] if len(named) == 1 else ""
