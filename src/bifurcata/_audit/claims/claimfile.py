"""Claim files: from TOML to a checked `Paper`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from bifurcata._audit.claims.codimension_two import coefficients
from bifurcata._audit.claims.coordinates import Frame, dependent
from bifurcata._audit.claims.framefile import read_frame
from bifurcata._audit.claims.names import Scope
from bifurcata._audit.claims.records import GAP, Claim, Paper, Setting
from bifurcata._audit.claims.settingfile import Fields, SettingReader
from bifurcata._audit.claims.terms import ANY_MULTIPLIER, orbit_parts, substituted, unranked
from bifurcata._errors import BifurcataError, unknown
from bifurcata._papers import locate, paper_file
from bifurcata.derive.language.syntax import canonical, is_name
from bifurcata.derive.language.tree import Node, make, number
from bifurcata.derive.model.document import Document, Place, read
from bifurcata.derive.model.entries import plain_name

MAX_CLAIMS = 5_000

_TABLES = ("at", "range", "start", "define")
_SETTING = ("model", "control", "equation", "on", "vary", "state", "assume", "symbols", "t", "q", *_TABLES)
_CLAIM = ("name", "where", "note", "setting", "quantity", "printed", "corrected", "guess", *_SETTING)


def load(paper: str | os.PathLike[str]) -> Paper:
    """Read a built-in paper by name, or a claim file by its path."""
    path = locate(paper)
    name = path.parent.name if path == paper_file(path.parent.name, "claims") else path.stem
    return from_document(read(path), name, path.parent)


def from_document(document: Document, name: str, folder: Path) -> Paper:
    """Check all that a claim file says. Paths to model files start from `folder`."""
    return ClaimReader(document, folder).paper(name)


class ClaimReader:
    def __init__(self, document: Document, folder: Path) -> None:
        self.document = document
        self.setting = SettingReader(document, folder).setting
        self.named: dict[str, Fields] = {}
        self.earlier: dict[str, Claim] = {}

    def paper(self, name: str) -> Paper:
        document = self.document
        if "map" in map(str.lower, document.data):
            raise document.error((), "this is a model file; `bifurcata claims MODEL` starts a claim file")
        top = document.keywords(document.data, (), ("title", "source", "note", "setting", "claim", *_SETTING))
        entries = top.get("claim")
        if not isinstance(entries, list) or not entries:
            raise document.error(("claim",), "a claim file needs claims, each under a line [[claim]]")
        if len(entries) > MAX_CLAIMS:
            raise document.error(("claim",), f"at most {MAX_CLAIMS} claims are allowed")
        common = self.merged({}, top, ())
        examples: dict[Setting, str] = {}
        for key, entry in document.table(top.get("setting", {}), ("setting",)).items():
            place = ("setting", key)
            own = document.keywords(entry, place, ("setting", *_SETTING))
            self.named[key] = fields = self.merged(self.inherited(own, place, common), own, place)
            if "model" in fields and (setting := self.setting(fields, place)[0]).at:
                examples.setdefault(setting, key)
        claims = tuple(self.claim(entry, ("claim", i), common) for i, entry in enumerate(entries))
        for claim in claims:
            if claim.setting.at:
                examples.setdefault(claim.setting, "")
        title, source, note = (self.text(top, key, ()) for key in ("title", "source", "note"))
        return Paper(name, title, source, note, claims, tuple((key, s) for s, key in examples.items()))

    def text(self, table: dict[str, Any], key: str, place: Place) -> str:
        return self.document.formula(table.get(key, ""), (*place, key))

    def inherited(self, own: dict[str, Any], place: Place, common: Fields) -> Fields:
        name = self.text(own, "setting", place)
        if name and name not in self.named:
            raise self.document.error((*place, "setting"), str(unknown("setting", name, self.named)))
        return self.named[name] if name else common

    def merged(self, inherited: Fields, own: dict[str, Any], place: Place) -> Fields:
        fields = dict(inherited)
        for key in (key for key in _SETTING if key in own):
            here = (*place, key)
            if key in _TABLES:
                table = self.document.table(own[key], here)
                entries = {
                    canonical(plain_name(name)): (value, (*here, name)) for name, value in table.items()
                }
                fields[key] = inherited.get(key, {}) | entries
            elif key in ("t", "q"):
                if "t" in own and "q" in own:
                    raise self.document.error(here, "give T or q, not both")
                fields["frame"] = (own[key], here)
            elif key == "assume":
                fields[key] = [*inherited.get(key, []), (own[key], here)]
            else:
                fields[key] = (own[key], here)
        return fields

    def claim(self, entry: object, place: Place, common: Fields) -> Claim:
        document = self.document
        if "verdict" in map(str.lower, document.table(entry, place)):
            raise document.error((*place, "verdict"), "verdicts are computed; a claim file cannot set one")
        own = document.keywords(entry, place, _CLAIM)
        fields = self.merged(self.inherited(own, place, common), own, place)
        setting, scope = self.setting(fields, place)
        scope.earlier, scope.setting = self.earlier, setting
        name, where, note, text = (self.text(own, k, place) for k in ("name", "where", "note", "printed"))
        quantity = self.term(scope, own, "quantity", place, None)
        logical = quantity.logical if quantity else None
        printed = None if GAP in text else self.term(scope, own, "printed", place, logical)
        corrected = self.term(scope, own, "corrected", place, printed.logical if printed else logical)
        if corrected and not text:
            raise document.error((*place, "corrected"), "there is no `printed` to correct")
        if not quantity and any(t and not t.logical for t in (printed, corrected)):
            raise document.error(place, "`quantity` is missing: say what the printed formula should equal")
        text = scope.plain(text) if printed else text
        name = name or f"claim {int(place[1]) + 1}"
        assume, typed = self.assumed(fields, scope), self.text(own, "corrected", place)
        typed = typed and scope.plain(typed)
        guess = own.get("guess", False)
        if not isinstance(guess, bool):
            raise document.error((*place, "guess"), "expected true or false, with no quotes")
        if quantity and ANY_MULTIPLIER in quantity.reach():
            quantity = unranked(quantity, ANY_MULTIPLIER, corrected or printed or number(0), setting.system.n)
        claim = Claim(name, setting, where, note, text, assume, quantity, printed, corrected, typed, guess)
        claim = _placed(claim, fields, scope, place)
        if quantity and is_name(plain_name(name)):
            self.earlier[canonical(plain_name(name))] = claim
        return claim

    def term(self, scope: Scope, own: Fields, key: str, place: Place, logical: bool | None) -> Node | None:
        if not (text := self.text(own, key, place)):
            return None
        with self.document.at(*place, key):
            found = scope.read(text, logical)
            if key != "quantity" and ANY_MULTIPLIER in found.reach():
                raise BifurcataError(
                    "a formula needs a multiplier's rank, as in multiplier1, or an earlier claim's name"
                )
            exponent = key == "quantity" and all(
                part.name.startswith("lyapunov") for part in orbit_parts(found)
            )
            if not found.logical and orbit_parts(found) and not exponent:
                raise BifurcataError(
                    'limsup, liminf and period belong in a statement, as in printed = "period == 2"'
                )
        return found

    def assumed(self, fields: Fields, scope: Scope) -> Node | None:
        found = []
        for value, place in fields.get("assume", []):
            with self.document.at(*place):
                found.append(scope.read(self.document.string(value, place), True))
        return make("and", *found) if len(found) > 1 else next(iter(found), None)


def _placed(claim: Claim, fields: Fields, scope: Scope, place: Place) -> Claim:
    """Complete what depends on the claim's own terms: its coordinates, and the states that it is about."""
    setting, state = claim.setting, fields.get("state", ("", ()))[0]
    if isinstance(setting.state, tuple):
        setting = replace(
            setting,
            confined=bool(setting.on)
            or any(t.has("derived", "spectral", "fact") or orbit_parts(t) for t in claim.terms),
        )
    if (
        not state
        and not setting.on
        and claim.quantity
        and not claim.quantity.logical
        and orbit_parts(claim.quantity)
    ):
        setting = replace(setting, state="any")
    scaled = {name for term in claim.terms for name in coefficients(term)}
    frame = Frame() if "frame" in fields else None
    if frame and (scaled or any(map(dependent, claim.terms))):
        frame = read_frame(fields["frame"][0], fields["frame"][1], scope)
    if scaled:
        if not (frame and frame.columns):
            name = min(part.name for part in scaled)
            raise scope.document.error(place, f"'{name}' depends on the eigenvector; declare it with q")
        entries = tuple(entry for column in frame.columns for entry in column)
        bound = {part: make("claim", name=part.name, meaning=part.with_children(entries)) for part in scaled}
        claim = claim.rewritten(lambda term: substituted(term, bound.get))
    return replace(claim, setting=setting, every=str(state).strip().lower() == "every", frame=frame)
