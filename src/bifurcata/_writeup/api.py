"""A model's derivation, for reading, for a paper and for further work in SymPy."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from bifurcata._errors import BifurcataError, suggestion, unknown
from bifurcata._writeup import layout, linear_sections, normal_form_sections
from bifurcata._writeup.blocks import Section
from bifurcata._writeup.content import Content
from bifurcata._writeup.rewriting import Standard, Substitution
from bifurcata.derive import precise
from bifurcata.derive.definition import Definition
from bifurcata.derive.document import to_number
from bifurcata.derive.fixed_points import Case
from bifurcata.derive.neimark_sacker import beta
from bifurcata.derive.syntax import canonical

if TYPE_CHECKING:
    from bifurcata._model import Model


class _NoSuchName(BifurcataError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


def derivation(
    model: "Model", parameter: str | None = None, *, names: str | None = None, interior: bool = True
) -> "Derivation":
    """Derive a model's fixed points, stability conditions and normal forms. Nothing is compiled.

    `parameter` is the bifurcation parameter, by default the first that the map depends on. `names` is
    a paper, such as "ma2020", whose names the Taylor coefficients are to have. With `interior`, the
    fixed-point equations shorten the formulas, which then hold only at a fixed point with no zero
    coordinate, for nonzero parameters; without it they hold at any fixed point.
    """
    definition = getattr(model, "_definition", None)
    if not isinstance(definition, Definition):
        raise BifurcataError(f"expected a model from bifurcata.load, not {type(model).__name__}")
    return Derivation(Content(definition, parameter, names, interior))


class Derivation(Mapping[str, sympy.Expr]):
    """Definitions by name, in order. Each refers to the model's symbols and to names before it.

    `d["a11"]`, `d["trace"]`, `d["L"]` and `d["k2"]` are SymPy expressions in plain symbols. Where the
    model has a name of its own called L, ours is `Symbol("L_")`, and `d["L"]` still finds it.
    `str(d)` is the write-up as text, and a notebook shows it typeset. Made by `derivation`.
    """

    def __init__(self, content: Content) -> None:
        self._content = content
        names = content.notation.text
        self._symbols = {names[symbol]: symbol for symbol in content.steps}
        self._public = Standard({symbol: sympy.Symbol(name) for name, symbol in self._symbols.items()})

    def __getitem__(self, name: str) -> sympy.Expr:
        return self._public(self._content.steps[self._find(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self._symbols)

    def __len__(self) -> int:
        return len(self._symbols)

    @property
    def parameter(self) -> str | None:
        """The bifurcation parameter, or None if the map has no parameters."""
        return self._content.chain.parameter

    @property
    def jacobian(self) -> sympy.ImmutableMatrix:
        """The Jacobian at any point, in the model's symbols."""
        content = self._content
        written = Substitution(content.stages["factors"] | content.general, deep=True)
        return self._public(written(content.jacobian))

    @property
    def fixed_point_equations(self) -> tuple[sympy.Eq, ...]:
        """x = f(x), one equation for each state variable."""
        system = self._content.system
        return tuple(map(self._equation, system.state, system.equations))

    @property
    def fixed_points(self) -> tuple[tuple[sympy.Eq, ...], ...]:
        """For each kind of fixed point, any reduced equations as `Eq(…, 0)` and then closed forms as `Eq(x, …)`.

        They are for general parameters, and may be complex or outside the domain. The write-up says
        what is assumed, and whether the list is known to be complete.
        """
        found = []
        for case in self._solved[0]:
            terms = [c * case.unknowns[0] ** k for k, c in enumerate(reversed(case.polynomial))]
            reduced = [sympy.Add(*terms)] if terms else case.equations
            pairs = [*((equation, sympy.S.Zero) for equation in reduced), *case.values]
            found.append(tuple(self._equation(*pair) for pair in pairs))
        return tuple(found)

    def expand(self, name: str) -> sympy.Expr:
        """A definition written out in the model's own symbols. For L or k2 that is very long."""
        steps = self._content.steps
        return self._public(Substitution(steps, deep=True)(self._find(name)))

    def evaluate(
        self,
        name: str,
        state: Sequence[float] | Mapping[str, float] | float,
        parameters: Mapping[str, float] | None = None,
    ) -> float | complex:
        """The value of a name, computed to 60 digits and rounded; NaN where there is none, as at a kink.

        Parameters left out keep the model's values. The fixed-point equations are not used, so a
        Taylor coefficient is right at any state. L and k2 mean something only at their bifurcation.
        """
        content, symbol = self._content, self._find(name)
        if not isinstance(parameters, Mapping | None):
            raise BifurcataError("parameters must be a mapping from names to numbers")
        given = {q.name: q.value for q in content.definition.with_values(parameters or {}).parameters}
        given |= _state(content.definition, state)
        steps = content.stages["factors"] | content.chain.steps
        values = precise.Values(steps, {sympy.Symbol(key): value for key, value in given.items()})
        if symbol in content.stages.get("neimark_sacker", {}) and not values(beta).real > 0:
            return math.nan
        number = complex(values(symbol))
        return math.nan if number != number else number if number.imag else number.real

    def text(self) -> str:
        """The write-up for a terminal, about 100 columns wide."""
        sections = self._sections
        return layout.Text(self._content).render(sections)

    def latex(self, *, document: bool = True) -> str:
        """The write-up for pdflatex: a whole document, or a body that needs only amsmath."""
        sections = self._sections
        template, room = ("derivation.tex.j2", 46) if document else ("derivation_body.tex.j2", 34)
        return layout.Latex(self._content, template, room).render(sections)

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        varied = f" in {self.parameter}" * (self.parameter is not None)
        return f"<Derivation of {self._content.definition.name}{varied}: {len(self)} definitions>"

    def _repr_markdown_(self) -> str:
        sections = self._sections
        return layout.Markdown(self._content).render(sections)

    def _find(self, name: str) -> sympy.Symbol:
        content, key = self._content, str(name)
        symbol = self._symbols.get(key, content.aliases.get(key))
        if symbol is not None:
            return symbol
        for stage, steps in content.chain.stages.items():
            if any(step.symbol.name == key for step in steps) and stage in content.omitted:
                raise _NoSuchName(f"{content.definition.name} has no {key}: {content.omitted[stage]}")
        if content.n > 2 and key in ("L", "k1", "k2"):
            raise _NoSuchName(f"{key} is not defined for a map of more than two variables")
        raise _NoSuchName(f"unknown name '{key}'; {suggestion(key, self._symbols)}")

    def _equation(self, left: sympy.Expr, right: sympy.Expr) -> sympy.Eq:
        return sympy.Eq(self._public(left), self._public(right), evaluate=False)

    @cached_property
    def _solved(self) -> tuple[list[Case], list[sympy.Expr]]:
        return linear_sections.solved(self._content)

    @cached_property
    def _sections(self) -> list[Section]:
        content = self._content
        sections = [linear_sections.the_map(content), linear_sections.fixed_points(content, *self._solved)]
        sections += [
            f(content) for f in (linear_sections.jacobian, linear_sections.conditions, linear_sections.taylor)
        ]
        wanted = [
            (normal_form_sections.drift, content.parameter is not None and "flip" in content.stages),
            (normal_form_sections.neimark_sacker, content.n == 2),
            (normal_form_sections.flip, content.n <= 2),
            (normal_form_sections.projection, "flip" not in content.stages),
        ]
        return sections + [write(content) for write, applies in wanted if applies]


def _state(definition: Definition, state: object) -> dict[str, float]:
    names = definition.state_names
    if isinstance(state, Mapping):
        declared = {canonical(name): name for name in names}
        if strangers := [key for key in state if canonical(str(key)) not in declared]:
            raise unknown("state variable", strangers[0], names)
        given = {declared[canonical(str(key))]: value for key, value in state.items()}
        state = [given[name] for name in names if name in given]
    state = state.tolist() if hasattr(state, "tolist") else state
    numbers = list(state) if isinstance(state, list | tuple) else [state]
    if len(numbers) != len(names):
        raise BifurcataError(f"the state needs one number for each of {', '.join(names)}")
    return dict(zip(names, map(to_number, numbers), strict=True))
