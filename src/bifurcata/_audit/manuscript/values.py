"""The values of derived quantities, and of a paper's formulas, at a few of the audit's points."""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from bifurcata._audit.claims import vectors
from bifurcata._audit.claims.claimfile import ClaimReader
from bifurcata._audit.claims.coordinates import dependent
from bifurcata._audit.claims.names import MAX_DEPTH, Scope
from bifurcata._audit.claims.records import Claim, Paper
from bifurcata._audit.claims.vocabulary import TYPES, chain_names
from bifurcata._audit.explain.edits import renamings, single_edits
from bifurcata._audit.judge import Judge
from bifurcata._audit.manuscript.algebra import has_vectors
from bifurcata._audit.manuscript.equations import Quantity, spelled
from bifurcata._audit.points.point import Point, is_zero
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.evaluation import Evaluation, Number
from bifurcata.derive.language.tree import Node, make
from bifurcata.derive.model.document import Document
from bifurcata.derive.numbers.precise import PRECISE, mp

#: The first point has the model file's round values, at which different quantities often agree.
_POINTS = slice(1, 5)
#: Values are kept to 60 digits, and a formula may cancel half of them.
_TOLERANCE = 1e-30
#: What is left of terms that cancel, against the largest of them.
_CANCELLED = 1e-45
#: One edit takes a shorter formula to almost anything, so that its being near a quantity says nothing.
SHORTEST_NEAR = 12
#: Edits come with the likeliest first, and a long formula has thousands.
_MAX_EDITS = 1_000

Values = tuple[Number, ...]
#: The columns of T, or q alone. An entry may be empty, and so may all if they are the derivation's own.
Columns = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Where:
    """The keys of a claim that say where it is made."""

    vary: str = ""
    on: str = ""
    control: str = ""
    #: "any", or a formula for each state variable. Nothing stands for the interior fixed point.
    state: str | tuple[tuple[str, str], ...] = ""
    equation: str = ""
    #: The second parameter at a point of codimension 2.
    second: str = ""
    at: tuple[tuple[str, str], ...] = ()
    start: tuple[tuple[str, str], ...] = ()
    #: None if the paper's coordinates are not known.
    frame: Columns | None = None
    #: The names of arbitrary numbers.
    symbols: tuple[str, ...] = ()

    @property
    def keys(self) -> dict[str, object]:
        keys = {
            "control": self.control,
            "equation": self.equation,
            "at": dict(self.at),
            "start": dict(self.start),
            "state": dict(self.state) if isinstance(self.state, tuple) else self.state,
            "on": self.on,
            "vary": [self.vary, self.second] if self.second else self.vary,
            "symbols": list(self.symbols),
        }
        return {key: value for key, value in keys.items() if value} | frame_keys(self.frame)


def frame_keys(frame: Columns | None) -> dict[str, object]:
    if frame is None:
        return {}
    rows = [list(row) for row in zip(*frame, strict=True)]
    return {"q": list(frame[0])} if len(frame) == 1 else {"T": rows or "derived"}


def agree(a: Number, b: Number) -> bool:
    return bool(abs(a - b) <= _TOLERANCE * max(abs(a), abs(b)))


def equal(printed: Values, derived: Values) -> bool:
    """One point in four may be ill-conditioned, or lie on another branch."""
    count = sum(map(agree, printed, derived))
    return count > 0 and count >= len(derived) - (len(derived) > 3)


class Sampler:
    """`model` is the model as a claim file in `folder` names it."""

    def __init__(self, model: str, folder: Path) -> None:
        self.model, self._claims = model, ClaimReader(Document({}), folder)
        self._judge = Judge(Paper("", "", "", "", (), ()))
        self._scopes: dict[Where, tuple[Scope, list[Point]]] = {}
        self._derived: dict[tuple[Where, str], Values] = {}
        system = self.scope(Where()).system
        self._inputs = [make("input", name=name) for name in system.model.names]
        #: The derived names that a claim can use without derived(…).
        self.plain_names = {
            *chain_names(system.n),
            *("crossing_speed", "coefficient", "critical", "above", "below", *vectors.NAMES),
            *(*TYPES, "exists", "supercritical", "subcritical"),
            *(f"multiplier{k + 1}" for k in range(system.n)),
        }

    def scope(self, where: Where) -> Scope:
        """What reads a claim's formulas there."""
        fields = self._claims.merged({}, {"model": self.model, **where.keys}, ())
        setting, scope = self._claims.setting(fields, ())
        scope.setting = setting
        return scope

    def claim(self, entry: Mapping[str, object]) -> Claim:
        """It raises the error that the entry would cause in a claim file."""
        self._claims.earlier.clear()
        return self._claims.claim({**entry, "model": self.model}, ("claim", 0), {})

    def holds(self, where: Where, quantity: str, printed: str) -> bool | None:
        """Whether a number or a statement is right or nearly so, if that can be told."""
        try:
            claim = self.claim(where.keys | {"quantity": quantity, "printed": printed})
        except BifurcataError:
            return None
        assert claim.printed is not None
        verdict = self._judge.outcome(claim, claim.printed).verdict
        return None if verdict == "unchecked" else verdict != "wrong"

    def gains(self, where: Where) -> list[str]:
        """The names that a control law adds."""
        system = self.scope(where).system
        return [q.name for q in system.parameters[len(system.model.parameters) :]]

    def others(self, where: Where) -> list[str]:
        """The names of the multipliers that are not critical."""
        return self.scope(Where(where.vary, where.on)).vocabulary.others

    def count(self, where: Where) -> int:
        """The number of points. A locus may have none."""
        return len(self.derived(where, "0"))

    def derived(self, where: Where, quantity: str) -> Values:
        """A quantity's values, or none where it has no meaning."""
        if (where, quantity) not in self._derived:
            try:
                scope, points = self._points(where)
                term = scope.read(quantity, False)
                if dependent(term):
                    term = self._judge.resolved(self.claim(where.keys | {"quantity": quantity})).terms[0]
                self._derived[where, quantity] = tuple(_precise(point(term)) for point in points)
            except BifurcataError:
                self._derived[where, quantity] = ()
        return self._derived[where, quantity]

    def _points(self, where: Where) -> tuple[Scope, list[Point]]:
        if where not in self._scopes:
            scope = self.scope(where)
            assert scope.setting is not None
            points = list(islice(self._judge.space(scope.setting).points(), _POINTS.stop))
            self._scopes[where] = scope, points[_POINTS] or points
        return self._scopes[where]

    def printed(self, where: Where, tree: Node, meanings: Mapping[Quantity, str]) -> Values:
        """A formula's values. A name stands for its quantity in `meanings`, or else for its formula."""
        return tuple(_value(self._evaluation(where, k, meanings), tree) for k in range(self.count(where)))

    def begins_like(self, where: Where, tree: Node, meanings: Mapping[Quantity, str], target: str) -> bool:
        """A quick test, at one point."""
        derived = self.derived(where, target)
        return bool(derived) and agree(_value(self._evaluation(where, 0, meanings), tree), derived[0])

    def mended(
        self, where: Where, tree: Node, meanings: Mapping[Quantity, str], targets: Sequence[str]
    ) -> str:
        """The first of the quantities that one small edit makes the formula equal, or nothing."""

        long = tree.kind == "sum" and tree.size >= SHORTEST_NEAR and targets == ["0"]
        known = ((target, self.derived(where, target)) for target in targets)
        usable = [(target, each) for target, each in known if each and (any(each) or long)]
        # Edits are screened at one point. Where the value is extreme, digits may have cancelled.
        sizes = [abs(value) for value in usable[0][1]] if usable else [0]
        point = sorted(range(len(sizes)), key=sizes.__getitem__)[len(sizes) // 2]
        derived = [(target, complex(each[point]), each) for target, each in usable]
        first = self._evaluation(where, point, meanings)

        for edited in islice(_edited(tree, self._inputs), _MAX_EDITS if derived else 0):
            value = complex(_value(first, edited))
            for target, rough, values in derived:
                if cmath.isclose(value, rough) and equal(self.printed(where, edited, meanings), values):
                    return target
        return ""

    def _evaluation(self, where: Where, point: int, meanings: Mapping[Quantity, str]) -> Evaluation:
        opened: list[Quantity] = []

        def leaf(node: Node) -> Number:
            quantity = node.meaning
            if node.kind != "alias" or quantity in meanings:
                with suppress(BifurcataError, IndexError):
                    return self.derived(where, meanings.get(quantity) or spelled(node, meanings))[point]
                return mp.nan
            if (
                not quantity.formulas
                or quantity in opened
                or sum(q.formulas[-1].depth for q in opened) > MAX_DEPTH
            ):
                return mp.nan
            opened.append(quantity)
            value = evaluation(quantity.formulas[-1])
            opened.pop()
            return value

        evaluation = Evaluation(PRECISE, leaf)
        return evaluation


def _precise(ball: Number) -> Number:
    """A part that may be zero is zero."""
    if not ball.is_finite():
        return mp.nan
    real, imaginary = (
        0 if is_zero(x) else mp.mpf(tuple(map(int, x.mid().man_exp()))) for x in (ball.real, ball.imag)
    )
    return mp.mpc(real, imaginary) if imaginary else mp.mpf(real)


def _value(evaluation: Evaluation, tree: Node) -> Number:
    """A sum whose terms cancel to their rounding error is zero."""
    value = evaluation(tree)
    if tree.kind == "sum" and abs(value) < _CANCELLED * max(abs(evaluation(term)) for term in tree.children):
        return mp.zero
    return value if mp.isfinite(value) else mp.nan


def _edited(tree: Node, inputs: Sequence[Node]) -> Iterator[Node]:
    # A formula with vectors is slow to evaluate, and has none of the model's names.
    names = [] if has_vectors(tree) else [*inputs, *(n for n in tree.reach() if n.kind == "alias")]
    edits = (tree.replaced(edit.path, edit.new) for edit in single_edits(tree, names))
    return chain((edited for edited, _ in renamings(tree, names)), edits)
