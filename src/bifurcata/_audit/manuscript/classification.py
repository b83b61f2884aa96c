"""Sentences on a fixed point's multipliers, and on when it is a sink, a source or a saddle."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from bifurcata._audit.manuscript.context import Context, doubted, letter
from bifurcata._audit.manuscript.drafts import Draft, word
from bifurcata._audit.manuscript.equations import aliases, scalars
from bifurcata._audit.manuscript.hypotheses import coefficient
from bifurcata._audit.manuscript.sentences import CONDITION, marks
from bifurcata._audit.manuscript.values import SHORTEST_NEAR, agree
from bifurcata.derive.language.tree import make

#: By type, the words for it and what a claim file writes. A point may be stable and yet no sink.
_TYPES = {
    "sink": ("sink|stable (?:node|focus)|in the open unit dis[kc]", "derived(sink)"),
    "stable": ("(?:locally )?(?:asymptotically )?stable|attracting", "abs(multiplier1) <= 1"),
    "source": ("source|repell(?:[eo]r|ing)|unstable focus", "derived(source)"),
    "saddle": ("saddle", "derived(saddle)"),
    "nonhyperbolic": ("non-? ?hyperbolic", "derived(nonhyperbolic)"),
    "unstable": ("unstable", "(not derived(sink))"),
}
_TYPE = "|".join(f"(?P<{name}>{words})" for name, (words, _) in _TYPES.items())
IF = (
    r",? (?:(?P<iff>if and only if|iff|(?:exactly|precisely) when)"
    r"|if|when(?:ever)?|for(?: every)?|provided(?: that)?):? "
)
_HOLDS = "(?:holds?|is (?:satisfied|true))"
_FOLLOWING = rf"(?:(?P<cases>one|any|either) of )?the following(?: \w+){{0,2}} {_HOLDS}"
_CLAUSE = re.compile(
    rf"(?P<verb>\b(?:is|lie) |^|(?<=, )|(?<=\band ))(?P<always>always |never )?(?:an? )?(?:{_TYPE})\b"
    rf"(?: (?:fixed )?point| node)?(?: of \w+ type)?(?: (?:of )?\([^)⟨]*\))?"
    rf"(?:{IF}(?:{_FOLLOWING}:? ?)?(?P<condition>{CONDITION})?)?"
)
#: Before a clause, these words may hide a hypothesis, deny it, or speak of something else than the point.
_QUALIFIED = re.compile(
    r"(?i)⟨|\b(?:if|when|under|provided|unless|for|case|assum\w*|suppos\w*|conditions?|not?|neither|either"
    r"|orbits?|curves?|cycles?|circle|period\S*|manifold|controlled|called|said|otherwise)\b"
)
#: What ends a subject that is the point.
_SUBJECT = re.compile(
    r"(?:^|[⟧›]|\b(?:[Ii]t|and|point|equilibrium|state|origin|solution))(?: of [^⟨]{1,40})?,? ?$"
)
#: What may stand between two clauses, and after the last.
_BETWEEN = re.compile(r"(?:[ ,]|\b(?:and|while|but|it|or)\b|‹\d+›)*|,? where\b.*| for all [⟦⟧\d, and]+")

_JACOBIAN = re.compile(r"At ‹\d+›[^⟨]* the Jacobian (?:matrix )?is (⟨\d+⟩)")
ROOTS = r"(?:multiplier|eigenvalue|characteristic root)s?"
_LISTED = re.compile(
    rf"\b(?:(?:[Tt]he|[Ii]ts|[Tt]wo) {ROOTS}(?: (?:of|at) [^⟨]{{1,50}}?)? (?:is|are)"
    rf"|(?:with|has)(?: the| two)? {ROOTS}) "
    r"(?P<roots>(?:(?:[⟦⟨]\d+[⟧⟩]|the roots of(?: the characteristic polynomial,)?)(?:,? and |,? |$))+)"
)


def types(context: Context, sentence: str) -> Iterator[Draft]:
    if context.where.on:
        return
    if (kind := next((key for key in _TYPES if key in context.pending), "")) and context.state is not None:
        yield from _case(context, kind, sentence)
    clauses = list(_CLAUSE.finditer(sentence))
    starts, named = [0, *(clause.end() for clause in clauses)], False
    for k, clause in enumerate(clauses):
        before, after = sentence[starts[k] : clause.start()], sentence[clause.end() :]
        after = after[: clauses[k + 1].start() - clause.end()] if clauses[k + 1 :] else after
        context.turn_to(before)
        subject = re.split(r"\b(?:and(?: so)?|Hence|so that) ", _LISTED.sub("", before))[-1]
        plain = not _QUALIFIED.search(_LISTED.sub("", before) if k == 0 else subject) and _BETWEEN.fullmatch(
            after
        )
        # A clause with no verb has the subject of the one before.
        named = bool(_SUBJECT.search(before)) if clause["verb"] else named if k else not clause.start()
        if (
            context.state is not None
            and named
            and all(map(context.points.at, marks(before)[-1:] * before.endswith(("⟧ ", "› "))))
        ):
            found = _classified(context, clause)
            if plain or clause["condition"]:
                yield from doubted(found, "" if plain else "its sentence has words that were not read")


def _classified(context: Context, clause: re.Match[str]) -> Iterator[Draft]:
    kind = next(name for name in _TYPES if clause[name])
    condition = context.reader.condition(clause["condition"]) if clause["condition"] else None
    if not context.block.kind and not (condition and context.is_criterion(condition)):
        return
    if clause["cases"]:
        context.pending[kind] = list(context.premise)
    if condition:
        iff = bool(clause["iff"]) and not clause["cases"]
        for each in _typed(context, kind, clause["condition"], iff=iff):
            # Outside a theorem it is a criterion, and so is meant of every fixed point.
            yield each if context.block.kind else replace(each, where=replace(each.where, state="every"))
    elif not clause["condition"] and not re.search(r"following|\b(?:iff?|when|for)\b", clause[0]):
        fact = word(_TYPES[kind][1])
        if not context.doubt and (clause["always"] != "never " or "stable" not in kind):
            yield context.claim(
                f"{kind} type", None, make("not", fact) if clause["always"] == "never " else fact
            )


def _case(context: Context, kind: str, sentence: str) -> Iterator[Draft]:
    """The next of a list of cases, if the sentence is one."""
    premise = context.pending.pop(kind)
    if re.fullmatch(CONDITION, case := re.sub(r"^or,? |,? or$", "", sentence)):
        context.pending[kind] = context.premise = premise
        yield from _typed(context, kind, case, iff=False)


def _typed(context: Context, kind: str, marked: str, *, iff: bool) -> Iterator[Draft]:
    """On the boundary, the nonlinear terms decide whether a point is stable."""
    decided = iff and "stable" in kind
    fact = word(_TYPES["sink" if decided and kind == "stable" else kind][1])
    for each in context.conditional(f"{kind} type", fact, marked, iff=iff):
        yield replace(each, assume=(*each.assume, *[word("abs(multiplier1) != 1")] * decided))


def jacobian(context: Context, sentence: str) -> Iterator[Draft]:
    """In a theorem, the sentence says at which point it is taken."""
    match, state = _JACOBIAN.match(sentence), context.paper.model.state_names
    known = (
        match and context.block.kind == "theorem" and context.state is not None and not context.where.control
    )
    for statement, index in context.statements(match[1]) if match and known else ():
        for matrix in (m for m in statement.matrices if list(map(len, m)) == [context.n] * context.n):
            for i, j in product(range(context.n), repeat=2):
                entry = coefficient(context.paper.model, i, [int(k == j) for k in range(context.n)])
                cell = replace(statement, sides=(matrix[i][j],))
                yield from context.formula(f"{state[j]} in {state[i]}", entry, cell, index)


def multipliers(context: Context, sentence: str) -> Iterator[Draft]:
    for match in _LISTED.finditer(sentence):
        before = sentence[: match.start("roots")]
        context.turn_to(before)
        earlier = re.sub(r"(?:is|are) ⟨\d+⟩|^⟨\d+⟩", "", _LISTED.sub("", sentence[: match.start()]))
        if context.state is None or _QUALIFIED.search(earlier):
            continue
        used, (listed, _, polynomials) = set(context.reader.used), match["roots"].partition("the roots of")
        found = [
            draft
            for whole, index in context.statements(listed)
            for each in scalars(whole)
            for draft in context.formula("a multiplier", "multiplier", each, index)
        ]
        right = any(_is_right(context, draft) for draft in found)
        near = not right and any(_is_near(context, draft) for draft in found)
        if context.block.kind == "theorem" and not context.where.on:
            context.doubt = context.doubt or "none of its multipliers is this map's" * (
                bool(found[1:]) and not (right or near)
            )
            yield from doubted(found, context.doubt)
        elif near or (right and (context.state or context.block.kind)):
            # Outside a theorem one vouches for the others. Those of the interior point are known by name.
            yield from found
        else:
            context.reader.used = used
        yield from _polynomials(context, polynomials)


def _is_right(context: Context, draft: Draft) -> bool:
    sampler = context.matcher.sampler
    values = sampler.printed(
        draft.where, draft.printed, context.matcher.meanings if not draft.where.state else {}
    )
    roots = [sampler.derived(draft.where, f"multiplier{k + 1}") for k in range(context.n)]
    return any(any(map(agree, values, each)) for each in roots)


def _is_near(context: Context, draft: Draft) -> bool:
    """Whether one edit makes a long formula a multiplier."""
    roots = [f"multiplier{k + 1}" for k in range(context.n)]
    meanings = context.matcher.meanings if not draft.where.state else {}
    long = draft.printed.size >= SHORTEST_NEAR
    return long and bool(context.matcher.sampler.mended(draft.where, draft.printed, meanings, roots))


def _polynomials(context: Context, marked: str) -> Iterator[Draft]:
    """That some multiplier is a root of each."""
    for index in marks(marked):
        equation = context.reader.condition(f"⟨{index}⟩")
        context.reader.used.discard(index)
        unknown = [name for name in aliases([equation] if equation else []) if letter(name.name) == "lambda"]
        if equation and unknown and equation.name == "==":
            found = context.claim("the characteristic equation", None, equation, index)
            yield replace(found, local={unknown[0]: "multiplier"})
