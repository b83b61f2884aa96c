"""The values of a claim's terms, by the one evaluator: on balls, on arrays, or on series of either."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import sympy

from bifurcata._audit.claims.records import Setting
from bifurcata._runtime.results import Array
from bifurcata.derive.language.evaluation import Evaluation, Number, Numbers
from bifurcata.derive.language.tree import Node
from bifurcata.derive.normal_forms.neimark_sacker import beta
from bifurcata.derive.numbers.series import Ring, Series, leading
from bifurcata.derive.numbers.values import Values

#: Their formulas have a value anywhere, but they are meant for a complex pair.
_OF_A_PAIR = ("alpha", "crossing_speed")
#: More values than a setting has seeds.
FREE_VALUES = 4096
_symbol = lru_cache(maxsize=1024)(sympy.Symbol)


@lru_cache(maxsize=256)
def free_values(name: str) -> Array:
    """The value of a free symbol for each seed: of either sign, and neither small nor large."""
    random = np.random.default_rng(list(name.encode()))
    return random.choice((-1, 1), FREE_VALUES) * random.integers(200, 2000, FREE_VALUES) / 1000


class Terms(Evaluation, ABC):
    """`inputs` has the parameters, and the state unless the setting gives formulas for it.

    A map is real, but a claim may take the root of a negative number. Where there is no value, it is NaN.
    """

    def __init__(self, setting: Setting, inputs: Mapping[str, Number], seed: Any, numbers: Numbers) -> None:
        super().__init__(numbers, self._leaf)
        self.setting, self.inputs, self.seed = setting, dict(inputs), seed
        state = setting.system.model.state_names
        if isinstance(setting.state, tuple) and state[0] not in inputs:
            self.inputs |= {x: self.real(self(term)) for x, term in zip(state, setting.state, strict=True)}
        for target, x in zip(setting.system.targets, state, strict=False):
            self.inputs.setdefault(target, self.inputs[x])

    @abstractmethod
    def real(self, value: Number) -> Number:
        """The value where it is real, and NaN elsewhere."""

    @abstractmethod
    def is_off_axis(self, argument: Number, result: Number) -> bool:
        """Whether a root or a logarithm has no real value because its argument may be negative."""

    @abstractmethod
    def spectral(self, node: Node) -> Number:
        """The value of a name that needs the multipliers."""

    @abstractmethod
    def free(self, name: str) -> Number:
        """The value of a free symbol."""

    @cached_property
    def values(self) -> Values:
        """Those of the derivation's expressions."""
        given = {_symbol(name): value for name, value in self.inputs.items()}
        return Values(self.setting.steps, given, self.numbers)

    def moved(self, inputs: Mapping[str, Number], numbers: Numbers) -> Self:
        """The terms at other inputs, perhaps on series."""
        return type(self)(self.setting, inputs, self.seed, numbers)

    def apply(self, node: Node, arguments: Sequence[Number]) -> Number:
        operation, first = node.operation, arguments[0]
        if operation == "abs" and isinstance(first, Series):
            return self.numbers.formula(
                "sqrt(x*x + y*y)", *(self.numbers.apply(f, [first]) for f in ("re", "im"))
            )
        result = super().apply(node, arguments)
        if operation in ("power", "sqrt", "log") and self.is_off_axis(leading(first), leading(result)):
            return super().apply(node, [first + 0 * self.numbers.apply("i"), *arguments[1:]])
        return result

    def _leaf(self, node: Node) -> Number:
        if node.kind in ("input", "symbol"):
            return self.inputs[node.name] if node.name in self.inputs else self.free(node.name)
        if node.kind == "derived":
            value = self.values(node.meaning)
            return value + (self.values(beta) - self.values(beta)) if node.name in _OF_A_PAIR else value
        if node.kind == "spectral":
            return self.spectral(node)
        if node.name not in ("diff", "subs"):
            return self.numbers.undefined
        formula, name = node.children[0], node.children[1].name
        if node.name == "subs":
            return self.moved(self.inputs | {name: self(node.children[2])}, self.numbers)(formula)
        ring = Ring(self.numbers, 1)
        series = self.moved(self.inputs | {name: ring.variable(0, self.inputs[name])}, ring)(formula)
        # A formula with no value has no derivative, even if its series has no linear term.
        return ring.coefficient(series, (0,)) + 0 * ring.coefficient(series)
