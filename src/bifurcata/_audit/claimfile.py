"""Claim files: from TOML to a checked `Paper`."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from bifurcata._audit.claims import BIFURCATIONS, GAP, Claim, Paper, Setting
from bifurcata._audit.names import Scope
from bifurcata._audit.system import CONTROLS, System
from bifurcata._audit.terms import Term, make, on_orbit
from bifurcata._errors import BifurcataError, suggestion, unknown
from bifurcata.derive import modelfile
from bifurcata.derive.definition import Definition, Quantity
from bifurcata.derive.document import Document, Place, read
from bifurcata.derive.syntax import canonical, is_name

MAX_CLAIMS = 5_000

_BUILT_IN = Path(__file__).parent / "papers"
_OTHER_NAMES = {"hopf": "neimark-sacker", "period-doubling": "flip", "saddle-node": "fold"}
_TABLES = ("at", "range", "start", "define")
_SETTING = ("model", "control", "on", "vary", "state", "assume", "symbols", *_TABLES)
_CLAIM = ("name", "where", "note", "setting", "quantity", "printed", "corrected", *_SETTING)

#: What the file, a setting and a claim say together: values with their places. Tables are merged by entry.
Fields = dict[str, Any]


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def load(paper: str | os.PathLike[str]) -> Paper:
    """Read a built-in paper by name, or a claim file by its path."""
    path = locate(paper)
    return from_document(read(path), path.stem, path.parent)


def locate(paper: str | os.PathLike[str]) -> Path:
    if not isinstance(paper, str | os.PathLike):
        raise BifurcataError(f"expected a paper's name or path, not {type(paper).__name__}")
    path = Path(os.path.expanduser(paper))
    if isinstance(paper, str) and paper in built_in_names():
        path = _BUILT_IN / f"{paper}.toml"
    elif isinstance(paper, str) and not os.path.exists(path) and not path.suffix and path.name == paper:
        hint = suggestion(str(paper), built_in_names())
        raise BifurcataError(f"'{paper}' is neither a built-in paper nor a file; {hint}")
    return path


def from_document(document: Document, name: str, folder: Path) -> Paper:
    """Check all that a claim file says. Paths to model files start from `folder`."""
    return _Reader(document, folder).paper(name)


class _Reader:
    def __init__(self, document: Document, folder: Path) -> None:
        self.document = document
        self.folder = folder
        self.models: dict[str, Definition] = {}
        self.systems: dict[System, System] = {}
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
        return self.document.string(table.get(key, ""), (*place, key)).strip()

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
                entries = {canonical(name): (value, (*here, name)) for name, value in table.items()}
                fields[key] = inherited.get(key, {}) | entries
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
        logical = quantity and quantity.logical
        printed = None if GAP in text else self.term(scope, own, "printed", place, logical)
        corrected = self.term(scope, own, "corrected", place, printed.logical if printed else logical)
        if corrected and not text:
            raise document.error((*place, "corrected"), "there is no `printed` to correct")
        if not quantity and any(t and not t.logical for t in (printed, corrected)):
            raise document.error(place, "`quantity` is missing: say what the printed formula should equal")
        name = name or f"claim {int(place[1]) + 1}"
        assume, typed = self.assumed(fields, scope), self.text(own, "corrected", place)
        claim = Claim(name, setting, where, note, text, assume, quantity, printed, corrected, typed)
        if quantity and is_name(name):
            self.earlier[canonical(name)] = claim
        return claim

    def term(self, scope: Scope, own: Fields, key: str, place: Place, logical: bool | None) -> Term | None:
        if not (text := self.text(own, key, place)):
            return None
        with self.document.at(*place, key):
            found = scope.read(text, logical)
            if not found.logical and on_orbit(found):
                raise BifurcataError(
                    'limsup, liminf and period belong in a statement, as in printed = "period == 2"'
                )
        return found

    def assumed(self, fields: Fields, scope: Scope) -> Term | None:
        found = []
        for value, place in fields.get("assume", []):
            with self.document.at(*place):
                found.append(scope.read(self.document.string(value, place), True))
        return make("and", *found) if len(found) > 1 else next(iter(found), None)

    def setting(self, fields: Fields, place: Place) -> tuple[Setting, Scope]:
        document, system = self.document, self.system(fields, place)
        on, on_place = self.word(fields, "on")
        kind = re.sub(r"[\s_–-]+", "-", on.lower())
        kind = _OTHER_NAMES.get(kind, kind)
        define = {}
        for name, (value, here) in fields.get("define", {}).items():
            define[self.new_name(name, here, system)] = (document.string(value, here), here)
        listed, here = fields.get("symbols", ([], place))
        if not isinstance(listed, list):
            raise document.error(here, 'expected a list of names, such as ["u", "v"]')
        symbols = tuple(self.new_name(document.string(name, here), here, system) for name in listed)
        scope = Scope(document, system, kind if kind in BIFURCATIONS else "", define, symbols, "=" in on)
        setting = Setting(system, self.values(fields, system), self.ranges(fields, system), scope.bifurcation)
        setting = replace(setting, state=self.state(fields, scope), start=self.start(fields, system))
        if on:
            with document.at(*on_place):
                setting = replace(setting, on=_locus(on, scope, setting))
        return setting, replace(scope, _defined={})

    def word(self, fields: Fields, key: str) -> tuple[str, Place]:
        value, place = fields.get(key, ("", ()))
        return self.document.string(value, place).strip(), place

    def system(self, fields: Fields, place: Place) -> System:
        document = self.document
        name, here = self.word(fields, "model")
        if not name:
            raise document.error(place, 'no model is named; begin the file with model = "…"')
        if name not in self.models:
            with document.at(*here):
                self.models[name] = modelfile.load(name, self.folder)
        control, here = self.word(fields, "control")
        if (control := control.lower()) and control not in CONTROLS:
            raise document.error(here, str(unknown("control", control, CONTROLS)))
        vary, vary_place = self.word(fields, "vary")
        if control == "ogy" and not vary:
            raise document.error(here, 'OGY control needs a parameter; name it with vary = "…"')
        system = System(self.models[name], control)
        if vary:
            choices = system.model.parameters if control == "ogy" else system.parameters
            system = replace(system, vary=self.among(vary, vary_place, choices, "parameter").name)
        return self.systems.setdefault(system, system)

    def among(self, name: str, place: Place, known: tuple[Quantity, ...], what: str) -> Quantity:
        for quantity in known:
            if canonical(quantity.name) == canonical(name):
                return quantity
        raise self.document.error(place, str(unknown(what, name, (q.name for q in known))))

    def new_name(self, name: str, place: Place, system: System) -> str:
        if not is_name(name):
            raise self.document.error(
                place, "a name has letters, digits and _, and does not start with a digit"
            )
        if canonical(name) in map(canonical, system.definition.names):
            raise self.document.error(place, f"'{name}' is already one of the model's names")
        return canonical(name)

    def bounded(self, value: object, place: Place, quantity: Quantity) -> float:
        number = self.document.number(value, place)
        with self.document.at(*place):
            quantity.check(number)
        return number

    def values(self, fields: Fields, system: System) -> tuple[tuple[str, float], ...]:
        found = {}
        for name, (value, place) in fields.get("at", {}).items():
            if name in map(canonical, system.model.state_names):
                advice = "`state` gives a point, and `start` an orbit's start or a guess at the fixed point"
                raise self.document.error(place, f"`at` is for parameters; {advice}")
            quantity = self.among(name, place, system.parameters, "parameter")
            found[quantity.name] = self.bounded(value, place, quantity)
        return tuple(sorted(found.items()))

    def ranges(self, fields: Fields, system: System) -> tuple[tuple[str, float, float], ...]:
        found = []
        for name, (value, place) in fields.get("range", {}).items():
            quantity = self.among(name, place, (*system.parameters, *system.model.state), "name")
            if not isinstance(value, list) or len(value) != 2:
                raise self.document.error(place, "expected two numbers, such as [25, 50]")
            low, high = (self.bounded(end, place, quantity) for end in value)
            if not low < high:
                raise self.document.error(place, "the first number must be less than the second")
            found.append((quantity.name, low, high))
        return tuple(sorted(found))

    def start(self, fields: Fields, system: System) -> tuple[float, ...] | None:
        state, given = system.model.state, {}
        for name, (value, place) in fields.get("start", {}).items():
            quantity = self.among(name, place, state, "state variable")
            given[quantity.name] = self.bounded(value, place, quantity)
        return tuple(given.get(q.name, q.value) for q in state) if given else None

    def state(self, fields: Fields, scope: Scope) -> str | tuple[Term, ...]:
        document, model = self.document, scope.system.model
        value, place = fields.get("state", ("interior", ()))
        if not isinstance(value, dict):
            word = document.string(value, place).strip().lower()
            if word not in ("interior", "any"):
                raise document.error(place, 'expected "interior", "any" or a table such as { x = 0, y = 1 }')
            return word
        found = {}
        for name, text in value.items():
            here = (*place, name)
            with document.at(*here):
                term = scope.read(document.string(text, here), False)
            for part in term.reach():
                if part.kind in ("derived", "spectral", "symbol") or (
                    part.kind == "input" and part.name not in model.parameter_names
                ):
                    raise document.error(here, f"a state depends on parameters only, not on '{part}'")
            found[self.among(name, here, model.state, "state variable").name] = term
        if missing := [name for name in model.state_names if name not in found]:
            raise document.error(place, f"'{missing[0]}' is missing")
        return tuple(found[name] for name in model.state_names)


def _locus(text: str, scope: Scope, setting: Setting) -> str | Term:
    if not scope.bifurcation and "=" not in text:
        raise BifurcataError(f"expected a bifurcation or an equation; {suggestion(text, BIFURCATIONS)}")
    if not scope.system.vary:
        raise BifurcataError('name the parameter to solve for with vary = "…"')
    if setting.state != "interior":
        raise BifurcataError("`on` is for the interior fixed point, and cannot go with `state`")
    if scope.bifurcation:
        return scope.bifurcation
    equation = scope.read(text, True)
    if equation.kind != "compare" or equation.name != "==" or on_orbit(equation):
        raise BifurcataError("expected one equation at the fixed point, such as det == 1")
    return equation
