"""Choose among hypotheses by the formulas that agree with each.

A formula that equals a derived quantity is that quantity. One that does not is held to a quantity only if
its neighbours confirm the hypothesis that says so. Anything less is a guess.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import permutations

from bifurcata._audit.manuscript.algebra import is_vector
from bifurcata._audit.manuscript.equations import Manuscript, Quantity, aliases, written_out
from bifurcata._audit.manuscript.hypotheses import (
    Hypothesis,
    Rivals,
    Settings,
)
from bifurcata._audit.manuscript.values import Sampler, Where, agree, equal
from bifurcata.derive.language.tree import Node

#: The most names in one formula that are tried as other names for the model's.
_MAX_UNKNOWN = 2
_MAX_CANDIDATES = 30


@dataclass(frozen=True)
class Match:
    target: str
    where: Where
    reason: str
    guess: bool
    local: dict[Quantity, str]


class Voting:
    def __init__(self, paper: Manuscript, sampler: Sampler, settings: Settings) -> None:
        self.paper, self.sampler, self.settings = paper, sampler, settings
        #: The names that stand for their own formulas, whatever they look like.
        self.barred: set[Quantity] = set()
        self.matches: dict[Quantity, Match] = {}
        #: What a name stands for in other formulas, so that an error is charged once.
        self.meanings: dict[Quantity, str] = {}
        #: The names that only values have shown to be the model's.
        self.inferred: set[Quantity] = set()
        #: The places of the expansions that were understood.
        self.expanded: set[int] = set()
        #: Those expansions' hypotheses.
        self.expansions: list[Hypothesis] = []
        self._confirmed: set[object] = set()
        self._tried: set[tuple[Quantity, str, Where]] = set()

    def unknown(self, quantity: Quantity, known: Mapping[Quantity, str]) -> list[Quantity]:
        """The names with no meaning and no formula on which a quantity's formulas depend."""
        return [
            name for name in self.paper.reached(quantity, known) if not name.formulas and name not in known
        ]

    def known(self, where: Where) -> dict[Quantity, str]:
        """The meanings that hold there. Under control, a name stands for what it is without."""
        plain = (*self.paper.model.names, "0")
        return {q: text for q, text in self.meanings.items() if not where.control or text in plain}

    def _wheres(self, quantity: Quantity, where: Where) -> list[Where]:
        """A formula in a section on a bifurcation may hold only there."""
        locus = replace(
            self.settings.at(quantity.topic, quantity.topic.locus), vary=where.vary, symbols=where.symbols
        )
        plain = not (where.on or where.state or where.control)
        return [where, locus] if plain and locus.on and self.sampler.count(locus) else [where]

    def _equals(self, tree: Node, target: str, where: Where, known: Mapping[Quantity, str]) -> bool:
        printed, derived = self.sampler.printed(where, tree, known), self.sampler.derived(where, target)
        # A locus may have two branches, and a formula for a parameter on it gives one.
        root = where.on and target in self.paper.model.parameter_names
        return any(map(agree, printed, derived)) if root else equal(printed, derived)

    def _holds(self, quantity: Quantity, target: str, where: Where, known: Mapping[Quantity, str]) -> bool:
        wheres = self._wheres(quantity, where)
        return any(self._equals(tree, target, each, known) for each in wheres for tree in quantity.formulas)

    def _open(self, hypothesis: Hypothesis) -> dict[Quantity, str]:
        """The part of a hypothesis that nothing certain contradicts."""
        meanings = hypothesis.meanings.items()
        return {
            q: text for q, text in meanings if self.meanings.get(q, text) == text and q not in self.barred
        }

    def _votes(self, hypothesis: Hypothesis) -> list[Quantity]:
        """The formulas that agree. Constants alone are no evidence, since they agree with so much."""
        meanings = self._open(hypothesis)
        for quantity, target in meanings.items():
            self._infer_names(quantity, target, hypothesis)
        known = {**self.known(hypothesis.where), **meanings, **hypothesis.local}
        votes = [q for q, target in meanings.items() if self._holds(q, target, hypothesis.where, known)]
        telling = any(tree.has("input", "alias") for quantity in votes for tree in quantity.formulas)
        return votes if telling or hypothesis.where.state else []

    def _infer_names(self, quantity: Quantity, target: str, hypothesis: Hypothesis) -> None:
        """If a formula is right once its unknown names are read as the model's, then they are the model's."""
        known, where = {**self.meanings, **hypothesis.meanings, **hypothesis.local}, hypothesis.where
        unknown, attempt = self.unknown(quantity, known), (quantity, target, where)
        if (
            not 0 < len(unknown) <= _MAX_UNKNOWN
            or where.on
            or isinstance(where.state, tuple)
            or attempt in self._tried
        ):
            return
        self._tried.add(attempt)
        tree = quantity.formulas[-1]
        candidates = self.paper.model.names[:_MAX_CANDIDATES] if tree.size > len(unknown) + 2 else ()
        for names in permutations(candidates, len(unknown)):
            guessed = dict(zip(unknown, names, strict=True))
            promising = self.sampler.begins_like(where, tree, known | guessed, target)
            if promising and self._holds(quantity, target, where, known | guessed):
                self.meanings |= guessed
                self.inferred |= set(guessed)
                return

    def _decide(self, rivals: Rivals, *, last: bool) -> bool:
        """Adopt the hypothesis with most votes, if it has enough. In the `last` round, settle for guesses."""
        rivals = [each for each in rivals if self._wanted(each) and self.sampler.count(each.where)]
        ballots = [(self._votes(each), each) for each in rivals]
        ballots.sort(key=lambda ballot: (-len(ballot[0]), not ballot[1].likely))
        if not ballots:
            return True
        if last and not ballots[0][0]:
            ballots.sort(key=lambda ballot: not (ballot[1].by_name and self._is_near(ballot[1])))
        (votes, best), *others = ballots
        # Rivals with the same votes may differ only in what they say of the formulas that fail.
        tied = any(
            len(v) == len(votes) and (v != votes or isinstance(h.where.state, tuple)) for v, h in others
        )
        inherited = best.key in self._confirmed and best.key is not None
        failures = [q for q in self._open(best) if q.formulas and q not in votes]
        enough = inherited or len({best.meanings[quantity] for quantity in votes}) >= best.needed
        # Where most formulas fail, the others agree by chance.
        enough &= len(failures) <= max(len(votes), 1) or best.by_name
        confirmed = enough and (not tied or len(votes) == sum(bool(q.formulas) for q in best.meanings))
        if confirmed or last:
            self._confirmed |= {best.key} if confirmed else set()
            self.expanded.update(best.orders if confirmed or best.likely else ())
            self.expansions += [best] * (confirmed and bool(best.orders))
            self._adopt(best, confirmed)
        return confirmed

    def _settle(self, rivals: Rivals) -> None:
        """Give the names that are right by their index their meaning, before an expansion can differ."""
        ballots = [(self._votes(each), each) for each in rivals if self.sampler.count(each.where)]
        votes, best = max(ballots, key=lambda ballot: len(ballot[0]), default=([], rivals[0]))
        if len({best.meanings[quantity] for quantity in votes}) >= max(2, best.needed):
            self._adopt(replace(best, meanings={q: best.meanings[q] for q in votes}), True)

    def _is_near(self, hypothesis: Hypothesis) -> bool:
        known = self.known(hypothesis.where) | hypothesis.local
        return any(self._is_certain(q, hypothesis, known, confirmed=False) for q in self._open(hypothesis))

    def _wanted(self, hypothesis: Hypothesis) -> bool:
        return any(quantity.formulas for quantity in self._open(hypothesis))

    def _adopt(self, hypothesis: Hypothesis, confirmed: bool) -> None:
        meanings, where = self._open(hypothesis), hypothesis.where
        known = {**self.known(where), **(meanings if confirmed else {}), **hypothesis.local}
        likely = hypothesis.likely and len(meanings) == len(hypothesis.meanings)
        if hypothesis.by_name:
            # Of two names for one quantity, the one that fails is something else.
            held = {text: q.name for q, text in meanings.items() if self._holds(q, text, where, known)}
            meanings = {
                q: text
                for q, text in meanings.items()
                if held.get(text, q.name) == q.name or self._holds(q, text, where, known)
            }
            known = {q: text for q, text in known.items() if q in meanings or q not in hypothesis.meanings}
        for quantity, target in meanings.items() if confirmed or likely or hypothesis.by_name else ():
            before = self.matches.get(quantity)
            if before and not before.guess:
                continue
            certain = self._is_certain(quantity, hypothesis, known, confirmed=confirmed)
            if certain and quantity.name and not (where.state or where.control):
                self.meanings[quantity] = target
            if quantity.formulas and (certain or confirmed or (likely and not before)):
                wheres = self._wheres(quantity, where)
                right = (
                    w for w in wheres if all(self._equals(t, target, w, known) for t in quantity.formulas)
                )
                place = next(right, wheres[-1])
                self.matches[quantity] = Match(
                    target, place, hypothesis.reason, not certain, hypothesis.local
                )

    def _is_certain(
        self, quantity: Quantity, hypothesis: Hypothesis, known: Mapping[Quantity, str], *, confirmed: bool
    ) -> bool:
        """A name alone is too little: its formula must be nearly right, or be made of its family's names."""
        target, where = hypothesis.meanings[quantity], hypothesis.where
        if not quantity.formulas or (confirmed and not hypothesis.by_name):
            return confirmed
        last, names = quantity.formulas[-1], aliases(quantity.formulas[-1:])
        telling = last.has("input", "alias")
        if self._holds(quantity, target, where, known):
            return confirmed or telling
        if confirmed and not last.has("input") and set(names) <= set(known) and target.startswith("derived"):
            return True
        weakest = self._wheres(quantity, where)[-1]
        given = (tree for name in self.paper.reached(quantity, known) for tree in name.formulas)
        if weakest.frame is None and any(map(is_vector, given)):
            # Its scale is that of an eigenvector which has not been taken up.
            return False
        trees = dict.fromkeys((*quantity.formulas, written_out(last, known)))
        near = (self.sampler.mended(weakest, tree, known, [target]) for tree in trees)
        # A map of one variable has too few formulas for them to confirm one another.
        alone = hypothesis.by_name or (hypothesis.likely and len(self.paper.model.state) == 1)
        return alone and telling and any(tree.children for tree in trees) and any(near)
