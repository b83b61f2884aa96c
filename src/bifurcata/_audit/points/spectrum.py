"""Multipliers, and what follows from their eigenvectors, in any dimension and any number type."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import cache, cached_property, reduce
from itertools import combinations

from bifurcata._audit.claims.codimension_two import FORM
from bifurcata._audit.claims.system import characteristic, coefficient_symbol
from bifurcata._audit.claims.vocabulary import MANIFOLD, REDUCED
from bifurcata._audit.points.evaluation import Terms
from bifurcata.derive.language.evaluation import Number, Numbers
from bifurcata.derive.language.tree import Node
from bifurcata.derive.normal_forms.codimension_two import describe
from bifurcata.derive.normal_forms.critical import COSINES, DEGENERATE, critical_point, divided
from bifurcata.derive.normal_forms.kinds import BRANCH_POINT, FLIP, NEIMARK_SACKER, PAIR, Kind
from bifurcata.derive.normal_forms.solver import CriticalPoint, NormalForm, normal_form, read_monomial
from bifurcata.derive.numbers import linear
from bifurcata.derive.numbers.linear import Rows, Vector
from bifurcata.derive.numbers.series import Ring, leading
from bifurcata.derive.steps import jacobian

#: By the critical multiplier, a row that keeps every term. Its normal form is the map on the centre manifold.
_UNREDUCED = {
    1: replace(BRANCH_POINT, form={"w": " ".join(REDUCED.values())}),
    -1: replace(FLIP, form={"w": " ".join(m for m in REDUCED.values() if "w" in m)}),
}
_entries = cache(lambda n: jacobian(n).tolist())


class Spectrum(Terms):
    """Terms with the names that need the multipliers. The abstract methods work on constant terms."""

    #: An entry of a unit vector that is no larger than this is zero but for rounding.
    noise: float

    @abstractmethod
    def eigenvalues(self, rows: Rows) -> Vector:
        """By decreasing modulus; of a complex pair, the one above the real axis comes first."""

    @abstractmethod
    def least(self, values: Vector, sizes: Vector) -> Number:
        """The first of the values whose size is least."""

    @abstractmethod
    def pivot_size(self, value: Number) -> float:
        """The size by which pivots are chosen."""

    @abstractmethod
    def independent(self, columns: Rows) -> Number:
        """How many of the first columns are independent."""

    def spectral(self, node: Node) -> Number:
        name, arguments = node.name, list(map(self, node.children))
        if name.startswith("multiplier"):
            return self._lifted(self._roots[int(name.removeprefix("multiplier")) - 1])
        if name.startswith("mu"):
            return self._other(int(name.removeprefix("mu")))
        if self.setting.degeneracy and name in self.setting.degeneracy.names:
            return self._described(node.children)[name]
        if name == "eigenvector":
            entry, unit = node.meaning
            return self._right[entry] / self._right[unit]
        if name in ("right", "left", "solved"):
            return self._vector(name, node.children[1:])[int(node.children[0].name)]
        if name in (*REDUCED, *MANIFOLD, "k1", "k2"):
            return self._on_manifold(name, node.children)
        # Any other name is a method's: `second_test`, `eigenvector_residual`, `other_residual`, `rank`, ….
        return getattr(self, name)(*arguments)

    @cached_property
    def _vectors(self) -> dict[tuple[str, tuple[Node, ...]], Vector]:
        return {}

    def _vector(self, name: str, given: tuple[Node, ...]) -> Vector:
        """The critical eigenvector, the adjoint of a given one, or A⁻¹b from the entries of b and of A."""
        if (name, given) not in self._vectors:
            n, entries = self.setting.system.n, list(map(self, given))
            if name == "solved":
                rows = [entries[n * k : n * (k + 1)] for k in range(1, n + 1)]
                found = linear.solve(rows, entries[:n], self.pivot_size)
            else:
                found = list(map(self._conjugate, self._point(entries).left[0]) if given else self._right)
            self._vectors[name, given] = found
        return self._vectors[name, given]

    def nearest(self, target: Number, *options: Number) -> Number:
        return self.least(options, [abs(leading(option - target)) for option in options])

    @cached_property
    def rows(self) -> list[list[Number]]:
        return [list(map(self.values, row)) for row in _entries(self.setting.system.n)]

    @cached_property
    def _roots(self) -> Vector:
        return self.eigenvalues([list(map(leading, row)) for row in self.rows])

    def _lifted(self, z: Number) -> Number:
        """A multiplier as a series, if the Jacobian is one. Each of Newton's steps adds an order."""
        for _ in range(self.numbers.total_order if isinstance(self.numbers, Ring) else 0):
            value = slope = self.numbers.convert(0)
            for c in map(self.values, characteristic(self.setting.system.n)):
                value, slope = value * z + c, slope * z + value
            z = z - value / slope
        return z

    def pair_test(self) -> Number:
        """Zero where the product of two multipliers is 1."""
        factors = (1 - z * w for z, w in combinations(map(self._lifted, self._roots), 2))
        return self.numbers.apply("re", [math.prod(factors, start=self.numbers.convert(1))])

    def second_test(self) -> Number:
        """On the setting's locus, zero at its point of codimension 2."""
        assert self.setting.degeneracy is not None
        kind = self.setting.degeneracy.kind
        if kind in COSINES:
            return self.numbers.apply("re", [self.critical()]) - self.numbers.convert(COSINES[kind])
        return self.coefficient() if kind in DEGENERATE else divided(kind, self.numbers, self.rows, ())[1][-1]

    @cached_property
    def _descriptions(self) -> dict[tuple[Node, ...], dict[str, Number]]:
        return {}

    def _described(self, columns: tuple[Node, ...]) -> dict[str, Number]:
        """The numbers at a point of codimension 2. `columns` has the entries of the declared eigenvectors."""
        assert self.setting.degeneracy is not None
        if columns not in self._descriptions:
            kind, numbers = self.setting.degeneracy.kind, self.numbers
            found = describe(normal_form(kind, self._special_point(kind, list(map(self, columns)))), numbers)
            signs = {name: numbers.formula("x/abs(x)", value) for name, value in found.signs.items()}
            scaled = {FORM + name: value for name, value in found.coefficients.items()}
            self._descriptions[columns] = scaled | found.ratios | signs
        return self._descriptions[columns]

    def _special_point(self, kind: Kind, entries: Vector) -> CriticalPoint:
        """The second vector of a Jordan block follows from the first, as far as any coefficient shows."""
        n, fixed = self.setting.system.n, self._point(self._right)
        if len(kind.multipliers) == 1:
            return self._point(entries[:n] or self._right, pair=PAIR in kind.multipliers)
        point = critical_point(kind, self.numbers, fixed.map, fixed.state, self.rows, [], self.pivot_size)
        if not entries:
            return point
        given = (entries[:n], entries[n : 2 * n] or point.right[1])
        scales = [linear.dot(p, q) for p, q in zip(point.left, given, strict=True)]
        scales = scales[:1] * 2 if kind.jordan else scales
        right = [[x * s for x in q] for q, s in zip(point.right, scales, strict=True)]
        left = [[x / s for x in p] for p, s in zip(point.left, scales, strict=True)]
        return replace(point, right=right, left=left)

    def critical(self) -> Number:
        """The multiplier of the setting's bifurcation, or else the one nearest to the unit circle."""
        return self._lifted(self.least(self._roots, self._distances))

    @cached_property
    def _distances(self) -> Vector:
        """How far each multiplier is from being the critical one."""
        if self.setting.kind and self.setting.kind.multipliers != (PAIR,):
            return [abs(z - self.setting.kind.multipliers[0]) for z in self._roots]
        return [abs(abs(z) - 1) for z in self._roots]

    def _other(self, rank: int) -> Number:
        """The multiplier of a rank, where the critical ones come first."""
        count = 2 if self.setting.kind is NEIMARK_SACKER else 1
        places = range(len(self._roots) - count + 1)
        options = [(*self._roots[:k], *self._roots[k + count :])[rank - count - 1] for k in places]
        return self._lifted(self.least(options, self._distances[: len(places)]))

    def coefficient(self) -> Number:
        """The deciding coefficient for ‖q‖ = 1."""
        kind = self.setting.kind
        assert kind is not None
        if kind.multipliers == (PAIR,):
            return self.L(*self._right)
        return self.numbers.apply("re", [normal_form(kind, self._point(self._right))(kind.leading)])

    def L(self, *q: Number) -> Number:
        form = normal_form(NEIMARK_SACKER, self._point(q or self._right, pair=True))
        return self.numbers.apply("re", [form.relative(NEIMARK_SACKER.leading)])

    def crossing_speed(self) -> Number:
        """The flip's term w·μ is the rate of change of any simple multiplier but 1."""
        at_one = isinstance(self.setting.state, tuple) and self._multiplier == 1
        point = self._point(self._right, moving=at_one)
        z, form = (
            point.multipliers[0],
            normal_form(BRANCH_POINT if at_one else FLIP, point, unfolded=True, order=2),
        )
        return self.numbers.apply("re", [self._conjugate(z) * form("w*mu")]) / self._length([z])

    def eigenvector_residual(self, *q: Number) -> Number:
        """Zero for an eigenvector of the critical multiplier, or of its conjugate."""
        return self._residual(q, self.critical()) * self._residual(q, self._conjugate(self.critical()))

    def other_residual(self, *q: Number) -> Number:
        """In the plane, zero for an eigenvector of the other multiplier."""
        return self._residual(q, self.rows[0][0] + self.rows[1][1] - self.critical())

    def rank(self) -> Number:
        """The rank of [B, AB, …], where B is the map's derivative by the parameter."""
        n, parameter = self.setting.system.n, {self.setting.system.vary: 1}
        columns = [[self.values(coefficient_symbol(i, (0,) * n, parameter)) for i in range(n)]]
        for _ in range(1, n):
            columns.append([linear.dot(row, columns[-1]) for row in self.rows])
        return self.independent([list(map(leading, column)) for column in columns])

    @property
    def _multiplier(self) -> int:
        """The real one at which the claim is made. An equation's locus is taken for a flip's."""
        return 1 if self.setting.kind and self.setting.kind.multipliers == (1,) else -1

    @cached_property
    def _forms(self) -> dict[tuple[Node, ...], NormalForm]:
        return {}

    def _on_manifold(self, name: str, columns: tuple[Node, ...]) -> Number:
        """A term of the centre manifold or of the map on it. `columns` has q, and in the plane T's other."""
        n, kind = self.setting.system.n, _UNREDUCED[self._multiplier]
        entries = list(map(self, columns))
        if columns not in self._forms:
            point = self._point(entries[:n] or self._right, moving=self.setting.kind is BRANCH_POINT)
            self._forms[columns] = normal_form(kind, point, unfolded=True)
        form, other = self._forms[columns], entries[n:] or [self.numbers.undefined]
        if name in MANIFOLD:
            value = linear.dot(form.manifold[read_monomial(kind, MANIFOLD[name])], other) / linear.dot(
                other, other
            )
        else:
            value = (
                form("w^2") * form("w^2") + form("w^3") if name == "k2" else form(REDUCED.get(name, "w*mu"))
            )
        return self.numbers.apply("re", [value])

    @cached_property
    def _right(self) -> Vector:
        """The critical eigenvector, of unit length, whose first entry that is not zero is positive."""
        q = self._null_vector(linear.shifted(self.rows, -self.critical()))
        length = self._length(q)
        first = next((entry for entry in q if self.pivot_size(entry / length) > self.noise), q[0])
        return [entry * self._length([first]) / (first * length) for entry in q]

    def _residual(self, q: Vector, z: Number) -> Number:
        entries = [linear.dot(row, q) for row in linear.shifted(self.rows, -z)]
        return linear.dot(entries, list(map(self._conjugate, entries)))

    def _point(self, q: Vector, *, pair: bool = False, moving: bool = False) -> CriticalPoint:
        """An eigenvector with its multiplier. If `moving`, the origin follows the given state's formulas."""
        adjoint = list(map(self._conjugate, q))
        z = linear.dot(adjoint, [linear.dot(row, q) for row in self.rows]) / linear.dot(adjoint, q)
        p = self._null_vector(list(zip(*linear.shifted(self.rows, -z), strict=True)))
        scale = linear.dot(p, q)
        data = [[z], q, [entry / scale for entry in p]]
        roots, right, left = zip(
            data, *[[list(map(self._conjugate, row)) for row in data]] * pair, strict=True
        )
        names, vary = self.setting.system.model.state_names, self.setting.system.vary
        state = [self.inputs[x] for x in names]

        def image(numbers: Numbers, point: Vector, offset: Number) -> Vector:
            inputs, drift = self.inputs | {vary: offset + self.inputs[vary]}, [0] * len(names)
            if moving and isinstance(self.setting.state, tuple):
                drift = [
                    a - b
                    for a, b in zip(map(self.moved(inputs, numbers), self.setting.state), state, strict=True)
                ]
            inputs |= {name: x + shift for name, x, shift in zip(names, point, drift, strict=True)}
            images = map(self.moved(inputs, numbers).values, self.setting.steps.map.equations)
            return [f - shift for f, shift in zip(images, drift, strict=True)]

        return CriticalPoint(
            self.numbers, image, state, self.rows, [z for (z,) in roots], right, left, self.pivot_size
        )

    def _null_vector(self, rows: Rows) -> Vector:
        """Of a matrix of corank 1, from its border with a vector to which no model's is orthogonal."""
        convert, n = self.numbers.convert, len(rows)
        border = [convert(1 / (i + math.pi)) for i in range(n)]
        bordered = [*([*row, entry] for row, entry in zip(rows, border, strict=True)), [*border, convert(0)]]
        return linear.solve(bordered, [*[convert(0)] * n, convert(1)], self.pivot_size)[:n]

    def _conjugate(self, value: Number) -> Number:
        return self.numbers.apply("conj", [value])

    def _length(self, vector: Vector) -> Number:
        square = reduce(lambda total, entry: total + entry * self._conjugate(entry), vector, 0)
        return self.numbers.apply("sqrt", [self.numbers.apply("re", [square])])
