"""The theorems as a claim file, so that `verify` checks them by its own route."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bifurcata._writeup.theorems.summary import Record
from bifurcata.derive.language.syntax import canonical, tokens
from bifurcata.derive.model.definition import Definition

Table = dict[str, Any]
#: Two critical values that are nearer than this are taken for one.
_SAME = "1e-12"
#: A claim file may not hold a longer formula, as the chain of a coefficient in three variables can be.
_LARGEST = 10_000_000
_TYPES = {"sink": "sink", "source": "source", "saddle": "saddle", "non_hyperbolic": "nonhyperbolic"}


def claim_file(theorems: Record, definition: Definition, model_file: str) -> str:
    claims = _Claims(theorems, definition)
    head: Table = {"model": model_file, "title": f"The theorems of {definition.title or definition.name}"}
    head |= {"assume": " and ".join(theorems.assumptions)} if theorems.assumptions else {}
    head |= {"vary": theorems.parameter} if theorems.parameter else {}
    head["T"] = "derived"
    tables = [
        _table(head),
        *(f"[[claim]]\n{_table(claims.with_shorthands(claim))}" for claim in claims.all()),
    ]
    return "\n".join(tables)


def _table(entries: Table) -> str:
    return "".join(f"{key} = {_value(value)}\n" for key, value in entries.items())


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_value(key)} = {_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _all(*conditions: str) -> Table:
    """The key that assumes some conditions."""
    found = [f"({condition})" for condition in conditions if condition != "true"]
    return {"assume": " and ".join(found)} if found else {}


def _fixed(variables: Iterable[str]) -> str:
    return " and ".join(f"next({x}) == {x}" for x in variables)


class _Claims:
    def __init__(self, theorems: Record, definition: Definition) -> None:
        self.theorems, self.definition = theorems, definition
        self.taken = set(map(canonical, (*definition.names, *theorems.define)))
        self._sizes: dict[str, int] = {}
        for name, value in theorems.define.items():
            self._sizes[name] = self.size(value)

    def name(self, name: str) -> str:
        """One of the audit's own names, which the model may have taken."""
        return f"derived({name})" if name in self.taken else name

    def with_shorthands(self, claim: Table) -> Table:
        """Each claim defines those that it uses, as a shorthand belongs to one fixed point."""
        texts = [claim.get(key, "") for key in ("printed", "assume", "on")] + claim.get("q", [])
        used = {token.text for text in texts for token in tokens(text)}
        for name, value in reversed(self.theorems.define.items()):
            used |= {token.text for token in tokens(value)} if name in used else set()
        define = {name: value for name, value in self.theorems.define.items() if name in used}
        return claim | ({"define": define} if define else {})

    def size(self, formula: str) -> int:
        """The number of tokens, with the shorthands written out."""
        return sum(self._sizes.get(token.text, 1) for token in tokens(formula))

    def written_out(self, formula: str) -> str:
        """A state's formula, which is read before any shorthand is."""
        for token in reversed(tokens(formula)):
            if token.text in self.theorems.define:
                value = self.written_out(self.theorems.define[token.text])
                formula = f"{formula[: token.position]}({value}){formula[token.position + len(token.text) :]}"
        return formula

    def all(self) -> Iterator[Table]:
        for point in self.theorems.fixed_points:
            closed = None not in point.state.values()
            # A claim file has no way to single out a point on the boundary that has no closed form.
            if closed or not any(value == "0" for value in point.state.values()):
                state = (
                    {x: self.written_out(value) for x, value in point.state.items()} if closed else "interior"
                )
                yield from self._point(point, {"state": state}, closed)
        if bounds := self.theorems.bounds:
            yield from self._bounds(bounds)

    def _point(self, point: Record, place: Table, closed: bool) -> Iterator[Table]:
        here = place | _all(point.exists)
        fixed = " and ".join(point.equations) or _fixed(point.state)
        yield {"where": f"Existence of {point.name}", **here, "printed": fixed}
        for key, name in _TYPES.items():
            if point[key] is not None:
                yield {
                    "where": f"Stability of {point.name}",
                    **here,
                    "quantity": self.name(name),
                    "printed": point[key],
                }
        for found in (*point.bifurcations, *point.other_bifurcations):
            # The two fixed points of a fold share its claims.
            if found.excluded != "true" and not (found.kind == "fold" and found.meets > [point.name]):
                yield from self._bifurcation(point, found, place)
        for law in point.control:
            acts = {"vary" if law.method == "ogy" else "equation": law.acts_on} if law.acts_on else {}
            setting = {"where": f"Control of {point.name}", **here, "control": law.method, **acts}
            yield setting | {"quantity": self.name("sink"), "printed": law.stabilizes}

    def _bifurcation(self, point: Record, found: Record, place: Table) -> Iterator[Table]:
        kind, p = found.get("subtype") or found.kind, found.parameter
        setting = {"where": f"{kind.capitalize()} of {point.name}", **place, "vary": p}
        generic = [found.excluded, *found.get("resonances", {}).values()]
        given = [found.when, *(f"not ({case})" for case in generic if case != "false")]
        if kind != "fold":
            given.insert(0, point.exists)
            on = found.equation if found.value is None or found.state else f"{p} == {found.value}"
            yield setting | {
                "on": on,
                **_all(*given),
                "printed": self.name("nonhyperbolic"),
            }
        elif "0" in point.state.values():
            # A square root has no derivative at its fold, so the point is the fold's own.
            state = {x: f if f == "0" else found.state.get(x) for x, f in point.state.items()}
            if found.value is not None and None not in state.values():
                setting |= {
                    "state": {x: self.written_out(f) for x, f in state.items()},
                    "on": f"{p} == {found.value}",
                }
                yield (
                    setting | _all(*given) | {"printed": f"{_fixed(state)} and {self.name('nonhyperbolic')}"}
                )
            return
        else:
            setting["state"] = "interior"
        # A fixed point may have several critical values of one kind. This tells them apart.
        left, right = found.equation.split(" == ") if found.value is None else (p, found.value)
        given.append(f"abs({left} - ({right})) < {_SAME}*(1 + abs({left}))")
        setting |= {"on": "fold" if found.kind == "branch-point" else found.kind, **_all(*given)}
        if found.get("subtype") and place["state"] != "interior":
            setting["on"] = kind
            yield setting | {"printed": self.name(kind)}
        if found.value is not None:
            yield setting | {"quantity": p, "printed": found.value}
        for key in ("crossing_speed", "coefficient", "supercritical") if "supercritical" in found else ():
            if found[key] is not None and self.size(found[key]) < _LARGEST:
                yield setting | {"quantity": self.name(key), "printed": found[key]}

    def _bounds(self, bounds: Record) -> Iterator[Table]:
        if bounds.invariant is not None:
            inside = " and ".join(f"{x} <= {ceiling}" for x, ceiling in bounds.limsup.items())
            image = " and ".join(f"0 <= next({x}) <= {ceiling}" for x, ceiling in bounds.limsup.items())
            setting = {"where": "Boundedness", "state": "any", **_all(bounds.when, bounds.invariant)}
            yield setting | {"printed": f"{inside} implies {image}"}
