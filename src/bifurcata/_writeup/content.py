"""The definitions that a write-up shows: a model's chain in short forms, less what does not apply."""

from functools import cached_property

import sympy

from bifurcata._errors import BifurcataError, unknown
from bifurcata._writeup.notation import Notation
from bifurcata._writeup.rewriting import AwayFromKinks, Shorthands, Substitution, name_recurring, nodes
from bifurcata.derive import algebra, flip, kinks, neimark_sacker
from bifurcata.derive.chain import Chain
from bifurcata.derive.definition import Definition
from bifurcata.derive.paper_names import Term, paper_names
from bifurcata.derive.short_forms import Shortener, length
from bifurcata.derive.steps import Derived, Step, coefficient, jacobian, monomials

#: With more coefficients than this, only the Jacobian's are searched for short forms.
_MAX_SEARCHED = 150
#: A Jacobian entry up to this length is written out, with no named factors.
_MAX_WRITTEN_OUT = 45


class Content:
    """`stages` holds the definitions in order, in `Derived` symbols; `notation` says what these are called."""

    def __init__(
        self, definition: Definition, parameter: str | None, paper: str | None, interior: bool
    ) -> None:
        self.definition = definition
        self.paper = paper
        self.terms = _paper_terms(definition, paper)
        self.chosen = parameter is None
        self.chain = Chain(definition, _parameter(definition, parameter, self.terms))
        self.parameter = None if self.chain.parameter is None else sympy.Symbol(self.chain.parameter)
        self.system = self.chain.system
        self.n = len(self.system.state)
        self.jacobian = jacobian(self.n)
        self.stages: dict[str, dict[sympy.Symbol, sympy.Expr]] = {}
        #: Why a stage is missing.
        self.omitted: dict[str, str] = {}
        self._taylor(interior and self._has_interior())
        self._generic()
        self.steps = {symbol: value for stage in self.stages.values() for symbol, value in stage.items()}
        self.notation = Notation(definition)
        #: Other names for the same symbols: the paper's second ones, and ours.
        self.aliases: dict[str, sympy.Symbol] = {}
        self._name()

    @cached_property
    def kinks(self) -> list[sympy.Expr]:
        """What is zero at a kink."""
        found = (kinks.as_pick(e)[0] for e in nodes(self.system.equations) if isinstance(e, kinks.Kinked))
        return [switch for switch in dict.fromkeys(found) if switch.has(*self.system.state, *self.varied)]

    @property
    def varied(self) -> tuple[sympy.Symbol, ...]:
        return () if self.parameter is None else (self.parameter,)

    @cached_property
    def sums(self) -> list[sympy.Expr]:
        """Differences as the model has them, and 1 - b for a parameter that is at most 1."""
        taylor = self.chain.taylor
        found = [1 - sympy.Symbol(q.name) for q in self.definition.parameters if q.max == 1]
        for node in nodes([*taylor.equations, *self.system.equations]):
            if node.is_Add and len(node.args) == 2 and -node not in found and len(found) < 50:
                found.append(node)
        return found

    @cached_property
    def shorthands(self) -> Substitution:
        """Writes a formula with the model's shorthands."""
        names: dict[sympy.Expr, sympy.Expr] = {}
        for name, value in self.chain.taylor.factors:
            names[sympy.exp(self.written_out(value.args[0]))] = name
        own = [Step(name, value) for name, value in self.system.shorthands if value.args]
        return Shorthands([*own, *(Step(name, value.xreplace(names)) for name, value in own)])

    def written_out(self, expression: sympy.Expr) -> sympy.Expr:
        """An expression with no named factors."""
        return algebra.merge_powers(self._factors(expression), self.system.state)

    def readable(self, expression: sympy.Expr) -> sympy.Expr:
        """An expression with no named factors, if that is short."""
        return self.written_out(expression) if self._is_readable(expression) else expression

    def _is_readable(self, expression: sympy.Expr) -> bool:
        return self._length(expression) <= _MAX_WRITTEN_OUT

    def _length(self, expression: sympy.Expr) -> float:
        return length(self._factors(expression))

    def _has_interior(self) -> bool:
        return any(all(value != 0 for _, value in case.values) for case in self.chain.fixed_points.cases)

    def _taylor(self, interior: bool) -> None:
        smooth, taylor = AwayFromKinks({}), self.chain.taylor
        constant = {coefficient(i, (0,) * self.n) for i in range(self.n)}
        stages = {stage: self.chain.stages[stage] for stage in ("taylor", "mixed")[: 1 + len(self.varied)]}
        long = {s: smooth(value) for stage in stages.values() for s, value in stage if s not in constant}
        nonzero = [symbol for symbol, value in long.items() if value != 0]
        searched = nonzero if len(nonzero) <= _MAX_SEARCHED else list(self.jacobian)
        self.shorten = Shortener(taylor, [long[symbol] for symbol in searched], interior=interior)
        anywhere = Shortener(taylor, [long[symbol] for symbol in self.jacobian], interior=False)
        factors = dict([*self.shorten.names, *taylor.factors])
        exponents = {s * value: s * name for name, value in self.shorten.names for s in (1, -1)}
        factors |= {
            name: sympy.exp(value.args[0].xreplace(exponents), evaluate=False)
            for name, value in taylor.factors
        }
        self._factors = Substitution(factors, deep=True)

        short = {s: self.shorten(v) if s in searched else self.shorten.roughly(v) for s, v in long.items()}
        general = {symbol: self.readable(anywhere(long[symbol])) for symbol in self.jacobian}
        short |= {a: min(general[a], self.readable(short[a]), key=self._length) for a in general}
        forms = [*short.values(), *(value for a, value in general.items() if value != short[a])]
        plain = {value for a in general for value in (general[a], short[a]) if self._is_readable(value)}
        unnamed = [value for value in forms if value not in plain]
        recurring, renamed = name_recurring(unnamed)
        new = dict(zip(unnamed, renamed, strict=True))
        short = {symbol: new.get(value, value) for symbol, value in short.items()}
        #: The Jacobian's entries at any point.
        self.general = {symbol: new.get(value, value) for symbol, value in general.items()}
        self.long = long
        factors.update(recurring)
        used = {node for node in nodes([*short.values(), *self.general.values()]) if node.is_Symbol}
        for symbol in reversed(factors):
            used |= factors[symbol].free_symbols if symbol in used else set()
        self.stages["factors"] = {symbol: value for symbol, value in factors.items() if symbol in used}
        for name, stage in stages.items():
            self.stages[name] = {symbol: short[symbol] for symbol, _ in stage if symbol in short}

    def _generic(self) -> None:
        """Take over the steps that are the same for every model, without the terms that vanish."""
        known = {s: v for stage in self.stages.values() for s, v in stage.items() if v == 0}
        missing = set() if self.varied else {symbol for symbol, _ in self.chain.stages["mixed"]}
        if self.n == 2:
            a12, a21 = self.jacobian[0, 1], self.jacobian[1, 0]
            if a12 in known or a21 in known:
                self.omitted["neimark_sacker"] = "the Jacobian is triangular, so its multipliers are real"
            if a12 in known:
                self.omitted["flip"] = "a12 = 0 makes the change of coordinates singular"
        inlined = {*flip.T[0, :], *neimark_sacker.T.diagonal()}
        # The columns of the flip's matrix differ by μ₂ + 1 in their second entries only.
        determinant = {flip.T.det(): flip.T[0, 0] * (1 + flip.mu2)}
        for name, stage in list(self.chain.stages.items())[3:]:
            if name in self.omitted:
                continue
            self.stages[name] = {}
            for symbol, value in stage:
                value = Substitution(known)(Substitution(determinant)(value))
                if not missing.isdisjoint(value.free_symbols):
                    missing.add(symbol)
                    continue
                self.stages[name][symbol] = value
                if value == 0 or symbol in inlined or (name == "drift" and value.is_Symbol):
                    known[symbol] = value

    def _name(self) -> None:
        theirs: dict[sympy.Symbol, str] = {}
        for name, term in self.terms.items():
            if term.parameter in (None, self.chain.parameter):
                self.aliases[name] = coefficient(term.equation, term.powers)
                theirs.setdefault(self.aliases[name], name)
        self.notation.add(theirs)
        #: The paper's second names.
        self.synonyms = {Derived(f"paper {k}"): s for k, s in self.aliases.items() if theirs[s] != k}
        self.notation.add({symbol: symbol.name.removeprefix("paper ") for symbol in self.synonyms})
        joint = "_" * (self.n > 9)
        ours = {symbol: symbol.name for symbol in self.steps}
        for i, j in ((i, j) for i in range(self.n) for j in range(self.n)):
            ours[coefficient(i, monomials(self.n, [1])[j])] = f"a{i + 1}{joint}{j + 1}"
        self.notation.add({symbol: name for symbol, name in ours.items() if symbol not in theirs})
        for symbol, name in ours.items():
            self.aliases.setdefault(name, symbol)
            self.aliases.setdefault(symbol.name, symbol)


def _paper_terms(definition: Definition, paper: str | None) -> dict[str, Term]:
    if paper is None:
        return {}
    papers = paper_names(definition)
    if not papers:
        raise BifurcataError(f"no paper's names are known for the coefficients of {definition.name}")
    if not isinstance(paper, str) or paper not in papers:
        raise unknown("paper", paper, papers)
    return papers[paper]


def _parameter(definition: Definition, name: str | None, terms: dict[str, Term]) -> str | None:
    """The parameter asked for, else the paper's, else the first that the map depends on."""
    if name is not None:
        return definition.parameter(name).name
    used = {node.name for node in nodes(Chain(definition).system.equations) if node.is_Symbol}
    candidates = [*(term.parameter for term in terms.values()), *definition.parameter_names]
    return next((candidate for candidate in candidates if candidate in used), None)
