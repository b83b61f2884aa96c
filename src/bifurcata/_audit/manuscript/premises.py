"""The hypotheses of a theorem and of the text around it, and how far each of them reaches."""

import re

from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.context import UNREAD_HYPOTHESIS, Context, doubted
from bifurcata._audit.manuscript.drafts import Draft
from bifurcata._audit.manuscript.sentences import CONDITION, marks
from bifurcata.derive.language.tree import Node

#: A hypothesis at the head of a sentence.
_SUPPOSED = re.compile(
    r"(?:(?:Moreover|Furthermore|Now|Then|Also|Hence|Therefore|In addition|Additionally),? )?"
    r"(?P<word>[Ss]uppose|[Aa]ssume|[Ll]et|[Ii]f|When|For)(?: that| every| all|,? in addition,?)? "
    rf"(?P<condition>{CONDITION})"
    r"(?:,? then\b:?|,(?= [^⟨])(?! (?:and|or|where|with)\b)"
    r"|(?= (?:the bifurcation|the flip|it) is| (?:put|let|set|define|we|the following)\b)|$)"
)
_ALSO_SUPPOSED = re.compile(r"⟩,? and (?:(?:suppose|assume)(?: that)?|that) ⟨")
#: One that is set up in some other way.
_SUPPOSES = re.compile(
    r"(?:Suppose|Assume|Under|In (?:the )?(?:\w+ )?(?<!this )case)\b"
    r"|(?:Let|For|When)\b(?!.* (?:is|has|be) ).*⟨|If\b.*then$"
)
#: After a hypothesis, these words leave its conclusions to the sentences that follow.
_OPEN_ENDED = re.compile(
    r"⟩,? (?:then )?(?:we )?(?:put|let|set|define|denote)\b|\b(?:is|are|has)$|\bfollow(?:s|ing)\b|\bTable"
)
_OPENS = re.compile(r"Let|Suppose|Assume")
_VERB = re.compile(
    r"\b(?:is|are|ha(?:s|ve)|exists?|undergoes|occurs|bifurcates|appears|satisf\w+|cannot|whenever)\b"
)
#: Outside a theorem, a sentence whose inequalities hold for the whole paper, and for its section.
_THROUGHOUT = re.compile(r"(?i)throughout|always assume|in what follows|from now on|hereafter|in the sequel")
_ASSUMED = re.compile(
    r"(?i)\b(?:assum|suppos|restrict|we require|(?:now )?let ⟨|from the set|consider the set)"
)
_CITES = re.compile(
    r"(?:[Tt]hroughout|[Aa]ssum|[Ss]uppos|[Ll]et\b).*"
    r"(?:(?:hypothes|assumption|condition)\w* (?:of|in) (?:Theorem|Lemma|Prop)|\([AH]\d\))"
)
_DESCRIBED = re.compile(r"\b(?:parameters?|constants?|where|rate|denotes?)\b")


def take_up(context: Context, sentence: str) -> str:
    """The rest of a sentence, after the hypothesis at its head.

    One with nothing after it holds from here on, and another for its sentence.
    """
    context.premise = []
    sentence = _ALSO_SUPPOSED.sub("⟩ and ⟨", sentence)
    if not (match := _SUPPOSED.match(sentence)):
        if not context.where.on and _SUPPOSES.match(sentence):
            context.doubt = UNREAD_HYPOTHESIS
        return sentence
    kind, rest = match["word"].lower(), sentence[match.end() :].strip()
    if not context.block.kind and not rest:
        return sentence
    tests = context.supposed(match["condition"], let=kind == "let")
    if tests is None:
        context.doubt = UNREAD_HYPOTHESIS
    elif rest and kind in ("if", "when", "for"):
        context.premise = tests
        if {test.children for test in tests} & {test.children for test in context.pending.get("head", [])}:
            # It is another case of the same comparison.
            _head(context, [])
    elif kind == "if":
        _head(context, tests)
    else:
        context.assume = [*context.assume, *tests]
    return rest


def settled(context: Context, sentence: str, premise: list[Node], found: list[Draft]) -> list[Draft]:
    """The claims of a theorem's sentence, once it is known what the rules have left of it."""
    if premise and not found and _OPEN_ENDED.search(sentence):
        _head(context, premise)
    if not _has_unread_case(context, sentence):
        return found
    context.doubt = context.doubt or UNREAD_HYPOTHESIS
    return list(doubted(found, UNREAD_HYPOTHESIS))


def _has_unread_case(context: Context, sentence: str) -> bool:
    """Whether a relation among the parameters stands where a hypothesis would, and no rule has read it."""
    paper, reader = context.paper, Conditions(context.paper, context.reader.passages)
    head = sentence if _OPENS.match(sentence) else _VERB.split(sentence)[0]
    indices = (int(k) for k in re.findall(r"⟨(\d+)⟩", head) if not re.fullmatch(CONDITION, sentence))
    unread = (
        k
        for k in indices
        if k not in context.reader.seen and not paper.defines(paper.place(reader.passages[k]))
    )
    tests = (test for k in unread for group in reader.alternatives(f"⟨{k}⟩") for test in group if test)
    return any(test.has("input", "alias") and context.matcher.is_in_parameters(test) for test in tests)


def _head(context: Context, tests: list[Node]) -> None:
    """A hypothesis that heads a list takes the place of the head before."""
    before = context.pending.get("head", [])
    context.assume = [*(test for test in context.assume if test not in before), *tests]
    context.pending["head"] = tests


class Outside:
    """The inequalities in the parameters that the text between theorems supposes.

    To take up too many only makes a claim weaker, so the words for them are read widely.
    """

    def __init__(self) -> None:
        self._throughout: list[Node] = []
        self._local: dict[tuple[str, str], list[Node]] = {}
        #: The sections in which hypotheses are in force that are only cited.
        self._citing: set[str] = set()

    def hypotheses(self, context: Context) -> list[Node]:
        topic = context.topic
        keys = dict.fromkeys([(topic.chapter, ""), (topic.chapter, topic.locus), (topic.title, topic.locus)])
        local = (test for key in keys for test in self._local.get(key, []))
        return list(dict.fromkeys([*self._throughout, *local]))

    def doubt(self, context: Context) -> str:
        words = " ".join(context.block.sentences)
        if context.block.kind and re.search(r"continuous(?:-time)? (?:system|model)|differential", words):
            return "it may be about a differential equation"
        return UNREAD_HYPOTHESIS * (context.topic.chapter in self._citing)

    def take_up(self, context: Context) -> None:
        found: dict[tuple[str, str], list[Node]] = {}
        first = next((each.statement.passage.topic for each in context.paper.equations if each.step), None)
        for sentence in filter(marks, context.block.sentences):
            topic = context.reader.passages[marks(sentence)[0]].topic
            self._citing |= {topic.chapter} if _CITES.search(sentence) else set()
            with_the_map = first and topic.section <= first.section and not topic.locus
            if topic.is_example:
                continue
            if _THROUGHOUT.search(sentence) or (with_the_map and _is_about_the_model(sentence)):
                self._throughout += self._inequalities(context, sentence)
            elif _ASSUMED.search(sentence) and (tests := self._inequalities(context, sentence)):
                found.setdefault((topic.title, topic.locus), []).extend(tests)
        self._local |= found

    def _inequalities(self, context: Context, sentence: str) -> list[Node]:
        reader, model = Conditions(context.paper, context.reader.passages), context.paper.model
        groups = (reader.alternatives(marked) for marked in re.findall(CONDITION, sentence))
        parts = (test for each in groups if len(each) == 1 for test in each[0] if test)
        tests = (test for test in parts if test.kind == "compare" and test.name != "==")
        positive = {f"{q.name} > 0" for q in model.parameters if q.min >= 0}
        return [t for t in tests if context.matcher.is_in_parameters(t) and str(t) not in positive]


def _is_about_the_model(sentence: str) -> bool:
    return bool(_ASSUMED.search(sentence) or (_DESCRIBED.search(sentence) and not _SUPPOSED.match(sentence)))
