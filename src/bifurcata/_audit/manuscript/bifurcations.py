"""Sentences on where a fixed point bifurcates, on the cases that are left out, and on the direction."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bifurcata._audit.manuscript import reductions
from bifurcata._audit.manuscript.conditions import conjuncts, joined
from bifurcata._audit.manuscript.context import UNREAD_HYPOTHESIS, Context, all_of
from bifurcata._audit.manuscript.drafts import OFFSET, Draft, compared, word
from bifurcata._audit.manuscript.passages import DENIED, bifurcation_in
from bifurcata._audit.manuscript.sentences import CONDITION, marks
from bifurcata._audit.manuscript.topics import HAPPENS
from bifurcata.derive.language.tree import Node, make, number

_PAIR = "neimark-sacker"
_NOT_RESONANT = all_of(f"multiplier1^{k} != 1" for k in (3, 4))
_HAS = re.compile(
    rf"(?:At|Where) (?P<condition>{CONDITION}), .{{0,40}}has "
    r"(?:the multiplier ⟦(?P<real>\d+)⟧$|complex multipliers on the unit circle(?:, with (?P<sum>⟨\d+⟩))?)"
)
_UNDERGOES = re.compile(
    r"[^⟨]*?(?:(?:undergoes|experiences|exhibits) an? (?P<kind>[^⟨]{3,45}?) bifurcation"
    r"|\ban? (?P<occurring>[^⟨]{3,45}?) bifurcation(?: of ‹\d+›)? (?:occurs|takes place))"
    r"(?P<where>[^⟨]*?)"
    r"(?: (?:at|when|if|for|as) (?:(?P<value>⟨\d+⟩)|(?:the parameter )?[⟦‹](?P<vary>\d+). "
    r"(?:(?:passes|increases|decreases) through|crosses|varies in [ \w]+ of)"
    r"(?: the critical value)? [⟦‹](?P<critical>\d+).))?"
    r"(?P<rest>$|[,:] .*)"
)
#: Outside a theorem: a test for a bifurcation, in derived quantities.
_TESTED = re.compile(
    rf"(?:(?:multiplier is 1|(?<=, and )⟦(?P<real>\d+)⟧|(?P<pair>pair lies on the unit circle)) where"
    rf"|^Suppose that) (?P<condition>{CONDITION})"
)
_RESONANCE = re.compile(rf"1:(\d), where ({CONDITION})")
_DEGENERATE = re.compile(rf"Exclude(?: also)? the degenerate case in which ({CONDITION})$")
_DIRECTION = re.compile(
    r"(?:(?<!if the )(?:bifurcation|flip|^[Ii]t) is|,? and) (?:always )?(?P<kind>\w+critical)"
    r"(?:, with (?P<sign>⟨\d+⟩),)?"
    rf"(?: (?:if|when) (?P<condition>{CONDITION}))?(?=$|, and | and (?:the |\w+critical))"
)
_ALWAYS = re.compile(r"For all such parameters (⟨\d+⟩), so")
_ORBIT = r"(?:(?:invariant |closed ){1,2}(?:curve|circle)|period-(?:2|two) \w+|\w+ of period two|2-cycle|one)"
_FATE = re.compile(
    rf"(?:^|and )(?:an? |the )(?:unique )?(?:asymptotically )?"
    rf"(?P<before>attracting|repelling|(?:un)?stable) {_ORBIT}"
    rf" (?:bifurcates|exists|appears|emerges|is born)[^⟨]*?(?: for (?P<side>⟨\d+⟩)[^⟨]*)?$"
    rf"|^the {_ORBIT}[^⟨,]* (?:is|are) (?P<after>attracting|repelling|(?:un)?stable)$"
)
_DEPENDS = re.compile(
    rf"(?:^[Tt]he {_ORBIT}[^⟨,]*(?:⟨\d+⟩)? (?:is|are)|⟩,? and(?: it is| they are)?) "
    rf"(?P<after>attracting|repelling|(?:un)?stable) (?:if|when) (?P<condition>{CONDITION})(?=$|,? and )"
)
_NOT_A_ROOT = re.compile(
    rf"⟨(?P<power>\d+)⟩,? (?:for(?: all)? )?(?:⟨\d+⟩ )?(?:provided(?: that)?|if(?: and only if)?|when) "
    rf"(?P<condition>{CONDITION})$"
)
_POWER = re.compile(r"\\(?:lambda|mu)(?:_\{[\d, ]+\})?\^\{?[jkmn]\}?(?:\([^()]*\))? *\\neq? *1(?![\d.])")
_OTHERS_INSIDE = re.compile(r"(?:‹\d+› is a sink (?:just|for small)|one of the two is a sink)")
_SINK_SIDE = re.compile(r"is a sink for small ⟦\d+⟧ with (⟨\d+⟩)")


def read(context: Context, sentence: str) -> Iterator[Draft]:
    if context.state is None or context.where.second:
        return
    if not context.block.kind:
        yield from _tests(context, sentence)
    elif match := _HAS.match(sentence):
        yield from _with_multiplier(context, match)
    elif (match := _UNDERGOES.match(sentence)) and not DENIED.search(sentence):
        yield from _undergoes(context, match)
        sentence = match["rest"].lstrip(",: ")
    elif not context.where.on and context.topic.bifurcation and HAPPENS.search(sentence):
        context.where = replace(context.where, on=context.topic.bifurcation)
        context.doubt = context.doubt or UNREAD_HYPOTHESIS
    if context.where.on and context.point not in context.points.special:
        yield from _direction(context, sentence)
        yield from _exclusions(context, sentence) if context.block.kind else ()
    match = _NOT_A_ROOT.search(sentence) if context.where.on == _PAIR and context.n == 2 else None
    if match and _POWER.search(context.text(match["power"])) and context.matcher.is_met(context.where):
        yield from context.conditional("non-resonance", _NOT_RESONANT, match["condition"])


def _with_multiplier(context: Context, match: re.Match[str]) -> Iterator[Draft]:
    real = context.text(match["real"]) if match["real"] else ""
    at_one = "fold" if "fold" in context.block.title.lower() or not context.state else "transcritical"
    on = {"": _PAIR, "-1": "flip", "1": at_one}.get(real)
    if not (condition := context.reader.condition(match["condition"])) or condition.kind == "or":
        return
    if on:
        context.letters = reductions.letters(on)
        yield from _located(context, on, list(conjuncts(condition)), given=match[0].startswith("At"))
        yield from _sum(context, match["sum"] or "")
    elif value := context.reader.formula(real, int(match["real"])):
        yield _along(context, conjuncts(condition)[0], compared(word("multiplier"), "==", value))


def _sum(context: Context, marked: str) -> Iterator[Draft]:
    for each in context.equations("λ + conj(λ)", marked):
        names = (node.meaning for node in (each.quantity or each.printed).walk() if node.kind == "alias")
        pair = {name: f"{'conj' * name.name.endswith('bar')}(derived(critical))" for name in names}
        yield replace(each, local=pair)


def _undergoes(context: Context, match: re.Match[str]) -> Iterator[Draft]:
    words = match["kind"] or match["occurring"]
    context.turn_to(match.string[: match.end("where")])
    if not (on := bifurcation_in(words)) or context.state is None:
        return
    on = "fold" if on == "transcritical" and not context.state else on
    hypotheses, context.premise = [*context.assume, *context.premise], []
    context.assume = [test for test in hypotheses if not _is_value(context, test)]
    values: list[Node] = []
    if match["value"]:
        values = context.supposed(match["value"]) or []
    elif match["vary"]:
        sides = [
            context.reader.formula(context.text(match[key]), int(match[key])) for key in ("vary", "critical")
        ]
        values = [compared(sides[0], "==", sides[1])] if sides[0] and sides[1] else []
    if not values or all(context.matcher.is_name_only(test.children[1]) for test in values):
        values = [test for test in hypotheses if _is_value(context, test)] + values
    context.assume += [test for test in values if test.name != "=="]
    yield from _located(context, on, [test for test in values if _is_value(context, test)][:1], given=True)
    own = [test for test in hypotheses if test.name == "!="]
    if on == _PAIR and own and not context.has_exceptions:
        # A theorem that leaves out some values means to leave out all that it must.
        yield context.claim("non-resonance", None, _NOT_RESONANT)
    if kind := re.search(r"(?:super|sub)critical", words):
        yield from _criticality(context, kind[0])


def _is_value(context: Context, test: Node) -> bool:
    """Whether a test gives a parameter a value."""
    left = test.children[0]
    return test.name == "==" and left.kind == "input" and left.name in context.paper.model.parameter_names


def _located(context: Context, on: str, equations: list[Node], *, given: bool) -> Iterator[Draft]:
    """The parameter's value and the state there if they are `given`, or else an equation for the locus.

    Either singles out one root for all that follows.
    """
    first = equations[0] if equations else None
    given = given and first is not None and _is_value(context, first)
    vary = first.children[0].name if first and given else context.where.vary
    context.where = replace(context.where, on=on, vary=vary)
    if not first or first.name != "==" or context.matcher.is_name_only(first.children[1]):
        return
    if context.point in context.points.special:
        fixed = (f"next({x}) == {x}" for x in context.paper.model.state_names)
        yield _along(context, first, all_of([*fixed, "derived(nonhyperbolic)"]))
        return
    values = [each for each in equations if given and each.name == "=="]
    for test in values:
        # The other values say which root is meant. Of several points with one name, each has its own.
        name, value = test.children
        found = context.claim(f"{name} at the {on} bifurcation", name, value)
        yield _of_one(
            replace(found, assume=(*found.assume, *(other for other in values if other is not test)))
        )
    if not given and on == "fold" and context.state:
        # A square root cannot be followed to its fold along an equation.
        yield context.claim("fold bifurcation", None, first)
    elif not given or (on == _PAIR and any(test.name != "!=" for test in context.assume)):
        found = _along(context, first, word("derived(nonhyperbolic)"))
        yield _of_one(replace(found, assume=(*found.assume, *values[1:]))) if given else found
    context.assume = [*context.assume, first, *values[1:]]


def _of_one(draft: Draft) -> Draft:
    return replace(draft, where=replace(draft.where, state="")) if draft.where.state == "every" else draft


def _along(context: Context, equation: Node, fact: Node) -> Draft:
    """That something holds wherever an equation and the hypotheses do."""
    found = context.claim(f"{context.where.on or 'a'} bifurcation", None, fact)
    # Where the bifurcation is known, the equation may be solved for another name than it gives.
    gives = _is_value(context, equation) and (context.point in context.points.special or not context.where.on)
    vary = equation.children[0].name if gives else context.where.vary
    return replace(found, where=replace(found.where, on="", vary=vary), locus=equation)


def _tests(context: Context, sentence: str) -> Iterator[Draft]:
    where = context.where
    for match in _TESTED.finditer(sentence):
        real = {"-1": "flip", "1": "fold"}.get(context.text(match["real"]), "") if match["real"] else "fold"
        on = where.on if match[0].startswith("Suppose") else _PAIR if match["pair"] else real
        condition = context.reader.condition(match["condition"])
        context.reader.used.difference_update(marks(match["condition"]))
        context.where = replace(where, on=on)
        tests = conjuncts(condition) if condition else ()
        if not (on and condition and tests[0].name == "==" and context.is_criterion(condition)):
            continue
        if context.matcher.is_met(context.where) and all(test.name != "!=" for test in tests):
            yield context.claim(f"the test for a {on} bifurcation", None, condition)
            if tests[1:]:
                yield replace(_along(context, tests[0], word("derived(nonhyperbolic)")), assume=tests[1:])
    context.where = where


def _exclusions(context: Context, sentence: str) -> Iterator[Draft]:
    for order, marked in _RESONANCE.findall(sentence):
        resonant = compared(
            word(f"derived(critical)^{order}" if context.n > 2 else f"multiplier^{order}"), "==", number(1)
        )
        yield from context.conditional(f"resonance 1:{order}", resonant, marked, iff=True)
        context.pending.setdefault("excluded", []).extend(filter(None, [context.reader.condition(marked)]))
    others = context.matcher.sampler.others(context.where)
    if (match := _DEGENERATE.match(sentence)) and (case := context.reader.condition(match[1])):
        context.pending.setdefault("excluded", []).append(case)
        context.excluded_at = context.index
        if others:
            yield reductions.generic(context, all_of(f"abs(derived({name})) != 1" for name in others))
    if _OTHERS_INSIDE.match(sentence) and context.premise and others:
        condition, context.premise = joined("and", context.premise), []
        found = context.claim("the other multipliers", word(f"abs(derived({others[0]})) < 1"), condition)
        yield replace(found, assume=(*found.assume, *reductions.outside_the_excluded(context)))
    if match := _SINK_SIDE.search(sentence):
        inside = word(f"derived(crossing_speed)*{OFFSET} < 0")
        yield from context.conditional("the stable side", inside, match[1], iff=True)


def _direction(context: Context, sentence: str) -> Iterator[Draft]:
    if context.where.on not in ("flip", _PAIR):
        return
    for told in _DIRECTION.finditer(sentence):
        always = _ALWAYS.match(sentence)
        marked = told["sign"] or (always[1] if always else "")
        if sign := context.reader.condition(marked):
            stated = sign if always else make("implies", word(f"derived({told['kind']})"), sign)
            yield context.claim("the sign", None, stated, marks(marked)[0])
        yield from _criticality(context, told["kind"], told["condition"] or "")
    for told in _DEPENDS.finditer(sentence) if _DEPENDS.match(sentence) else ():
        if condition := context.reader.condition(told["condition"]):
            yield from _stated(context, _fate(context, told["after"]), condition, marks(told[0])[-1])
    if not _DIRECTION.search(sentence) and (match := _FATE.search(sentence)):
        facts = [_fate(context, match["before"] or match["after"])]
        side = context.reader.condition(match["side"]) if match["side"] else None
        if side and side.name in "<>" and side.children[0].name == context.where.vary:
            facts.append(word("derived(above)" if side.name == ">" else "derived(below)"))
        if facts[1:] and not all(map(context.has_a_value, context.premise)):
            # Whatever the coefficient is that decides, the orbit's stability decides its side.
            context.premise, facts = (
                [word(f"derived({_criticality_of(match['before'] or match['after'])})")],
                facts[1:],
            )
        yield from _stated(context, joined("and", facts), None)


def _criticality_of(told: str) -> str:
    return "supercritical" if told in ("attracting", "stable") else "subcritical"


def _fate(context: Context, told: str) -> Node:
    """An orbit may also be unstable because of another multiplier."""
    kind, others = _criticality_of(told), context.matcher.sampler.others(context.where)[:1]
    outside = (f" or abs(derived({name})) > 1" for name in others if kind == "subcritical")
    return word(f"(derived({kind}){''.join(outside)})")


def _criticality(context: Context, kind: str, marked: str = "") -> Iterator[Draft]:
    condition = context.reader.condition(marked) if marked else None
    if (condition or not marked) and context.where.on in ("flip", _PAIR):
        yield from _stated(context, word(f"derived({kind})"), condition, *marks(marked)[:1])


def _stated(
    context: Context, fact: Node, condition: Node | None, index: int | None = None
) -> Iterator[Draft]:
    """Outside a theorem, only a criterion is read."""
    premise, context.premise = context.premise, []
    conditions = [*premise, *filter(None, [condition])]
    if context.block.kind or (conditions and all(map(context.is_criterion, conditions))):
        printed = make("implies", joined("and", conditions), fact) if conditions else fact
        found = context.claim("direction", None, printed, index)
        if context.block.kind or context.matcher.is_met(found.where):
            yield found
    context.premise = premise
