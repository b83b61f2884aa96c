"""Short forms of expressions, by factoring, collecting and using the fixed-point equations.

Functions and real powers are masked, which leaves a product of powers of polynomials. A fixed-point
equation that is linear in one symbol gives a rule for replacing it, and rules are applied for as long
as they shorten the product. A rule never divides by anything that can vanish at an interior fixed point
with nonzero parameters. All bounds are on size, so every run gives the same forms.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

import sympy
from sympy.polys.rings import PolyElement

from bifurcata.derive import algebra
from bifurcata.derive.steps import Derived, Step
from bifurcata.derive.taylor import Taylor

_MAX_TERMS = 600
_MAX_NODES = 3000
_MAX_COLLECTED = 80
_MAX_DIVISORS = 60
_MAX_REWRITES = 5


class _TooLarge(Exception):
    pass


class Product(NamedTuple):
    """A rational number times integer powers of polynomials, each primitive with a positive lead."""

    number: Any
    powers: dict[PolyElement, int]


class Rule(NamedTuple):
    """The symbol with this index equals above/below."""

    symbol: int
    above: PolyElement
    below: PolyElement


@lru_cache(maxsize=100_000)
def length(expression: sympy.Basic) -> float:
    """How much there is to read: about one for each letter, number, sign and pair of brackets."""
    if not expression.args:
        return 1
    if expression.is_Pow and expression.exp.is_Integer:
        return length(expression.base) + 0.3 * (expression.exp not in (1, -1))
    own = len(expression.args) if expression.is_Add else 0 if expression.is_Mul else 1
    brackets = sum(factor.as_base_exp()[0].is_Add for factor in expression.args) if expression.is_Mul else 0
    return own + brackets + sum(length(a) for a in expression.args if not (expression.is_Mul and a == -1))


def _times(*factors: tuple[Product, int]) -> Product:
    number, powers = sympy.QQ(1), dict[PolyElement, int]()
    for product, exponent in factors:
        number *= product.number**exponent
        for base, power in product.powers.items():
            powers[base] = powers.get(base, 0) + power * exponent
    return Product(number, {base: power for base, power in powers.items() if power and number})


def _expand(powers: Iterable[tuple[PolyElement, int]], result: PolyElement) -> PolyElement:
    for base, exponent in powers:
        if exponent and len(result) * math.comb(len(base) + exponent - 1, exponent) > _MAX_TERMS:
            raise _TooLarge
        result = result * base**exponent if exponent else result
    return result


class Shortener:
    """Shortens `expressions`, and sums and products of them; with `interior`, at an interior fixed point."""

    def __init__(self, taylor: Taylor, expressions: Sequence[sympy.Expr], *, interior: bool) -> None:
        self._state = taylor.system.state
        self._exponents = {name: value.args[0] for name, value in taylor.factors}
        parts = (*taylor.equations, *self._exponents.values())
        powers = (e for part in parts for e in sympy.preorder_traversal(part) if algebra.is_real_power(e))
        self._mask = algebra.Mask(tuple(dict.fromkeys(powers)))
        self._hide = cache(self._mask.hide)
        self._product, self._split, self._plan = map(cache, (self._convert, self._divide, self._collect))
        self._apply = cache(self._substitute)
        #: Names for exponents such as q·P^(1 - m), which short forms may use.
        self.names: list[Step] = []
        self._always: dict[sympy.Expr, sympy.Expr] = {}
        self._rules: list[Rule] = []
        self._divisors: dict[PolyElement, None] = {}
        if interior:
            self._name_exponents()
        masked = [self._hide(e) for e in (*parts, *expressions) if algebra.size(e) <= _MAX_NODES]
        symbols = set(self._state).union(dict(self.names), self._exponents, *(e.free_symbols for e in masked))
        self._ring = sympy.ring(sorted(symbols, key=lambda s: (s.name, isinstance(s, Derived))), sympy.QQ)[0]
        self._symbols = dict(zip(self._ring.symbols, self._ring.gens, strict=True))
        # Of two forms that are equally long, the one in the parameters says more.
        self._weights = [
            1.5 if isinstance(s, Derived) else 1 + 0.1 * (s in self._state) for s in self._symbols
        ]
        if interior:
            self._find_rules(taylor)

    @property
    def uses_fixed_point(self) -> bool:
        return bool(self._rules or self._always)

    def __call__(self, expression: sympy.Expr) -> sympy.Expr:
        """The shortest form that the search finds."""
        forms = []
        if expression.args and algebra.size(expression) <= _MAX_NODES:
            with suppress(_TooLarge, ZeroDivisionError):
                product = self._product(self._masked(expression))
                forms = [self._reveal(form) for form in self._forms(self._search(product))]
        return min([*forms, self.roughly(expression)], key=length)

    def roughly(self, expression: sympy.Expr) -> sympy.Expr:
        """A form that costs no search."""
        if algebra.size(expression) > _MAX_NODES:
            return expression
        ones = {name: value for name, value in self._always.items() if value == 1}
        result = expression.xreplace(ones)
        return expression if result.has(sympy.zoo, sympy.nan) else result

    def _masked(self, expression: sympy.Expr) -> sympy.Expr:
        return self._hide(expression).xreplace(self._always)

    def _reveal(self, expression: sympy.Expr) -> sympy.Expr:
        return algebra.merge_powers(self._mask.reveal(expression), self._state)

    def _name_exponents(self) -> None:
        for exponent in self._exponents.values():
            rest, power = self._hide(exponent).as_independent(*self._mask.symbols.values(), as_Add=False)
            simple = all(
                f.as_base_exp()[0].is_Atom and not f.atoms(Derived) for f in sympy.Mul.make_args(rest)
            )
            alone = power.is_Symbol and self._reveal(power).is_Pow and not self._reveal(power).atoms(Derived)
            if simple and alone and power not in self._always:
                name, scale = (
                    Derived(f"U{len(self.names) + 1}"),
                    -rest if rest.could_extract_minus_sign() else rest,
                )
                self.names.append(Step(name, self._reveal(scale * power)))
                self._always[power] = name / scale

    def _find_rules(self, taylor: Taylor) -> None:
        opaque = {*self._mask.symbols.values(), *dict(self.names)}
        nonzero = {generator for symbol, generator in self._symbols.items() if symbol not in opaque}
        for f in taylor.equations:
            # At an interior fixed point f equals a coordinate, so none of its factors is zero.
            nonzero.update(self._factors(f))
        pending = [f - x for f, x in zip(taylor.equations, self._state, strict=True)]
        for residual in pending:
            vanishing = [f for f, power in self._factors(residual).items() if power > 0 and f not in nonzero]
            if not vanishing or math.prod(map(len, vanishing)) > _MAX_TERMS:
                continue
            relation = math.prod(vanishing)
            for k, (symbol, generator) in enumerate(self._symbols.items()):
                if relation.degree(generator) != 1:
                    continue
                below = relation.diff(generator)
                rule = Rule(k, below * generator - relation, below)
                if not nonzero.issuperset(self._split(below).powers):
                    continue
                if symbol in self._exponents and rule.above == below and symbol not in self._always:
                    self._always[symbol] = sympy.S.One
                    pending.append(self._exponents[symbol])
                else:
                    self._rules.append(rule)

    def _factors(self, expression: sympy.Expr) -> dict[PolyElement, int]:
        with suppress(_TooLarge, ZeroDivisionError):
            if algebra.size(expression) <= _MAX_NODES:
                return self._product(self._masked(expression)).powers
        return {}

    def _convert(self, e: sympy.Expr) -> Product:
        if e.is_Rational:
            return Product(sympy.QQ.from_sympy(e), {})
        if e in self._symbols:
            return Product(sympy.QQ(1), {self._symbols[e]: 1})
        if e.is_Pow:
            return _times((self._product(e.base), int(e.exp)))
        if e.is_Mul:
            return _times(*((self._product(factor), 1) for factor in e.args))
        if not e.is_Add:
            raise _TooLarge
        terms = [self._product(term) for term in e.args]
        bases = dict.fromkeys(base for term in terms for base in term.powers)
        common = Product(sympy.QQ(1), {b: min(term.powers.get(b, 0) for term in terms) for b in bases})
        rests = [_times((term, 1), (common, -1)) for term in terms]
        total = sum((_expand(rest.powers.items(), self._ring(rest.number)) for rest in rests), self._ring(0))
        return _times((common, 1), (self._factorise(total), 1))

    def _factorise(self, polynomial: PolyElement) -> Product:
        """Factor in full where that is cheap, and remember the factors for trial division."""
        split = self._split(polynomial)
        parts = [(Product(split.number, {}), 1)]
        for base, power in split.powers.items():
            found = [(base, 1)]
            if (
                1 < len(base) <= 12
                and base not in self._divisors
                and algebra.is_small(e := base.as_expr(), 12)
            ):
                number, factors = sympy.factor_list(e)
                found = [(self._ring(number), 1), *((self._ring(f), k) for f, k in factors)]
            parts += [(self._split(factor), k * power) for factor, k in found]
        product = _times(*parts)
        for base in product.powers:
            if 1 < len(base) <= 6 and len(self._divisors) < _MAX_DIVISORS:
                self._divisors[base] = None
        return product

    def _divide(self, polynomial: PolyElement) -> Product:
        """Take out the content, the common monomial and the factors that are known already."""
        if not polynomial:
            return Product(sympy.QQ(0), {})
        lowest = tuple(map(min, zip(*polynomial, strict=True)))
        powers = {g: k for g, k in zip(self._ring.gens, lowest, strict=True) if k}
        number = polynomial.content() * (1 if polynomial.LC > 0 else -1)
        rest = polynomial.quo_term((lowest, number))
        for divisor in self._divisors:
            while len(rest) > 1 and self._ring.monomial_div(rest.LM, divisor.LM) is not None:
                quotient, remainder = divmod(rest, divisor)
                if remainder:
                    break
                rest, powers[divisor] = quotient, powers.get(divisor, 0) + 1
        return Product(number, powers | ({rest: 1} if rest != 1 else {}))

    def _by_powers(self, polynomial: PolyElement, k: int) -> dict[int, PolyElement]:
        return {d: polynomial.coeff_wrt(k, d) for d in sorted({monomial[k] for monomial in polynomial})}

    def _substitute(self, polynomial: PolyElement, rule: Rule) -> Product:
        parts = self._by_powers(polynomial, rule.symbol)
        top = max(parts)
        terms = (_expand([(rule.above, d), (rule.below, top - d)], part) for d, part in parts.items())
        return _times((self._split(sum(terms, self._ring(0))), 1), (self._split(rule.below), -top))

    def _search(self, product: Product) -> Product:
        for _ in range(_MAX_REWRITES):
            best = min(self._rewritings(product), key=self._cost, default=product)
            if self._cost(best) > self._cost(product) - 0.05:
                break
            product = best
        return product

    def _rewritings(self, product: Product) -> Iterator[Product]:
        """Each rule applied to one factor, and to all of them."""
        for rule in self._rules:
            bases = [base for base in product.powers if base.degree(rule.symbol) > 0]
            for chosen in [*([base] for base in bases), *[bases] * (len(bases) > 1)]:
                kept = Product(product.number, {b: k for b, k in product.powers.items() if b not in chosen})
                with suppress(_TooLarge, ZeroDivisionError):
                    yield _times((kept, 1), *((self._apply(b, rule), product.powers[b]) for b in chosen))

    def _cost(self, product: Product, depth: int = 0) -> float:
        sizes = (self._plan(base, depth)[0] + 0.3 * (abs(k) > 1) for base, k in product.powers.items())
        return sum(sizes) + (product.number not in (0, 1, -1))

    def _collect(self, polynomial: PolyElement, depth: int) -> tuple[float, int | None]:
        """The length of a polynomial, and the symbol by whose powers it is best collected."""
        if len(polynomial) == 2 and all(sum(map(bool, m)) < 2 and abs(c) == 1 for m, c in polynomial.items()):
            # The eye takes in 1 - m or a + y² as one unit.
            return 1.5, None
        flat = sum(
            sum(w + 0.3 * (k > 1) for w, k in zip(self._weights, monomial, strict=True) if k)
            + (number not in (1, -1) or not any(monomial))
            for monomial, number in polynomial.items()
        )
        plans: list[tuple[float, int | None]] = [(flat + (len(polynomial) + 1) * (len(polynomial) > 1), None)]
        for k, degree in enumerate(
            polynomial.degrees() if depth and 2 < len(polynomial) <= _MAX_COLLECTED else []
        ):
            if degree and len(parts := self._by_powers(polynomial, k)) < len(polynomial):
                sizes = [
                    self._cost(self._split(p), depth - 1) + self._weights[k] * (d > 0)
                    for d, p in parts.items()
                ]
                plans.append((sum(max(size, 1) + 1 for size in sizes) + 1, k))
        return min(plans, key=lambda plan: plan[0])

    def _forms(self, product: Product) -> list[sympy.Expr]:
        """The product, and its difference from one: 1 - r·x/k for (k - r·x)/k."""
        factors = ((self._factorise(base), power) for base, power in product.powers.items())
        forms = [self._express(_times((Product(product.number, {}), 1), *factors), 2)]
        if any(len(base) > 1 and power == 1 for base, power in product.powers.items()):
            with suppress(_TooLarge):
                rest = self._product(forms[0] - 1)
                if all(len(base) == 1 or power < 0 for base, power in rest.powers.items()):
                    forms.append(1 + self._express(rest, 0))
        return forms

    def _express(self, product: Product, depth: int) -> sympy.Expr:
        factors = [sympy.QQ.to_sympy(product.number)]
        for base, power in product.powers.items():
            if (k := self._plan(base, depth)[1]) is None:
                factors.append(base.as_expr() ** power)
                continue
            symbol, parts = self._product(self._ring.symbols[k]), self._by_powers(base, k)
            terms = [_times((self._split(part), 1), (symbol, d)) for d, part in parts.items()]
            factors.append(sympy.Add(*(self._express(term, depth - 1) for term in terms)) ** power)
        return sympy.Mul(*factors)
