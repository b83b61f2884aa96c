"""The kernels of a model, in the order of `_runtime/c/kernel.h`."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from bifurcata._codegen.graph import PARAMETERS, STATE, Graph
from bifurcata._codegen.lowering import Lowering
from bifurcata._codegen.schedule import Body, print_body
from bifurcata.derive.chain import Chain
from bifurcata.derive.fixed_points import Case
from bifurcata.derive.steps import monomials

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
