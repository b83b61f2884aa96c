"""Print a kernel as loops over lanes, with calls of the elementary functions on whole rows between them.

Arithmetic goes in the last loop that it can, so that little has to be stored from one loop to the next.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bifurcata._codegen.graph import Graph

#: Operations within a lane; any other is a function of rows.
_INLINE = {
    "add": "({} + {})",
    "subtract": "({} - {})",
    "multiply": "({} * {})",
    "negative": "(0.0 - {})",
    "sqrt": "c_math.sqrt({})",
    "abs": "c_math.fabs({})",
    "larger": "bf_larger({}, {})",
    "smaller": "bf_smaller({}, {})",
    "pick": "bf_pick({}, {}, {})",
    "floored": "bf_floored({})",
    "log1p": "bf_log1p({}, {}, {})",
}
#: A longer loop runs out of registers, and takes the compiler much longer.
_LONGEST_LOOP = 250
_LONGEST_LINE = 90


@dataclass(frozen=True)
class Stage:
    """Calls on rows, and then the statements of a loop over the lanes."""

    calls: list[str]
    statements: list[str]


@dataclass(frozen=True)
class Body:
    stages: list[Stage]
    variables: list[str]
    scratch: int
    operations: int


def print_body(graph: Graph, outputs: Sequence[int], prepared: Mapping[int, int]) -> Body:
    """`prepared` gives the row of p that holds a node already."""
    return _Printer(graph, outputs, prepared).body()


class _Printer:
    def __init__(self, graph: Graph, outputs: Sequence[int], prepared: Mapping[int, int]) -> None:
        self.nodes, self.outputs = graph.nodes, outputs
        self.order = graph.needed(outputs, prepared)
        self.rows = {node: ("p", row) for node, row in prepared.items()}
        for node in self.order:
            if self.nodes[node].operation in ("x", "p"):
                self.rows[node] = self.nodes[node].operation, int(self.nodes[node].value)
        self.order = [node for node in self.order if node not in self.rows]
        self.users: dict[int, list[int]] = defaultdict(list)
        for node in self.order:
            for argument in self.nodes[node].arguments:
                self.users[argument].append(node)
        self.results: dict[int, list[int]] = defaultdict(list)
        for row, node in enumerate(outputs):
            self.results[node].append(row)
        self.free: list[int] = []
        self.scratch = self.variables = 0

    def body(self) -> Body:
        turns = self._turns()
        self.turn_of = {node: k for k, turn in enumerate(turns) for node in turn}
        stages, last_use = [], defaultdict(list)
        for node, k in self.turn_of.items():
            last_use[max((self.turn_of[user] for user in self.users[node]), default=k)].append(node)
        for k, turn in enumerate(turns):
            calls = self._calls([node for node in turn if self._is_call(node)])
            stages.append(Stage(calls, self._statements(turn, last=k == len(turns) - 1)))
            for node in last_use[k]:
                if self.rows.get(node, "y")[0] == "t":
                    heapq.heappush(self.free, self.rows[node][1])
        operations = sum(bool(self.nodes[node].arguments) for node in self.order)
        return Body(stages, [f"v{k}" for k in range(self.variables)], self.scratch, operations)

    def _is_call(self, node: int) -> bool:
        return bool(self.nodes[node].arguments) and self.nodes[node].operation not in _INLINE

    def _turns(self) -> list[list[int]]:
        """The nodes of each stage. A call comes as early as it can, to be with the others of its depth."""
        level: dict[int, int] = defaultdict(int)
        for node in self.order:
            level[node] = max((level[a] for a in self.nodes[node].arguments), default=0) + self._is_call(node)
        deepest = max(level.values(), default=0)
        for node in reversed(self.order):
            if not self._is_call(node):
                level[node] = min(
                    (level[user] - self._is_call(user) for user in self.users[node]), default=deepest
                )
        turns = []
        for depth in range(deepest + 1):
            here = sorted((n for n in self.order if level[n] == depth), key=lambda n: not self._is_call(n))
            turns += [here[k : k + _LONGEST_LOOP] for k in range(0, len(here), _LONGEST_LOOP)]
        return turns or [[]]

    def _calls(self, nodes: list[int]) -> list[str]:
        """exp and expm1 of one argument come from one call."""
        less_one = {self.nodes[n].arguments: n for n in nodes if self.nodes[n].operation == "expm1"}
        exponential = {self.nodes[n].arguments: n for n in nodes if self.nodes[n].operation == "exp"}
        calls = []
        for node in nodes:
            operation, arguments = self.nodes[node][:2]
            if operation == "exp" and arguments in less_one:
                continue
            targets = [self._new_row(node)]
            if operation == "expm1":
                operation = "exp_expm1"
                targets.insert(0, self._new_row(exponential.get(arguments, -1)))
            rows = ", ".join(
                "{} + {}*W".format(*row) for row in (*targets, *map(self.rows.__getitem__, arguments))
            )
            is_ours = operation in ("exp", "exp_expm1", "log", "reciprocal", "pow")
            calls.append(
                f"m.{operation}({rows}, W)" if is_ours else f"bf_each(c_math.{operation}, {rows}, W)"
            )
        return calls

    def _statements(self, turn: list[int], last: bool) -> list[str]:
        statements: list[str] = []
        texts: dict[int, str] = {}
        variables = 0
        for node in turn:
            users, text = self.users[node], self._text(node, texts)
            stored = not self._is_call(node) and any(self._needs_row(node, user) for user in users)
            uses = (
                sum(self.turn_of[user] == self.turn_of[node] for user in users)
                + stored
                + len(self.results[node])
            )
            if (
                node not in self.rows
                and self.nodes[node].arguments
                and (uses > 1 or len(text) > _LONGEST_LINE)
            ):
                statements.append(f"v{variables} = {_bare(text)}")
                text, variables = f"v{variables}", variables + 1
            texts[node] = text
            targets = [self._new_row(node)] if stored else []
            targets += [("y", row) for row in self.results[node]]
            statements += [f"{_lane(target)} = {_bare(text)}" for target in targets]
        self.variables = max(self.variables, variables)
        given = [(row, node) for row, node in enumerate(self.outputs) if last and node not in self.turn_of]
        return statements + [f"{_lane(('y', row))} = {_lane(self.rows[node])}" for row, node in given]

    def _needs_row(self, node: int, user: int) -> bool:
        later = self.turn_of[user] != self.turn_of[node] and bool(self.nodes[node].arguments)
        return later or self._is_call(user)

    def _text(self, node: int, texts: dict[int, str]) -> str:
        operation, arguments, _, value = self.nodes[node]
        if operation == "constant":
            return (
                repr(float(value)) if math.isfinite(value) else f"c_math.{'INFINITY' if value > 0 else 'NAN'}"
            )
        if node in self.rows:
            return _lane(self.rows[node])
        return _INLINE[operation].format(*(texts.get(a) or self._text(a, texts) for a in arguments))

    def _new_row(self, node: int) -> tuple[str, int]:
        if not self.free:
            self.free.append(self.scratch)
            self.scratch += 1
        self.rows[node] = "t", heapq.heappop(self.free)
        return self.rows[node]


def _lane(row: tuple[str, int]) -> str:
    return "{}[{}*W + i]".format(*row) if row[1] else f"{row[0]}[i]"


def _bare(text: str) -> str:
    return text[1:-1] if text.startswith("(") else text
