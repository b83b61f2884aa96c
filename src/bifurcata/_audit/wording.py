"""The words and numbers that all the reports share."""

from collections.abc import Mapping
from itertools import groupby

from bifurcata._audit.claims import Claim
from bifurcata._audit.results import Audit, Counterexample, Effect, Finding, PaperAudit

EFFECT_HEADINGS = ("example", "quantity", "derived", "from the printed formulas", "sign")
_KINDS = {"neimark-sacker": "Neimark–Sacker"}


def figure(value: float | complex, digits: int = 7) -> str:
    if isinstance(value, complex):
        return f"{value.real:.{digits}g} {'-' if value.imag < 0 else '+'} {abs(value.imag):.{digits}g}*i"
    return f"{value:.{digits}g}"


def assignments(values: Mapping[str, float], digits: int = 16) -> str:
    shortest = {name: repr(float(figure(value, digits))).removesuffix(".0") for name, value in values.items()}
    return ", ".join(f"{name} = {text}" for name, text in shortest.items())


def locus_name(kind: str) -> str:
    return f"the {_KINDS.get(kind, kind)} locus"


def describe_setting(claim: Claim) -> str:
    """Where a claim is made, in a few words."""
    setting = claim.setting
    system, state = setting.system, setting.state
    parts = [
        system.model.name
        + (f" with {system.control.replace('ogy', 'OGY')} control" if system.control else "")
    ]
    if isinstance(state, tuple):
        parts.append(f"at ({', '.join(system.model.state_names)}) = ({', '.join(map(str, state))})")
    else:
        parts.append("at any state" if state == "any" else "at the interior fixed point")
    if setting.on:
        on = f"on {locus_name(setting.on)}" if isinstance(setting.on, str) else f"with {setting.on}"
        parts.append(f"{on} in {system.vary}")
    given = {name: value for name, value in setting.at if not (setting.on and name == system.vary)}
    parts += [assignments(given)] if given else []
    parts += [f"{low:g} < {name} < {high:g}" for name, low, high in setting.ranges]
    return "; ".join(parts + ([f"assuming {claim.assume}"] if claim.assume else []))


def place(example: Counterexample) -> str:
    """The values that a person needs in order to recompute a counterexample."""
    parts = [assignments(example.parameters), assignments(example.state), assignments(example.symbols)]
    if example.start:
        parts[1] = f"orbit from {assignments(example.start)}"
    return "; ".join(filter(None, parts))


def values(example: Counterexample) -> str:
    """The printed and the derived value, with enough digits to tell them apart."""
    printed, derived = example.printed, example.derived
    if printed is None or derived is None:
        return ""
    k = next((k for k in (7, 11, 14) if figure(printed, k - 2) != figure(derived, k - 2)), 17)
    return f"printed {figure(printed, k)}, derived {figure(derived, k)}"


def computed(finding: Finding) -> str:
    """A derived number, with two digits more than were printed."""
    assert finding.computed is not None
    mantissa = (finding.printed or "").lstrip("-0. ").split(" ")[0].lower().partition("e")[0]
    return figure(finding.computed, min(17, max(7, 2 + sum(map(str.isdigit, mantissa)))))


def difference(finding: Finding) -> str:
    assert finding.difference is not None
    value = finding.difference
    return "0" if value == 0 else f"{abs(value):.1e}" if isinstance(value, complex) else f"{value:+.1e}"


def effect_rows(paper: PaperAudit) -> list[tuple[str, str, str, str, str]]:
    """Example, quantity, derived value, value from the printed formulas, and what becomes of the sign."""

    def sign(effect: Effect) -> str:
        return (
            "no real value" if effect.sign_changes is None else "changes" if effect.sign_changes else "same"
        )

    return [
        (
            e.example,
            e.quantity,
            figure(e.derived, 5),
            "" if e.printed is None else figure(e.printed, 5),
            sign(e),
        )
        for e in paper.effects
    ]


def carried(paper: PaperAudit) -> list[str]:
    """Which wrong formulas went into each example's numbers."""
    lines = []
    for errors, group in groupby(paper.effects, key=lambda effect: effect.errors):
        examples = "; ".join(dict.fromkeys(effect.example for effect in group))
        lines.append(f"Wrong formulas carried at {examples}: {', '.join(errors) or 'none'}.")
    return lines


def reason(claim: Finding) -> str:
    """The evidence and the note. Where there was nothing to judge, the note alone says why."""
    unjudged = claim.printed is None or claim.verdict == "unreadable"
    return claim.note if unjudged and claim.note else f"{claim.evidence} {claim.note}".strip()


def conclusions(audit: Audit) -> list[str]:
    """Which signs the errors change, and whether every error has a correction."""
    lines = []
    for paper in audit.papers:
        if changed := [f"{e.quantity} at {e.example}" for e in paper.effects if e.sign_changes]:
            lines.append(f"{paper.name}: the errors change the sign of {'; '.join(changed)}.")
    wrong = [claim for paper in audit.papers for claim in ordered(paper, "wrong")]
    if remaining := [claim.name for claim in wrong if not claim.passed]:
        return [*lines, f"Wrong, with no correction that holds: {'; '.join(remaining)}."]
    return [
        *lines,
        "Every wrong claim has a correction that holds." if wrong else "No claim was found wrong.",
    ]


def ordered(paper: PaperAudit, *verdicts: str) -> list[Finding]:
    return [claim for verdict in verdicts for claim in paper.claims if claim.verdict == verdict]
