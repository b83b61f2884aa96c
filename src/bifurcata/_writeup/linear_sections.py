"""The sections on the map, its fixed points, their stability and the Taylor coefficients."""

import sympy

from bifurcata._writeup.blocks import Glossary, Matrix, Row, Section, equals
from bifurcata._writeup.content import Content
from bifurcata._writeup.formulas import InOrder
from bifurcata._writeup.rewriting import Substitution
from bifurcata.derive.fixed_points import Case
from bifurcata.derive.short_forms import Shortener, length
from bifurcata.derive.stability import det, multiplier, stability, trace
from bifurcata.derive.steps import Powers, coefficient, monomials
from bifurcata.derive.symbolic import to_sympy
from bifurcata.derive.syntax import canonical, parse
from bifurcata.derive.taylor import mixed_powers

_ZERO = sympy.S.Zero


def as_typed(content: Content, formula: str) -> sympy.Expr:
    """One of the model's formulas, with its shorthands left in."""
    names = {canonical(name): sympy.Symbol(name) for name in content.definition.names}
    return to_sympy(parse(formula), formula, names)


def the_map(content: Content) -> Section:
    section, definition = Section("The map"), content.definition
    section.say("One step of the map is")
    pairs = zip(content.system.state, definition.equations, strict=True)
    section.show(Row(x, (as_typed(content, formula),), "->") for x, formula in pairs)
    if definition.shorthands:
        section.say("where")
        section.define({sympy.Symbol(name): as_typed(content, text) for name, text in definition.shorthands})
    quantities = (*definition.state, *definition.parameters)
    if meanings := tuple((sympy.Symbol(q.name), q.meaning) for q in quantities if q.meaning):
        section.blocks.append(Glossary(meanings))
    if content.kinks:
        section.say(
            "The map has kinks. Its derivatives need not exist, and nothing below applies, where any of these holds:"
        )
        section.show(Row(switch, (_ZERO,)) for switch in map(content.shorthands, content.kinks))
    return section


def solved(content: Content) -> tuple[list[Case], list[sympy.Expr]]:
    """The kinds of fixed point and what was taken to be nonzero, in short forms."""
    points = content.chain.fixed_points
    parts = [(*dict(case.values).values(), *(case.polynomial or case.equations)) for case in points.cases]
    shorten = Shortener(
        content.chain.taylor, [*points.guards, *(e for p in parts for e in p)], interior=False
    )
    guards = [shorten(guard) for guard in points.guards]
    cases = []
    for case in points.cases:
        # A constant such as P = 0 is put into the values that follow it.
        known = Substitution({x: value for x, value in case.values if value.is_Number})
        values = [step._replace(expression=shorten(step.expression)) for step in case.values]
        values = [step._replace(expression=_at_constants(step.expression, known)) for step in values]
        polynomial = tuple(map(shorten, case.polynomial))
        equations = tuple(map(shorten, case.equations)) if not polynomial else ()
        cases.append(Case(tuple(values), case.unknowns, equations, polynomial))
    return cases, guards


def _at_constants(expression: sympy.Expr, known: Substitution) -> sympy.Expr:
    """0^(1 - m) is 0 wherever the map is defined, as in the solver."""
    value = known(expression).replace(lambda e: e.is_Pow and e.base == 0, lambda e: _ZERO)
    return expression if value.has(sympy.zoo, sympy.nan) else value


def fixed_points(content: Content, cases: list[Case], guards: list[sympy.Expr]) -> Section:
    section = Section("Fixed points")
    section.say("A fixed point satisfies")
    pairs = zip(content.system.state, content.definition.equations, strict=True)
    section.show(Row(x, (as_typed(content, formula),)) for x, formula in pairs)
    complete = content.chain.fixed_points.complete
    if all(not case.values and len(case.unknowns) > 1 and case.equations for case in cases):
        section.say(
            "There is none in general." if complete else "No closed form was found for the solutions."
        )
        cases = []
    for number, case in enumerate(cases, 1):
        _case(section, content, case, f"Case {number}. " if len(cases) > 1 else "")
    if guards and (cases or complete):
        short = [equals(guard, 0, "!=") for guard in guards if length(guard) < 12]
        section.say("This assumes {}." if len(short) == len(guards) else "This assumes that", short)
        section.show(Row(guard, (_ZERO,), "!=") for guard in guards if len(short) < len(guards))
    if cases:
        section.say(
            "A solution counts only if it is real and the map is defined there; it may lie outside the model's domain. {}",
            "There are no other fixed points." if complete else "The list is not known to be complete.",
        )
    return section


def _case(section: Section, content: Content, case: Case, label: str) -> None:
    unknowns = list(case.unknowns)
    if case.polynomial:
        x, degree = unknowns[0], len(case.polynomial) - 1
        names = content.notation.letters(" ".join(f"A{k}" for k in range(degree, -1, -1)))
        named = {name: value for name, value in zip(names, case.polynomial, strict=True) if value != 0}
        section.say("{}{} is a root of", label, x)
        terms = [name * x ** (degree - k) for k, name in enumerate(names) if name in named]
        section.show([Row(InOrder(*terms), (_ZERO,))])
        section.say("where")
        section.define(named)
    elif case.equations:
        section.say(
            "{}{} " + ("solves the reduced equation" if len(unknowns) == 1 else "solve"), label, unknowns
        )
        section.show(Row(equation, (_ZERO,)) for equation in case.equations)
    elif unknowns:
        section.say("{}Any value of {} will do, so these fixed points are not isolated.", label, unknowns)
    if case.values:
        section.say("Then" if unknowns else f"{label}In closed form,")
        section.show(Row(x, (value,)) for x, value in case.values)


def jacobian(content: Content) -> Section:
    section = Section("Jacobian")
    (name,) = content.notation.letters("J")
    entries = {symbol: value for symbol, value in content.general.items() if value != 0}
    _factors(section, content, early=True)
    section.say("The Jacobian is")
    section.blocks.append(Matrix(name, content.jacobian.applyfunc(lambda a: a if a in entries else _ZERO)))
    if entries:
        section.say("with, at any point,")
        section.define({symbol: content.shorthands(value) for symbol, value in entries.items()})
    if short := {s: content.shorthands(content.steps[s]) for s in entries if content.steps[s] != entries[s]}:
        section.say("At an interior fixed point, the fixed-point equations shorten these to")
        section.define(short)
    if content.shorten.uses_fixed_point:
        section.say(
            "From here on, every formula is for an interior fixed point: one at which no coordinate is zero. "
            "The short forms also assume that no parameter is zero."
        )
    return section


def _factors(section: Section, content: Content, *, early: bool) -> None:
    """Define the named factors before the Jacobian if it uses any, and else with the Taylor coefficients."""
    factors, written = content.stages["factors"], content.shorthands
    entries = [*content.general.values(), *(content.steps[a] for a in content.general)]
    shown = {symbol: written(value) for symbol, value in factors.items() if written(symbol) == symbol}
    if shown and early == any(not entry.free_symbols.isdisjoint(shown) for entry in entries):
        section.say("What recurs has a name:")
        section.define(shown)


def conditions(content: Content) -> Section:
    section, n = Section("Stability"), content.n
    if n == 1:
        a = content.jacobian[0, 0]
        section.say(
            "The multiplier is {}. The fixed point is a sink if {} and a source if {}.",
            a,
            *(equals(sympy.Abs(a), 1, sign) for sign in "<>"),
        )
        return section
    found, steps = stability(n), dict(content.stages["stability"])
    (name,) = content.notation.letters("J")
    terms = sorted(found.polynomial.args, key=lambda term: -sympy.degree(term, multiplier))
    section.say("The multipliers are the roots of the characteristic polynomial,")
    section.show([Row(InOrder(*terms), (_ZERO,))])
    jury = {symbol: steps.pop(symbol) for symbol in found.conditions}
    if n == 2:
        section.say("The trace and the determinant of {} are", name)
        section.show(Row(symbol, (steps[symbol], *_in_full(content, symbol))) for symbol in (trace, det))
    else:
        table = {symbol: steps.pop(symbol) for symbol in list(steps) if symbol.name.startswith("b")}
        section.say("Its coefficients and the determinant follow from traces by Newton's identities:")
        section.show(Row(symbol, (_trace_of_power(name, value),)) for symbol, value in steps.items())
        section.say("The rows of Jury's table are")
        section.define(table)
    section.say(
        "All multipliers lie inside the unit circle, which makes the fixed point a sink, if and only if these are all positive (Jury's conditions):"
    )
    section.define(jury)
    first, second, *rest = (equals(symbol, 0) for symbol in jury)
    section.say("A multiplier is 1 where {}, and -1 where {}.", first, second)
    if n == 2:
        inside = equals(sympy.Abs(trace), 2, "<")
        section.say("A complex pair lies on the unit circle where {} and {}.", rest[0], inside)
    return section


def _in_full(content: Content, symbol: sympy.Symbol) -> list[sympy.Expr]:
    """The trace or the determinant in the model's symbols, if that is short."""
    whole = content.chain.steps[symbol].xreplace({a: content.long[a] for a in content.jacobian})
    short = content.written_out(content.shorten(whole)) if length(whole) < 300 else whole
    return [content.shorthands(short)] if length(short) <= 45 and short != content.steps[symbol] else []


def _trace_of_power(name: sympy.Symbol, value: sympy.Expr) -> sympy.Expr:
    return sympy.Function("tr")(name ** value.arg.args[1]) if isinstance(value, sympy.Trace) else value


def taylor(content: Content) -> Section:
    section, n, state = Section("Taylor coefficients"), content.n, list(content.system.state)
    offsets = content.notation.letters({1: "X", 2: "X Y"}.get(n) or " ".join(f"X{i + 1}" for i in range(n)))
    ending = " To third order the map is" * (n <= 2)
    section.say("Let {} be the offset{} of {} from the fixed point.{}", offsets, "s" * (n > 1), state, ending)
    if n <= 2:
        section.show(
            Row(offsets[i], (_series(content, i, offsets, monomials(n, [1, 2, 3])),), "->") for i in range(n)
        )
    else:
        powers = (2, 1, *[0] * (n - 2))
        section.say(
            "The index of a coefficient lists the powers of the offsets: {} belongs to {} in the equation for {}.",
            coefficient(0, powers),
            offsets[0] ** 2 * offsets[1],
            state[0],
        )
    _factors(section, content, early=False)
    nonlinear = {s: value for s, value in content.stages["taylor"].items() if s not in content.general}
    _coefficients(section, content, nonlinear, "The nonlinear coefficients")
    if content.parameter is not None:
        (mu,) = content.notation.letters("mu")
        reason = " (the default; any other can be asked for)" * content.chosen
        section.say(
            "The bifurcation parameter is {}{}. Let {} be its offset, and add a last digit to the index for the power of {}.",
            content.parameter,
            reason,
            mu,
            mu,
        )
        if n <= 2:
            section.say(
                "With the origin held still, the map gains these terms, and others that play no part:"
            )
            for_each = [_series(content, i, [*offsets, mu], mixed_powers(n)) for i in range(n)]
            section.show(
                Row(x, (series,), ":") for x, series in zip(offsets, for_each, strict=True) if series.args
            )
        _coefficients(section, content, content.stages["mixed"], "The mixed coefficients")
    if content.synonyms:
        section.say(
            "The paper has a second name for some of them: {}.",
            [equals(*pair) for pair in content.synonyms.items()],
        )
    return section


def _series(content: Content, equation: int, offsets: list[sympy.Symbol], powers: list[Powers]) -> sympy.Expr:
    terms = ((coefficient(equation, p), sympy.Mul(*map(pow, offsets, p))) for p in powers)
    return InOrder(*(symbol * monomial for symbol, monomial in terms if content.steps[symbol] != 0))


def _coefficients(
    section: Section, content: Content, steps: dict[sympy.Symbol, sympy.Expr], what: str
) -> None:
    shown = {symbol: content.shorthands(value) for symbol, value in steps.items() if value != 0}
    remark = "are" if len(shown) == len(steps) else "that are not zero are" if shown else "are all zero."
    section.say(f"{what} {remark}")
    section.define(shown)
