"""The claim file for a manuscript, with what could not be read at its end."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bifurcata._audit.claims import vectors
from bifurcata._audit.claims.codimension_two import FORM
from bifurcata._audit.claims.coordinates import depends_on_frame
from bifurcata._audit.manuscript import source
from bifurcata._audit.manuscript.conditions import Conditions
from bifurcata._audit.manuscript.doubts import Doubts
from bifurcata._audit.manuscript.drafts import ALONG, OFFSET, Draft, word
from bifurcata._audit.manuscript.equations import Quantity, is_example
from bifurcata._audit.manuscript.hypotheses import unranked
from bifurcata._audit.manuscript.matching import Matcher
from bifurcata._audit.manuscript.passages import Passage
from bifurcata._audit.manuscript.values import frame_keys
from bifurcata._errors import BifurcataError
from bifurcata.derive.language.functions import ALIASES, CONSTANTS, TABLE
from bifurcata.derive.language.spelling import KEYWORDS
from bifurcata.derive.language.syntax import canonical, is_name
from bifurcata.derive.language.tree import Node, make
from bifurcata.derive.model.lenient_toml import printable, quoted, quoted_key

_HELP = """\
# Read from {name}. Review it, and run
#     bifurcata verify THIS_FILE
# Each note says why a formula was taken for its quantity. A claim with `guess` is never called wrong:
# delete that line where the guess is right. What could not be read is listed at the end.
"""
_RESERVED = {
    *TABLE,
    *ALIASES,
    *CONSTANTS,
    *KEYWORDS,
    "i",
    "false",
    "coeff",
    "next",
    "derived",
    "diff",
    "subs",
    *vectors.functions(0),
}
Entry = dict[str, object]


@dataclass(frozen=True)
class Reading:
    text: str
    claims: int
    guesses: int
    unread: int


class Writer:
    def __init__(
        self, matcher: Matcher, reader: Conditions, drafts: list[Draft], text: source.Source
    ) -> None:
        self.matcher, self.paper, self.source = matcher, matcher.paper, text
        self.reader, self._doubts = reader, Doubts(matcher)
        #: A sentence's own reading of a passage comes first.
        self._told = {id(reader.passages[index]) for index in reader.used}
        self._drafts = [*self._formulas(drafts), *drafts]
        self._keys: dict[Quantity, str] = {}
        self._taken = {*map(canonical, self.paper.model.names), *_RESERVED, OFFSET, ALONG}
        apart = (draft for draft in self._drafts if draft.where.control or draft.where.symbols)
        self._taken |= {name for draft in apart for name in draft.local.values()}
        self._define: dict[Quantity, str] = {}
        #: The names that some claim has used, and the passages that one was read from.
        self._used: set[Quantity] = set()
        self._read = {id(draft.passage) for draft in drafts} | self._told
        self._unread = [
            (each.line, each.sides[0], cause)
            for each, cause in self.paper.unread
            if id(each.passage) not in self._read
        ]

    def reading(self, manuscript: Path) -> Reading:
        for draft in self._drafts:
            for name in self._reached(draft, self._known(draft)):
                self._key(name)
        placed = [each for draft in self._drafts for each in self._entry(draft)]
        entries = [entry for _, entry in sorted(placed, key=lambda each: each[0])]
        unread = [*self.source.skipped, *self._unexplained()]
        if not entries:
            first = f" The first of {len(unread)} is at {unread[0][0]}: {unread[0][1]}." if unread else ""
            raise BifurcataError(f"{manuscript}: no formula was found to be about this model.{first}")
        lines = [
            _HELP.format(name=printable(manuscript.name)),
            f"model = {quoted(self.matcher.sampler.model)}",
        ]
        lines += [f"vary = {quoted(vary)}"] if (vary := self.matcher.settings.default) else []
        lines += ["", "[define]"] * bool(self._define)
        for quantity, text in sorted(self._define.items(), key=lambda each: each[0].order):
            remark = "  # a guess, from one formula" * (quantity in self._doubts.inferred)
            lines.append(f"{quoted_key(self._key(quantity))} = {quoted(text)}{remark}")
        for entry in entries:
            lines += ["", "[[claim]]", *(f"{key} = {_toml(value)}" for key, value in entry.items())]
        lines += ["", "# Not read:"] * bool(unread)
        for place, cause in unread:
            lines += textwrap.wrap(
                printable(f"{place}: {cause}"), 108, initial_indent="#   ", subsequent_indent="#       "
            )
        return Reading(
            "\n".join(lines) + "\n", len(entries), sum("guess" in entry for entry in entries), len(unread)
        )

    def _is_told(self, quantity: Quantity) -> bool:
        return quantity.statement is not None and id(quantity.statement.passage) in self._told

    def _key(self, quantity: Quantity) -> str:
        """The name in the claim file, where each has one meaning."""
        if quantity not in self._keys:
            key = canonical(quantity.name[:80]) if is_name(quantity.name[:80]) else "name"
            while key in self._taken or key.lower() in KEYWORDS:
                key += "_"
            self._taken.add(key)
            self._keys[quantity] = key
        return self._keys[quantity]

    def _plain(self, target: str) -> str:
        """A derived name needs derived(…) only where the paper hides it, or where it is a mere step."""
        known = self.matcher.sampler.plain_names
        return re.sub(
            r"derived\((\w+)\)", lambda m: m[1] if m[1] in known and m[1] not in self._taken else m[0], target
        )

    def _text(self, tree: Node, local: Mapping[Quantity, str]) -> str:
        def named(node: Node) -> Node:
            if node.kind != "alias":
                return node.with_children(tuple(map(named, node.children)))
            text = local.get(node.meaning) or self._key(node.meaning)
            return word(text if re.fullmatch(r"\w+(?:\(\w+\))?", text) else f"({text})")

        return self._plain(str(named(tree)))

    def _formulas(self, others: list[Draft]) -> Iterator[Draft]:
        """A shorthand is tried in the claims that use it, so nothing is guessed from its value."""
        matcher, ours = self.matcher, self.matcher.in_our_coordinates()
        right = [tree for quantity in matcher.matches.keys() - matcher.failing for tree in quantity.formulas]
        used = self.paper.reached(Quantity("", formulas=[*right, *(t for d in others for t in d.trees)]), ())
        for quantity, match in sorted(self.matcher.matches.items(), key=lambda each: each[0].order):
            statement, where = quantity.statement, match.where
            assert statement is not None
            if where.frame is None and (quantity.topic.section, where.on) in ours:
                where = replace(where, frame=())
            target = word(unranked(match.target))
            note = f"{'Known by' if match.reason.startswith('its') else 'Read as'} {match.reason}."
            doubt = "no other formula confirms that reading" * match.guess
            idle = match.guess and match.reason.startswith("its value") and quantity in used
            for tree in quantity.formulas if not (idle or self._is_told(quantity)) else ():
                found = Draft(
                    quantity.label, target, tree, where, statement.passage, statement.line, note, doubt
                )
                yield replace(found, local=match.local, formula=quantity, tag=statement.tag)

    def _known(self, draft: Draft) -> dict[Quantity, str]:
        """The names that stand for derived quantities in a claim, so that a slip is charged once.

        A sentence may be about another point, or about more than the locus on which a name was matched.
        """
        matcher, where = self.matcher, draft.where
        known = matcher.known(where)
        if not draft.formula:
            at_the_point = not where.state or where.state == "every"

            def stands(name: Quantity) -> bool:
                match = matcher.matches.get(name)
                if not name.formulas:
                    # A critical value is the parameter's only on its locus.
                    return bool(where.on) or not self.paper.decorated(name.name) or known[name] == "0"
                if not match:
                    return False
                fits = (
                    match.where.on in ("", where.on) and match.target not in self.paper.model.parameter_names
                )
                return fits and at_the_point

            known = {name: text for name, text in known.items() if stands(name)}
        return known | dict(draft.local)

    def _reached(self, draft: Draft, known: Mapping[Quantity, str]) -> list[Quantity]:
        names = self.paper.reached(Quantity("", formulas=draft.trees), known)
        return [name for name in names if name not in draft.local]

    def _entry(self, draft: Draft) -> Iterator[tuple[int, Entry]]:
        known = self._known(draft)
        names = self._reached(draft, known)
        try:
            if unknown := [name.name for name in names if not name.formulas and name not in known]:
                raise BifurcataError(f"{unknown[0]} has no definition")
            define = {
                n: self._plain(known[n]) if n in known else self._text(n.formulas[-1], draft.local)
                for n in names
            }
            entry = self._keys_of(draft)
            self.matcher.sampler.claim(
                {"vary": draft.where.vary} | entry | {"define": {self._key(n): t for n, t in define.items()}}
            )
        except BifurcataError as error:
            self._unread.append((draft.line, draft.name, str(error).split("\n")[0]))
            return
        # The file defines a name as most claims mean it, and a claim that means its formula says so itself.
        own = {n: text for n, text in define.items() if n in self.matcher.meanings and n not in known}
        self._define |= {name: text for name, text in define.items() if name not in own}
        self._used.update(names)
        entry |= {"define": {self._key(name): text for name, text in own.items()}} if own else {}
        doubt = self._doubts(draft, [n for n in names if n not in known], [n for n in names if n in known])
        entry["note"] = draft.note + f" It is a guess: {doubt}." * bool(doubt)
        yield draft.line, entry | ({"guess": True} if doubt else {})

    def _keys_of(self, draft: Draft) -> Entry:
        """Those of its entry that do not depend on the shorthands' formulas."""
        place = self._where(draft.passage, draft.line, draft.tag)
        entry: Entry = {"name": self._name(draft), "where": place}
        entry |= {
            k: v for k, v in draft.where.keys.items() if (k, v) != ("vary", self.matcher.settings.default)
        }
        terms = {"on": draft.locus, "assume": make("and", *draft.assume) if draft.assume else None}
        terms |= {"quantity": draft.quantity, "printed": draft.printed}
        texts = {key: self._text(tree, draft.local) for key, tree in terms.items() if tree}
        if draft.columns and (depends_on_frame(whole := " ".join(texts.values())) or FORM in whole):
            columns = (tuple(self._text(e, draft.local) if e else "" for e in each) for each in draft.columns)
            entry |= frame_keys(tuple(columns))
        symbols = [name for name in (OFFSET, ALONG) if re.search(rf"\b{name}\b", " ".join(texts.values()))]
        return entry | ({"symbols": symbols} if symbols else {}) | texts

    def _name(self, draft: Draft) -> str:
        """A claim's name hides a derived name, so it is no name unless it is the quantity's own."""
        if draft.formula in self._keys:
            return self._keys[draft.formula]
        hides = (
            draft.name in self.matcher.sampler.plain_names and str(draft.quantity) != f"derived({draft.name})"
        )
        return (
            f"the paper's {draft.name}"
            if hides or (not draft.formula and is_name(draft.name))
            else draft.name
        )

    def _where(self, passage: Passage, line: int, tag: str = "") -> str:
        return ", ".join(filter(None, [passage.topic.title, tag and f"({tag})", self._place(line)]))

    def _place(self, line: int) -> str:
        return self.source.places[min(line, len(self.source.places) - 1)]

    def _unexplained(self) -> Iterator[tuple[str, str]]:
        """What could not be parsed, and the formulas that are neither claims nor shorthands of any."""
        matcher, unread = self.matcher, list(self._unread)
        explained = matcher.expanded
        named = [self.paper.quantity(each) for each in self.paper.equations if each.name]
        for quantity in (*named, *matcher.layouts.entries):
            assert quantity.statement is not None
            if quantity.fault:
                unread.append((quantity.statement.line, quantity.label, quantity.fault))
            elif (
                quantity in matcher.matches
                or quantity in self._used
                or id(quantity.statement.passage) in self._read
                or (self.paper.is_case(quantity.statement.passage) and self.paper.model_name(quantity.name))
                or (quantity.name and quantity.order in explained)
            ):
                continue
            elif quantity.formulas[-1].has("input", "alias") and not is_example(quantity.formulas[-1]):
                unread.append((quantity.statement.line, quantity.label, self._cause(quantity)))
        unread += [
            (self.reader.passages[k].line, "a condition", cause) for k, cause in self.reader.unread.items()
        ]
        for line, label, cause in sorted(unread, key=lambda each: each[0]):
            yield self._place(line), f"{label[:60]}: {cause}"

    def _cause(self, quantity: Quantity) -> str:
        """Why a formula that could be parsed is no claim."""
        if quantity.label.startswith("next "):
            return "it is not this model's equation"
        if elsewhere := self.matcher.elsewhere(quantity.topic):
            return elsewhere
        unknown = self.matcher.unknown(quantity, self.matcher.meanings)
        return f"{unknown[0].name} has no definition" if unknown else "it is like no derived quantity"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{quoted_key(key)} = {quoted(text)}" for key, text in value.items()) + " }"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else quoted(value)
