"""The fixed points to which a paper gives names, as ours: by their zeros, and then by their values."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import sympy

from bifurcata._audit.checks.expressions import solved_cases
from bifurcata._audit.claims.terms import parse, substituted
from bifurcata._audit.manuscript.drafts import compared, word
from bifurcata._audit.manuscript.equations import Manuscript, Quantity, written_out
from bifurcata._audit.manuscript.passages import Passage
from bifurcata._audit.manuscript.sentences import Block, marks, point_name
from bifurcata._audit.manuscript.statements import RELATION, coordinates, split, statements
from bifurcata._audit.manuscript.values import Sampler, Where, agree
from bifurcata._errors import BifurcataError
from bifurcata.derive import fixed_points
from bifurcata.derive.language.from_sympy import formula
from bifurcata.derive.language.kinks import Kinked
from bifurcata.derive.language.tree import Node, make
from bifurcata.derive.model.symbolic import symbolic_map

#: A formula for each state variable. Nothing stands for the interior fixed point.
State = tuple[tuple[str, str], ...]

#: The name of the point that needs none.
INTERIOR = "the interior point"

_INTRODUCED = re.compile(r"(?:point|equilibrium|solution|state),? ‹(\d+)›")
_INTERIOR = re.compile(r"positive|interior|coexisten|endemic")
_POINT = r"(?: fixed point| equilibrium| steady.state)"
_MENTION = re.compile(
    rf"[⟨‹⟦](?P<index>\d+)|(?P<interior>positive|interior|coexistence|endemic){_POINT}(?!(?: point)?,? ‹)"
    rf"|(?P<origin>the origin|(?:zero|trivial){_POINT}(?!,? ‹))"
)
_BARE = re.compile(
    r"\( *[A-Za-z](?:_[nt]|_\{[nt]\})?(?:, *[A-Za-z](?:_[nt]|_\{[nt]\})?)+ *(?:\\right)?\)[\s,.]*$"
)
_STARRED = re.compile(r".*_(?:star|bar)")


class Points:
    def __init__(self, paper: Manuscript, sampler: Sampler, passages: Sequence[Passage]) -> None:
        self.paper, self.sampler, self.passages = paper, sampler, passages
        self.state = paper.model.state_names
        #: By name. A point that could not be told from the others is None.
        self.named: dict[str, State | None] = {}
        #: The coordinates of a point on the boundary that are not seen to be a fixed point's.
        self.unconfirmed: dict[str, State] = {}
        #: The names that stand for each of several points.
        self.several: set[str] = set()
        #: The points that are given for one value of a parameter, with that equation; and their passages.
        self.special: dict[str, Node] = {}
        self.special_passages: set[int] = set()
        #: The names of interior points' coordinates, such as x₂.
        self.coordinates: dict[Quantity, str] = {}
        #: What singles out a point that has no formula, or the piece of the map on which one lies.
        self.equations: dict[str, list[Node]] = {}

    def read(self, blocks: Iterable[Block]) -> None:
        """The first place at which a name has coordinates counts."""
        for sentence in (each for block in blocks if block.kind != "example" for each in block.sentences):
            for mark in re.finditer(
                r"‹(\d+)›|⟦(\d+)⟧(?= is )|(?:(?<=point )|(?<=equilibrium ))⟦(\d+)⟧", sentence
            ):
                if not self.passages[index := int(mark[1] or mark[2] or mark[3])].topic.is_example:
                    self._introduce(index, sentence)

    def _introduce(self, index: int, sentence: str) -> None:
        passage, typed = self.passages[index], self._typed([index])
        name = point_name(passage) or ("" if self.at(index) else _as_name(passage))
        introduced = _INTRODUCED.findall(sentence) == [str(index)]
        if introduced and not typed:
            typed = self._typed(marks(re.split(r"exists|\bif\b", sentence)[0]))
        each = sentence.startswith("Each")
        interior = introduced and (_INTERIOR.search(sentence) or each or "exactly one solution" in sentence)
        # J at E(x, y) and a function P(X, Y) name no fixed point.
        typed = {} if _BARE.search(passage.text) else typed
        if not name or not (typed or interior) or self.named.get(name) is not None:
            return
        own, value = self._explicit(typed), self._supposed_value(sentence)
        if own and value and not self._is_fixed(own):
            self.named[name] = self.unconfirmed[name] = own
            self.special[name] = value
            self.special_passages.add(id(passage))
        elif point_name(passage) or own:
            self.named[name] = self._identified(name, typed, bool(interior))
            self.several |= {name} if introduced and each else set()
            if name in self.interior:
                cells = ((tree, x) for x, tree in reversed(typed.items()) if tree and tree.kind == "alias")
                self.coordinates |= {tree.meaning: x for tree, x in cells}

    def _supposed_value(self, sentence: str) -> Node | None:
        """The equation by which a sentence gives a parameter a value."""
        for index in marks(sentence):
            for sides in (each.sides for each in statements(self.passages[index]) if each.sides[1:]):
                if (name := self.paper.own_name(sides[0])) in self.paper.model.parameter_names:
                    with suppress(BifurcataError):
                        value = self.paper.formula(sides[1], self.paper.place(self.passages[index]))
                        return compared(make("input", name=name), "==", value)
        return None

    def at(self, index: int) -> str:
        """The point that a passage names, as E₁, J(E₁) or (x*, y*) do."""
        passage = self.passages[index]
        if (name := point_name(passage, within=True) or _as_name(passage)) in self.named:
            return name
        text = split(passage.text[:200], RELATION)[0].strip()
        if coordinates(text) == ["0"] * len(self.state):
            return self._origin()
        names = [self.paper.left_name(cell) for cell in coordinates(text) or [text]]
        alone = all("_lag" in x for x in self.state[1:])
        starred = all(
            _STARRED.fullmatch(name) and self.paper.model_name(name) in self.state for name in names
        )
        return INTERIOR if starred and (len(names) == len(self.state) or alone) else ""

    def _origin(self) -> str:
        origin = dict.fromkeys(self.state, "0")
        self.named |= {"the origin": tuple(origin.items())} if origin in self.closed_forms else {}
        return "the origin"

    def _mentioned(self, words: str) -> list[str]:
        found = (
            self._origin()
            if match["origin"]
            else self.at(int(match["index"]))
            if match["index"]
            else INTERIOR
            for match in _MENTION.finditer(words)
        )
        return list(filter(None, found))

    def first_in(self, words: str) -> str:
        return next(iter(self._mentioned(words)), "")

    def last_in(self, words: str) -> str:
        return next(reversed(self._mentioned(words)), "")

    @property
    def faces(self) -> set[str]:
        """The names of those that are not known to be interior."""
        return {name for name, state in self.named.items() if state is None or "0" in dict(state).values()}

    @property
    def interior(self) -> set[str]:
        return set(self.named) - self.faces

    @property
    def unsolved(self) -> set[str]:
        """The names of the interior points that have no formula."""
        return {name for name, state in self.named.items() if state == ()}

    @cached_property
    def kinked(self) -> set[str]:
        """The variables whose equations have pieces."""
        system = symbolic_map(self.paper.model)
        pairs = zip(self.state, system.equations, strict=True)
        return {x for x, f in pairs if any(kink.has(*system.state) for kink in f.atoms(Kinked))}

    @cached_property
    def closed_forms(self) -> list[dict[str, str]]:
        """The fixed points that are known as formulas in the parameters."""
        found = []
        for case, values in solved_cases(symbolic_map(self.paper.model)):
            with suppress(BifurcataError):
                if not case.unknowns and len(values) == len(self.state):
                    found.append({x: self._text(values[sympy.Symbol(x)]) for x in self.state})
        return found

    def on_face(self, zeros: set[str]) -> list[State]:
        """The closed forms with these coordinates zero, if there is no other such fixed point."""
        system = symbolic_map(self.paper.model)
        cases = [
            values
            for _, values in solved_cases(system)
            if zeros == {x.name for x in values if values[x] == 0}
        ]
        forms = [tuple(p.items()) for p in self.closed_forms if zeros == {x for x in p if p[x] == "0"}]
        return forms if len(forms) == len(cases) and fixed_points.solve(system).complete else []

    def existence(self, state: State) -> list[str]:
        """The conditions on the parameters for a closed form to be real, and its populations positive."""
        return [*self.real(state), *(f"{dict(state)[x]} > 0" for x in self._populations(state))]

    def obstacle(self, condition: Node, *, bounded: bool) -> str:
        """What else a condition for existence may rest on. With `bounded`, our `existence` is its test."""
        if any(n.name == "!=" or (n.kind == "input" and n.name in self.state) for n in condition.walk()):
            return "its condition may be about a pole"
        plain = all(q.min in (0, -math.inf) and q.max == math.inf for q in self.paper.model.state)
        return "its condition may be about other bounds" * (bounded and (not plain or bool(self.kinked)))

    def elsewhere(self, variable: str, tree: Node) -> str:
        """The closed form that a coordinate equals, if that is no interior point near the model's values."""
        here = Where()
        if any(map(agree, self.sampler.printed(here, tree, {}), self.sampler.derived(here, variable))):
            return ""
        forms = (point[variable] for point in self.closed_forms if "0" not in point.values())
        return next((form for form in forms if self._agreements(tree, form)), "")

    def for_a_claim(self, name: str, *, at_fold: bool) -> tuple[State | str, list[Node]]:
        """A claim's `state`, and what it assumes so that the point is told apart from the others."""
        state = self.named.get(name) or ()
        if not state:
            solved = (
                (self.named[other] for other in sorted(self.interior - self.unsolved))
                if name in self.named
                else ()
            )
            apart = [
                word(f"({' or '.join(f'{x} != {text}' for x, text in each)})") for each in solved if each
            ]
            own = self.equations.get(name, []) if self.unsolved - {name} or self.kinked else []
            return "every" * (name in self.several), [*apart, *own]
        if [dict(state)] == [p for p in self.closed_forms if "0" not in p.values()] and len(
            self.interior
        ) < 2:
            return (), []
        tests = [*self.real(state) * (not at_fold), *(f"{x} > 0" for x in self._populations(state))]
        # On another piece of the map it is no fixed point.
        tests += [f"next({x}) == {x}" for x in sorted(self.kinked)]
        return state, [*map(word, tests), *self.equations.get(name, [])]

    def real(self, state: State) -> list[str]:
        roots = (node for _, text in state for node in parse(text).walk() if node.operation == "sqrt")
        return list(dict.fromkeys(f"{root.children[0]} > 0" for root in roots))

    def _populations(self, state: State) -> list[str]:
        bounded = {q.name for q in self.paper.model.state if q.min == 0}
        return [x for x, text in state if x in bounded and not text.isdigit()]

    def is_interior_only(self, variable: str) -> bool:
        """Whether an equation of higher degree for a variable can only be that of the interior points."""
        x = sympy.Symbol(variable)
        on_faces = (v for _, v in solved_cases(symbolic_map(self.paper.model)) if 0 in v.values())
        return all(x in values and values[x].is_rational_function() for values in on_faces)

    def _text(self, value: sympy.Expr) -> str:
        return str(formula("", value, self.paper.model.names)).replace("**", "^")

    def _typed(self, indices: Iterable[int]) -> dict[str, Node | None]:
        """The coordinates in some passages. One that cannot be read is None."""
        found: dict[str, Node | None] = {}
        for index in indices:
            for x, text in self._coordinates(self.passages[index]):
                found[x] = None
                with suppress(BifurcataError):
                    found[x] = self.paper.formula(text, self.paper.place(self.passages[index]))
        return found

    def _coordinates(self, passage: Passage) -> Iterator[tuple[str, str]]:
        for sides in (statement.sides for statement in statements(passage)):
            if len(cells := coordinates(sides[-1])) == len(self.state):
                yield from zip(self.state, cells, strict=True)
            elif sides[1:] and (x := self.paper.own_name(sides[0])) in self.state:
                yield x, sides[-1]

    def _identified(self, name: str, typed: dict[str, Node | None], interior: bool) -> State | None:
        zeros = {x for x, tree in typed.items() if tree and tree.name == "0"}
        options = [p for p in self.closed_forms if zeros == {x for x in p if p[x] == "0"}]
        votes = [
            sum(self._agreements(tree, point[x]) for x, tree in typed.items() if tree and x not in zeros)
            for point in options
        ]
        best = [point for point, count in zip(options, votes, strict=True) if count == max(votes)]
        own = self._explicit(typed)
        if len(best) == 1 and max(votes):
            return tuple(best[0].items())
        if own and self._is_fixed(own):
            return own
        # A point with a slip in it is still the only one with its zeros.
        if len(best) == 1 and own:
            return tuple(best[0].items())
        if not zeros and (interior or len(typed) == len(self.state)):
            return ()
        self.unconfirmed |= {name: own} if own and not options else {}
        return None

    def _explicit(self, typed: dict[str, Node | None]) -> State:
        """The paper's own formulas, if they give each coordinate in the parameters."""
        given = {make("input", name=x): written_out(tree, {}) for x in self.state if (tree := typed.get(x))}
        # One coordinate may be given in terms of another.
        trees = [substituted(tree, given.get) for tree in given.values()]
        parts = (part for tree in trees for part in tree.walk())
        if len(trees) < len(self.state) or any(p.kind == "alias" or p.name in self.state for p in parts):
            return ()
        return tuple(zip(self.state, map(str, trees), strict=True))

    def _is_fixed(self, state: State) -> bool:
        sides = ([self.sampler.derived(Where(state=state), q) for q in (f"next({x})", x)] for x in self.state)
        agreements = [list(map(agree, *pair)) for pair in sides]
        fixed = list(map(all, zip(*agreements, strict=True)))
        return bool(fixed) and (any if self.kinked else all)(fixed)

    def _agreements(self, tree: Node, ours: str) -> int:
        anywhere = Where(state="any")
        return sum(map(agree, self.sampler.printed(anywhere, tree, {}), self.sampler.derived(anywhere, ours)))


def _as_name(passage: Passage) -> str:
    """That of a point which is known by its coordinates alone."""
    return f"the point at line {passage.line + 1}" if coordinates(passage.text.strip()) else ""
