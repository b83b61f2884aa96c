"""The kernels of a model, in the order of `_runtime/c/kernel.h`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import sympy

from bifurcata._codegen import complex_parts
from bifurcata._codegen.graph import PARAMETERS, STATE, Graph
from bifurcata._codegen.lowering import Lowering
from bifurcata._codegen.schedule import Body, print_body
from bifurcata.derive.chain import Chain, generic_steps
from bifurcata.derive.fixed_points import Case
from bifurcata.derive.steps import Derived, coefficient, monomials
from bifurcata.derive.taylor import mixed_powers, state_powers

_COMPLEX = [f"{part} {name}" for name in ("lambda", "xi20", "xi11", "xi02", "xi21") for part in ("re", "im")]
_NEIMARK_SACKER = ("T11", "T21", "T22", *_COMPLEX, "L", "crossing_speed", "non_resonance")
_FLIP = ("d1", "d2", "d3", "d4", "d5", "k1", "k2")
_PLANAR_FLIP = ("S11", "mu2", "l1", "l2", "l3", *_FLIP)
#: Past this many operations, the vector clones of the Taylor kernel cost more compiling than they are worth.
_MOST_FOR_CLONES = 4000


@dataclass(frozen=True)
class Kernel:
    name: str
    meaning: str
    #: The macro of kernel.h that says which clones there are.
    clones: str
    outputs: int
    body: Body


def result_names(n: int) -> dict[str, tuple[str, ...]]:
    """What the normal forms' kernels give, for n variables."""
    return {
        "neimark_sacker": _NEIMARK_SACKER if n == 2 else (),
        "flip": {1: _FLIP, 2: _PLANAR_FLIP}.get(n, ()),
    }


def solved_cases(chain: Chain) -> list[Case]:
    return [case for case in chain.fixed_points.cases if case.solved]


def kernels(chain: Chain) -> list[Kernel]:
    system, taylor, graph = chain.system, chain.taylor, Graph()
    n, units = len(system.state), monomials(len(system.state), [1])
    inputs = {symbol: graph.input("p", row) for row, symbol in enumerate(system.parameters)}
    inputs |= {symbol: graph.input("x", row) for row, symbol in enumerate(system.state)}
    lower = Lowering(graph, inputs, dict(taylor.factors))
    # The map is lowered first and once, so that every kernel computes it to the same bit.
    step = [lower(equation) for equation in taylor.equations]
    linearize = step + [lower(taylor.term(i, system.state, unit)) for i in range(n) for unit in units]
    hoisted = _hoisted(graph, linearize)
    prepared = {node: len(system.parameters) + k for k, node in enumerate(hoisted)}

    def kernel(name: str, meaning: str, clones: str, outputs: Sequence[int]) -> Kernel:
        body = print_body(graph, outputs, prepared)
        too_long = clones == "BF_WARM" and body.operations > _MOST_FOR_CLONES
        return Kernel(name, meaning, "BF_COLD" if too_long else clones, len(outputs), body)

    candidates = [node for case in solved_cases(chain) for node in _candidate(chain, case, graph, inputs)]
    return [
        Kernel(
            "prepare",
            "what depends on parameters alone",
            "BF_HOT",
            len(hoisted),
            print_body(graph, hoisted, {}),
        ),
        kernel("step", "the map", "BF_HOT", step),
        kernel("linearize", "the map, then its Jacobian by rows", "BF_HOT", linearize),
        kernel("taylor", "Taylor coefficients", "BF_WARM", [lower(e) for _, e in taylor.state_steps()]),
        kernel(
            "candidates",
            "fixed points, polynomials and guards",
            "BF_COLD",
            candidates + [lower(guard) for guard in chain.fixed_points.guards],
        ),
        _normal_form("neimark_sacker", n),
        _normal_form("flip", n),
        *(
            kernel(
                f"mixed{j}",
                f"mixed terms with p[{j}]",
                "BF_COLD",
                [lower(e) for _, e in taylor.mixed_steps(p)],
            )
            for j, p in enumerate(system.parameters)
        ),
    ]


def _hoisted(graph: Graph, outputs: list[int]) -> list[int]:
    """The results of work on parameters alone that work on the state reads."""
    moving = [node for node in graph.needed(outputs) if graph.nodes[node].depends == STATE]
    read = dict.fromkeys([*(a for node in moving for a in graph.nodes[node].arguments), *outputs])
    return [node for node in read if graph.nodes[node].depends == PARAMETERS and graph.nodes[node].arguments]


def _candidate(chain: Chain, case: Case, graph: Graph, inputs: dict[sympy.Symbol, int]) -> list[int]:
    values = dict(case.values)
    lower = Lowering(graph, {symbol: node for symbol, node in inputs.items() if symbol not in values}, values)
    return [lower(expression) for expression in (*chain.system.state, *case.polynomial)]


@cache
def _normal_form(name: str, n: int) -> Kernel:
    """Its input is the Taylor kernel's output, followed by a mixed kernel's."""
    graph, results = Graph(), result_names(n)[name]
    terms = [
        coefficient(i, p) for powers in (state_powers(n), mixed_powers(n)) for i in range(n) for p in powers
    ]
    stages = generic_steps(n) if results else {}
    steps = complex_parts.split(
        step for stage in ("stability", "drift", name) for step in stages.get(stage, ())
    )
    lower = Lowering(graph, {term: graph.input("x", row) for row, term in enumerate(terms)}, dict(steps))
    body = print_body(graph, [lower(Derived(result)) for result in results], {})
    return Kernel(name, "a normal form, from Taylor coefficients", "BF_COLD", len(results), body)
