"""Give each name in a claim its meaning.

A name is looked up among the model's own, then the claim file's shorthands and symbols, then earlier
claims, and last the derived names, which `derived(…)` reaches whatever hides them.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from bifurcata._audit.claims import hints, terms, vectors
from bifurcata._audit.claims.codimension_two import Degeneracy
from bifurcata._audit.claims.records import Claim, Setting
from bifurcata._audit.claims.system import System, coefficient_symbol, generic, shorthand_symbol
from bifurcata._audit.claims.terms import ANY_MULTIPLIER, LIMITS
from bifurcata._audit.claims.vocabulary import Vocabulary
from bifurcata._errors import BifurcataError, suggestion
from bifurcata.derive.language.latex import is_latex
from bifurcata.derive.language.syntax import Declared, FormulaError, canonical
from bifurcata.derive.language.tree import CONNECTIVES, Node, make
from bifurcata.derive.model.document import Document, Place
from bifurcata.derive.model.formulas import resolve
from bifurcata.derive.normal_forms.kinds import Kind
from bifurcata.derive.steps import Derived

MAX_ORDER = 6
MAX_DEPTH = 100
#: With its names written out. Each distinct part of a formula is computed once, but not so a condition's.
MAX_SIZE, _MAX_CONDITIONS = 10_000_000, 2_000
MAX_SHIFTS = 3

_CONSTANTS = {"pi": "pi", "π": "pi", "e": "e", "i": "i"}


@dataclass
class Scope:
    """The names that one claim can use. `define` holds each shorthand's text and its place in the file."""

    document: Document
    system: System
    kind: Kind | None = None
    define: Mapping[str, tuple[str, Place]] = field(default_factory=dict)
    symbols: tuple[str, ...] = ()
    #: Whether the locus is given by an equation, which may be that of either bifurcation.
    on_equation: bool = False
    #: The earlier claims that have a quantity, and the setting that they must fit.
    earlier: Mapping[str, Claim] = field(default_factory=dict)
    setting: Setting | None = None
    degeneracy: Degeneracy | None = None
    _defined: dict[str, Node | None] = field(default_factory=dict)

    def read(self, text: str, logical: bool | None = None) -> Node:
        """Parse a formula or a condition; `logical` says which of the two it must be."""
        term = self._read(text, logical)
        if vectors.is_array(term):
            raise BifurcataError("expected a number, not a vector or a matrix; use inner(u, v) or u == v")
        return term

    def _read(self, text: str, logical: bool | None = None) -> Node:
        tree, _ = self._parsed(text)
        term = self._term(tree, text, logical, built_in=False)
        if _shifts(term) > MAX_SHIFTS:
            raise BifurcataError(f"diff and subs are nested more than {MAX_SHIFTS} deep")
        return term

    def plain(self, text: str) -> str:
        """The text without LaTeX, and with every product's sign."""
        return self._parsed(text)[1]

    def _parsed(self, text: str) -> tuple[Node, str]:
        state, own = self.system.model.state_names, self.system.definition.names
        hints.refuse_stars(text, state)
        given = Declared((*own, *self.define, *self.symbols, *self.earlier))
        # \beta is the model's β before it is the derived beta.
        hidden = given.matches if is_latex(text) else given.__contains__
        derived = (name for name in self.vocabulary.names if not hidden(name))
        at_rest = self.setting is None or self.setting.state != "any"
        try:
            return terms.read(text, (*given.names, *derived), state, at_rest=at_rest)
        except FormulaError as error:
            raise hints.explained(error) from None

    def _term(self, node: Node, text: str, logical: bool | None, built_in: bool) -> Node:
        try:
            if node.kind == "indexed":
                node = _at_its_time(node, self.system.model.state_names)
            if node.kind == "name":
                term = self._derived(node.name) if built_in else self._name(node, text)
            elif node.kind == "call" and node.name in ("coeff", "next", "derived"):
                term = self._special(node, text)
            else:
                inner = node.kind in (*CONNECTIVES, "not")
                children = [
                    self._term(child, text, inner or (node.operation == "if" and not k), built_in)
                    for k, child in enumerate(node.children)
                ]
                term = make(node.kind, *children, name=node.name)
                if node.kind == "call" and node.name in ("diff", "subs") and children[1].kind != "input":
                    raise _Refusal(f"the second argument of {node.name} is a state variable or a parameter")
                if term.name in LIMITS and children[0].name not in self.system.model.state_names:
                    raise _Refusal(f"the argument of {node.name} is a state variable")
                term = self._taken_apart(term)
                if term.kind == "compare" and ANY_MULTIPLIER in term.reach():
                    some = make("or", *terms.by_rank(term, ANY_MULTIPLIER, self.system.n))
                    term = make("claim", name=f"({term})", meaning=some)
            if logical is not None and term.logical != logical:
                wanted = "a condition, such as det < 1" if logical else "a formula, not a condition"
                wanted += "; give only the right side" * (node.name == "==" and not logical)
                raise _Refusal(f"expected {wanted}")
            if term.depth > MAX_DEPTH or term.size > MAX_SIZE or _conditions(term) > _MAX_CONDITIONS:
                limit = f"{MAX_SIZE} terms, {_MAX_CONDITIONS} conditions or {MAX_DEPTH} levels"
                raise _Refusal(f"with its names written out, the formula has over {limit}")
        except _Refusal as refusal:
            raise FormulaError(str(refusal), text, node.position) from None
        return term

    def _taken_apart(self, term: Node) -> Node:
        try:
            return vectors.taken_apart(term, self.system)
        except BifurcataError as error:
            raise _Refusal(str(error)) from None

    def _name(self, node: Node, text: str) -> Node:
        key, definition = canonical(node.name), self.system.definition
        own = {canonical(name): name for name in definition.names}
        if key in own:
            if own[key] in dict(definition.shorthands):
                return make("derived", name=own[key], meaning=shorthand_symbol(own[key]))
            return make("input", name=own[key])
        if key in self.define:
            return make("alias", name=node.name, meaning=self._shorthand(key))
        if key in self.symbols:
            return make("symbol", name=key)
        obstacle = key in self.earlier and _obstacle(self.earlier[key], self.setting)
        if key in self.earlier and not obstacle:
            return make("claim", name=node.name, meaning=self.earlier[key].quantity)
        if key in self.vocabulary.names:
            return self._derived(key)
        if obstacle and node.name not in _CONSTANTS:
            raise _Refusal(obstacle)
        if node.name not in _CONSTANTS:
            if advice := hints.for_name(node.name, self.system.model.state_names):
                raise _Refusal(f"'{node.name}' is not declared; {advice}")
            known = (*own.values(), *self.define, *self.symbols, *self.earlier, *self.vocabulary.names)
            resolve(node, text, {name: name for name in known})
        return make("constant", name=_CONSTANTS[node.name])

    def _shorthand(self, key: str) -> Node:
        text, place = self.define[key]
        if key not in self._defined:
            if sum(term is None for term in self._defined.values()) > MAX_DEPTH // 5:
                raise _Refusal("shorthands refer to one another too deeply")
            self._defined[key] = None
            with self.document.at(*place):
                self._defined[key] = self._read(text)
        if (term := self._defined[key]) is None:
            raise _Refusal(f"circular definition: '{key}' depends on itself")
        return term

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.system, self.kind, self.on_equation, self.degeneracy)

    def _derived(self, name: str) -> Node:
        vocabulary = self.vocabulary
        if name not in vocabulary.names:
            raise _Refusal(f"'{name}' is not a derived name; {suggestion(name, vocabulary.names)}")
        if obstacle := vocabulary.obstacle(name):
            raise _Refusal(obstacle)
        if text := vocabulary.conditions.get(name):
            return make("alias", name=name, meaning=self._term(terms.parse(text), text, True, True))
        return vocabulary.term(name)

    def _special(self, node: Node, text: str) -> Node:
        first, state = node.children[0], self.system.model.state_names
        if (
            node.name == "derived"
            and first.name not in self.vocabulary.names
            and (step := _step(first.name, len(state)))
        ):
            return make("derived", name=f"derived({first.name})", meaning=step)
        if node.name == "derived":
            return make("claim", name=f"derived({first.name})", meaning=self._derived(canonical(first.name)))
        equation = next((x for x in state if canonical(x) == canonical(first.name)), None)
        if first.kind != "name" or equation is None:
            raise _Refusal(f"the first argument of {node.name} is a state variable: {', '.join(state)}")
        powers: Counter[str] = Counter()
        shown = f"next({equation})"
        if node.name == "coeff":
            monomial = self._term(node.children[1], text, False, built_in=False)
            powers, shown = _powers(monomial), f"coeff({equation}, {monomial})"
        if powers.total() > MAX_ORDER:
            raise _Refusal(f"coefficients go up to order {MAX_ORDER}")
        in_state = tuple(powers.pop(x, 0) for x in state)
        symbol = coefficient_symbol(state.index(equation), in_state, +powers)
        return make("derived", name=shown, meaning=symbol)


class _Refusal(Exception):
    """A cause that still lacks its position in the formula."""


def _step(name: str, n: int) -> Derived | None:
    """A name that the derivation defines on its way, such as T21. Its c1 is c_1, since c1 is taken."""
    return next((step for step in map(Derived, (name, name.replace("_", ""))) if step in generic(n)), None)


def _at_its_time(indexed: Node, state: tuple[str, ...]) -> Node:
    name, lag = Node("name", name=indexed.name, position=indexed.position), indexed.meaning.lag
    if (earlier := f"{indexed.name}_lag{lag}") in state:
        return Node("name", name=earlier, position=indexed.position)
    if lag not in (0, -1):
        raise _Refusal("a claim can speak only of this step, the next, and the model's delays")
    return Node("call", (name,), "next", position=name.position) if lag else name


def _powers(monomial: Node) -> Counter[str]:
    if monomial.kind == "product":
        return sum(map(_powers, monomial.children), Counter())
    if monomial.kind == "input":
        return Counter([monomial.name])
    if monomial.kind == "power" and (power := monomial.children[1]).kind == "number" and power.name.isdigit():
        return Counter({name: k * int(power.name) for name, k in _powers(monomial.children[0]).items()})
    if monomial.kind == "number" and monomial.name == "1":
        return Counter()
    raise _Refusal("the second argument of coeff is a monomial in the model's names, such as x^2*y")


@lru_cache(maxsize=2**14)
def _conditions(term: Node) -> int:
    return 1 + sum(map(_conditions, term.core.children)) if term.logical else 0


@lru_cache(maxsize=2**14)
def _shifts(term: Node) -> int:
    own = term.kind == "call" and term.name in ("diff", "subs")
    return own + max(map(_shifts, term.parts), default=0)


def _obstacle(earlier: Claim, now: Setting | None) -> str:
    """Why an earlier claim's name has no meaning in a setting, if it has none."""
    then, claim = earlier.setting, f"the claim '{earlier.name}'"
    if now is None or then.system.definition != now.system.definition:
        return f"{claim} is about another model or control"
    if then.on and (
        (then.on, then.system.vary) != (now.on, now.system.vary)
        or then.degeneracy not in (None, now.degeneracy)
    ):
        return f"{claim} is made on a locus; give this one the same `on` and `vary`"
    if then.system.vary and then.system.vary != now.system.vary:
        return f'{claim} has vary = "{then.system.vary}"; give this one the same'
    if then.state not in (now.state, "any") and now.state != "any":
        return f"{claim} is made at another state"
    return ""
