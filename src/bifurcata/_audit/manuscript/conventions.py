"""Formulas whose names show their meaning, such as a_{12}, f_{xx}, ξ_{20} and k_2."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from math import factorial, prod

from bifurcata._audit.claims.system import generic
from bifurcata._audit.manuscript.equations import Manuscript, Quantity, aliases
from bifurcata._audit.manuscript.hypotheses import Hypothesis, Rivals, Settings, coefficient, controlled

_NEIMARK_SACKER = "neimark-sacker"
#: The steps of our derivation that belong together, with the locus on which they have a meaning.
_FAMILIES = {
    r"trace|det|jury\d+|c[2-9]|b\d_\d": "",
    r"Delta|[vhw]\d|g\d_\d+": "",
    r"alpha|beta|lambda|non_resonance|T\d\d": _NEIMARK_SACKER,
    r"[FG]_\d\d": _NEIMARK_SACKER,
    r"xi\d\d": _NEIMARK_SACKER,
    r"h\d\d|c1|L|crossing_speed": _NEIMARK_SACKER,
    r"mu2|S\d\d": "flip",
    r"p[hs]i_\d+": "flip",
    r"l\d": "flip",
    r"d\d": "flip",
    r"k\d": "flip",
    "crossing_speed": "flip",
}
#: The field's other letters for them, without underscores.
_LETTERS = {
    "": {
        "tau": "trace",
        "trJ": "trace",
        "delta": "det",
        "detJ": "det",
        "Fat1": "jury1",
        "Fatminus1": "jury2",
    },
    _NEIMARK_SACKER: {"rho": "non_resonance", "sigma": "crossing_speed", "omega": "beta", "L1": "L"}
    | {"mu": "lambda"},
    "flip": {"sigma": "crossing_speed", "alpha1": "k1", "alpha2": "k2", "lambda2": "mu2"},
}
#: These mean little else, so that one is worth a guess.
_TELLING = re.compile(r"xi\d\d|L|k\d|mu2")
#: These steps are those of our own T, whatever a claim declares.
_IN_OUR_T = re.compile(r"[TS]\d\d|h\d\d|c1")
#: The names of the coefficients in any dimension.
_PROJECTED = {"cfold": "fold", "cflip": "flip", "cNS": _NEIMARK_SACKER}
_ENTRY = re.compile(r"([BC])_([1-9])")
_ACCENT = re.compile(r"(?:_(?:hat|tilde|bar|breve|star))+$")
_COMPLEX = re.compile(r"[^\W\d_]+_(20|11|02|21)")


def hypotheses(
    paper: Manuscript, settings: Settings, faces: Container[str] = ()
) -> Iterator[tuple[int, Rivals]]:
    """Each with its place in the paper. They are about the interior fixed point, and not about `faces`."""
    sections: dict[tuple[int, str], list[Quantity]] = {}
    for quantity in sorted((q for each in paper.defined.values() for q in each), key=lambda q: q.order):
        if quantity.topic.point not in faces:
            sections.setdefault((quantity.topic.section, quantity.topic.locus), []).append(quantity)
    for quantities in sections.values():
        readers = (_indexed, _own, _projected, _multilinear)
        for rivals in (each for reader in readers for each in reader(paper, settings, quantities)):
            yield min(q.order for q in rivals[0].meanings if q.formulas), rivals


def steps_on(locus: str, steps: Iterable[object], *, first: bool = False) -> list[str]:
    """The steps of our derivation that have a meaning on a locus only, or with `first` those of stability."""
    patterns = (
        [*_FAMILIES][:1] if first else [pattern for pattern, on in _FAMILIES.items() if on and on == locus]
    )
    return [
        _in_claims(str(step))
        for step in steps
        if any(re.fullmatch(pattern, str(step)) for pattern in patterns)
    ]


def _in_claims(step: str) -> str:
    """In a claim file, c1 belongs to the characteristic polynomial."""
    return "c_1" if step == "c1" else step


def _own(paper: Manuscript, settings: Settings, quantities: Sequence[Quantity]) -> Iterator[Rivals]:
    """The names in our own derivation, which are mostly the textbooks'."""
    topic = quantities[0].topic
    steps = {symbol.name.replace("_", ""): symbol.name for symbol in generic(len(paper.model.state))}
    letters = steps | {"crossingspeed": "crossing_speed"} | _LETTERS[""] | _LETTERS.get(topic.locus, {})
    stems = {q.name.split("_")[0] for q in quantities if q.name.endswith("_02") and _is_complex(q)}
    meant = {}
    for quantity in quantities:
        name = re.sub(
            r"^j(?=_\d+$)|^\w+(?=_at_(minus)?1$)",
            lambda m: "jury" if m[0] == "j" else "F",
            _ACCENT.sub("", quantity.name),
        )
        if (index := _COMPLEX.fullmatch(name)) and name.split("_")[0] in stems:
            name = f"xi{index[1]}"
        used = [each for each in aliases(quantity.formulas) if each.name.split("_")[0] in stems]
        # Whatever its name, a real part that is made of the complex coefficients is L.
        made_of_them = used[1:] and _has(quantity, "re") and not name.startswith("xi")
        meant[quantity] = "L" if made_of_them else letters.get(name.replace("_", ""), "")
    if settings.at(topic, topic.locus).frame:
        meant = {quantity: name for quantity, name in meant.items() if not _IN_OUR_T.fullmatch(name)}
    for pattern, on in _FAMILIES.items():
        family = {
            q: name for q, name in meant.items() if re.fullmatch(pattern, name) and on in ("", topic.locus)
        }
        if family:
            meanings = {quantity: f"derived({_in_claims(name)})" for quantity, name in family.items()}
            # Jury's condition has the sign that the polynomial has far to the left.
            odd = (q for q in family if q.name.endswith("_at_minus1") and len(paper.model.state) % 2)
            meanings |= {quantity: f"-{meanings[quantity]}" for quantity in odd}
            likely = all(_TELLING.fullmatch(name) for name in family.values())
            needed = max(2, (len(family) + 1) // 2)
            plain = Hypothesis(meanings, settings.at(topic, on), "its name", needed, likely, by_name=True)
            if pattern.startswith("xi"):
                yield list(_complex_coefficients(plain, family))
            elif "lambda" in family.values():
                lower = {
                    q: f"conj({text})" if family[q] == "lambda" else text for q, text in meanings.items()
                }
                yield [plain, replace(plain, meanings=lower)]
            else:
                yield [*(controlled(plain, paper) if topic.titled("control") and not on else ()), plain]


def _complex_coefficients(plain: Hypothesis, names: dict[Quantity, str]) -> Iterator[Hypothesis]:
    """They may be the coefficients or, as with Kuznetsov, the derivatives."""
    likely = plain.likely and not any(_has(quantity, "inner") for quantity in names)
    yield replace(plain, meanings={**plain.meanings, **_derivatives(list(names))}, likely=likely)
    scaled = {q: _factor(tuple(map(int, name[2:]))) + plain.meanings[q] for q, name in names.items()}
    yield replace(plain, meanings=scaled, likely=False)


def _projected(paper: Manuscript, settings: Settings, quantities: Sequence[Quantity]) -> Iterator[Rivals]:
    """A deciding coefficient or a speed, in an inner product with the adjoint eigenvector."""
    for quantity in (q for q in quantities if _has(q, "inner") and not _COMPLEX.fullmatch(q.name)):
        name, topic = quantity.name.replace("_", ""), quantity.topic
        where = settings.at(topic, _PROJECTED.get(name, topic.locus))
        target = {"flip": "k2", _NEIMARK_SACKER: "L"}.get(where.on, "") if where.frame else "coefficient"
        target = (
            "crossing_speed"
            if any(each.name == "jacobian_rate" for each in aliases(quantity.formulas))
            else target
        )
        if where.on and target:
            where = replace(where, frame=where.frame or ()) if name in _PROJECTED else where
            yield [Hypothesis({quantity: f"derived({target})"}, where, "a projection", 1, True, by_name=True)]


def _multilinear(paper: Manuscript, settings: Settings, quantities: Sequence[Quantity]) -> Iterator[Rivals]:
    """The entries of Kuznetsov's B and C, as B₁(u, v) in u₁, u₂, v₁ and v₂."""
    n, meanings, local = len(paper.model.state), dict[Quantity, str](), dict[Quantity, str]()
    arguments = {paper.quantity(each): each.arguments for each in paper.equations}
    for quantity in quantities:
        entry, vectors = _ENTRY.fullmatch(quantity.name), arguments[quantity]
        if not entry or int(entry[2]) > n or len(vectors) != 2 + (entry[1] == "C"):
            continue
        symbols = [{f"{x}_{k + 1}": f"{x}{k + 1}_" for k in range(n)} for x in vectors]
        local |= {q: each[q.name] for q in aliases(quantity.formulas) for each in symbols if q.name in each}
        unit = ", ".join(str(int(k + 1 == int(entry[2]))) for k in range(n))
        given = ", ".join(f"vector({', '.join(each.values())})" for each in symbols)
        meanings[quantity] = (
            f"inner(vector({unit}), {'trilinear' if entry[1] == 'C' else 'bilinear'}({given}))"
        )
    if meanings:
        names = sorted({f"{x}{k + 1}_" for q in meanings for x in arguments[q] for k in range(n)})
        where = replace(settings.at(quantities[0].topic), symbols=tuple(names))
        yield [
            Hypothesis(meanings, where, "an entry of B or C", max(2, len(meanings) // 2), True, local=local)
        ]


def _is_complex(quantity: Quantity) -> bool:
    nodes = (node for tree in quantity.formulas for node in tree.walk())
    return _has(quantity, "inner") or any(node.kind == "constant" and node.name == "i" for node in nodes)


def _has(quantity: Quantity, function: str) -> bool:
    return any(node.operation == function for tree in quantity.formulas for node in tree.walk())


def _by_letters(quantities: Sequence[Quantity]) -> dict[str, dict[Quantity, str]]:
    """Names such as f_{uv}, by function: the letters in each one's subscript."""
    found: dict[str, dict[Quantity, str]] = {}
    for quantity in quantities:
        if match := re.fullmatch(r"(\w+?)(?:_|(?<=_\d))([A-Za-z]{1,3})", _ACCENT.sub("", quantity.name)):
            found.setdefault(match[1], {})[quantity] = match[2]
    return found


def _powers(
    subscripts: dict[Quantity, str], letters: Sequence[str]
) -> Iterator[tuple[Quantity, tuple[int, ...], str]]:
    """Each derivative's powers, and the factor by which it exceeds the Taylor coefficient."""
    for quantity, subscript in subscripts.items():
        powers = tuple(map(subscript.count, letters))
        if sum(powers) == len(subscript):
            yield quantity, powers, _factor(powers)


def _factor(powers: Sequence[int]) -> str:
    factor = prod(map(factorial, powers))
    return f"{factor}*" * (factor > 1)


def _derivatives(complex_coefficients: Sequence[Quantity]) -> dict[Quantity, str]:
    """The f_{uu} and g_{uv} in the formulas for ξ, where the paper gives none for them."""
    used = aliases(tree for quantity in complex_coefficients for tree in quantity.formulas)
    functions = _by_letters([quantity for quantity in used if not quantity.formulas])
    letters = sorted({letter for each in functions.values() for text in each.values() for letter in text})
    if len(functions) != 2 or len(letters) != 2:
        return {}
    return {
        quantity: f"{factor}derived({ours}_{powers[0]}{powers[1]})"
        for ours, theirs in zip("FG", sorted(functions), strict=True)
        for quantity, powers, factor in _powers(functions[theirs], letters)
    }


def _indexed(paper: Manuscript, settings: Settings, quantities: Sequence[Quantity]) -> Iterator[Rivals]:
    """An index may give a row and a column, the powers in a monomial, or the variables of a derivative."""
    model, topic = paper.model, quantities[0].topic
    n, where = len(model.state), settings.at(topic)
    stems: dict[str, dict[Quantity, tuple[int, ...]]] = {}
    for quantity in quantities:
        if match := re.fullmatch(r"([^\W_]+)_(\d+)", _ACCENT.sub("", quantity.name)):
            stems.setdefault(match[1], {})[quantity] = tuple(map(int, match[2]))

    def hypothesis(meanings: dict[Quantity, str], reason: str, on: str = "") -> Rivals:
        needed = max(2, (len(meanings) + 1) // 2)
        return [Hypothesis(meanings, settings.at(topic, on), reason, needed)] * bool(meanings)

    numbered: dict[Quantity, str] = {}
    for stem, indices in stems.items():
        rows = {
            q: index for q, index in indices.items() if len(index) == 2 and 0 < min(index) <= max(index) <= n
        }
        entries = {
            q: coefficient(model, i - 1, [int(k == j - 1) for k in range(n)]) for q, (i, j) in rows.items()
        }
        rivals = hypothesis(entries, "its row and column")
        powers = {
            q: index for q, index in indices.items() if len(index) in (n, n + 1) and 0 < sum(index) <= 4
        }
        if re.fullmatch(r"f[1-9]", stem) and int(stem[1]) <= n:
            numbered |= {q: coefficient(model, int(stem[1]) - 1, p, where.vary) for q, p in powers.items()}
        for k in range(n) if not re.fullmatch(r"f\d", stem) else ():
            for factor in (lambda _: "", _factor):
                rivals += hypothesis(
                    {q: factor(p) + coefficient(model, k, p, where.vary) for q, p in powers.items()},
                    "its index",
                )
        if rivals:
            yield rivals
    if numbered:
        yield [Hypothesis(numbered, where, "its indices", max(1, min(2, len(numbered) - 1)))]
    functions = _by_letters(quantities)
    letters = sorted({letter for each in functions.values() for text in each.values() for letter in text})
    letters = list(model.state_names) if set(letters) <= set(model.state_names) else letters
    for subscripts in functions.values() if len(letters) == n else ():
        found, rivals = list(_powers(subscripts, letters)), []
        for k in range(n):
            rivals += hypothesis({q: f + coefficient(model, k, p) for q, p, f in found}, "its subscript")
            if n == 2 and topic.locus == _NEIMARK_SACKER:
                rotated = {q: f"{f}derived({'FG'[k]}_{p[0]}{p[1]})" for q, p, f in found if sum(p) > 1}
                rivals += hypothesis(rotated, "its subscript", _NEIMARK_SACKER)
        if rivals:
            yield rivals
