"""From one side of an equation to a tree, in the notation that a paper has set up for itself."""

import re
from collections.abc import Iterable, Sequence

from bifurcata._audit.claims import vectors
from bifurcata._audit.manuscript import algebra
from bifurcata._audit.manuscript.source import group_end
from bifurcata._audit.manuscript.statements import Statement
from bifurcata.derive.language.commands import FONTS, TEXTS
from bifurcata.derive.language.functions import ALIASES, CLAIM_FUNCTIONS
from bifurcata.derive.language.spelling import KEYWORDS
from bifurcata.derive.language.syntax import Declared, FormulaError, is_name, read, tokens
from bifurcata.derive.language.tree import Node
from bifurcata.derive.model.definition import Definition
from bifurcata.derive.model.entries import plain_name

#: What marks a state variable's value at a time or at the fixed point.
_AT_REST = re.compile(r"(?:_[ntk])?(?:_star|_bar)*$")
_LETTERS = re.compile(r"\\([A-Za-z]+) *|\\.|_ *(?:\{|[A-Za-z]|\d+)|[A-Za-z]+")
_FUNCTIONS = {*CLAIM_FUNCTIONS, *ALIASES, "Re", "Im", "Exp", "Log"} - {"re", "im"}
_DOTS = r"(?:\\[cl]?dots[bc]?|\.\.\.|\\(?:text|mathrm) *\{ *h\.? ?o\.? ?t\.? *\}|h\.o\.t)"
_ORDER = r"(?:(?:\\math(?:cal|rm) *)?\{? *[Oo] *\}?(?:_\{?\d\}?)? *(?:\\left|\\[bB]igg?l?)? *[(\[])"
REMAINDER = re.compile(rf"\+[\s\\,]*(?:{_ORDER}.*|{_DOTS}[^+]*$)|^{_DOTS} *\+", re.DOTALL)
#: The |_{ε = 0} or _{(0, 0)} after a formula, which says what goes without saying here.
_EVALUATED = re.compile(r"(?:\\[bB]igg?r? *\||([)\]|])) *_\{(?:(?:[^{}]|\{[^{}]*\})*= *0|\([0, ]+\)) *\}$")
_APPLIED = re.compile(
    r"(?P<name>[^()]{1,80}?) *(?:\\left|\\[bB]igl?)? *\((?P<inside>[^()]{1,120}?)(?:\\right|\\[bB]igr?)? *\)"
)
_NEXT = re.compile(r"(\w+?)(?:_?[(\[][ntk]\+1[)\]])")
_OF_A_MATRIX = re.compile(
    r"(?:\\(?:text|mathrm|operatorname) *\{ *|\\|(?<![\\A-Za-z]))(?P<name>[Dd]et|[Tt]r)(?:ace)?(?![a-z]) *\}?"
    r"[\\, ]*(?P<open>(?:\\left)?\()?  *(?:[AJMV]|\\mathcal\{J\})"
    r"(?:_(?:\{[^{}]*\}|\\?\w+))?(?:(?:\\left)?\([^()]{1,30}\))?"
    r"(?(open) *(?:\\right)?\))"
)
_D, _BRACED = r"(?:d|\\mathrm *\{d\})", r"(?:[^{}]|\{[^{}]*\})*\}"
#: The derivative of a multiplier's modulus, with the value at which it is taken.
_SPEED = re.compile(
    r"(?:\\left *\. *)?(?P<open>(?:\\left *)?\()?"
    rf"(?:\\d?frac *\{{ *{_D} *(?:\\left *)?\| *\\?[a-z]{_BRACED} *\{{ *{_D}{_BRACED}"
    r"|d *\| *\\[a-z]+ *\| */ *d *\\?[A-Za-z]+)(?(open) *(?:\\right *)?\))"
    rf"(?: *(?:\\right|\\[bB]igg?r?)? *\|? *_\{{{_BRACED})?"
)
_BY = r"\\partial *([A-Za-z])(?: *\^\{?([23])\}?)? *"
_PARTIAL = re.compile(
    rf"\\d?frac *\{{ *\\partial(?:\^\{{?[23]\}}?)? *(?P<function>[A-Za-z]) *\}} *"
    rf"\{{ *(?P<by>(?:{_BY}){{1,3}})\}}"
)
_BOLD = re.compile(r"\\(?:bm|boldsymbol)(?: *\{ *([A-Za-z]) *\}| +([A-Za-z]))")
#: The signs in names such as Δ₂⁺ and x₋.
_SIGNED = re.compile(r"_(?:\{?(\w)\}?\^)?(?:\{([-+])\}|([-+]))")
_EARLIER = re.compile(r"(\\?[A-Za-z]+)(?:_\{ *[ntk] *- *(\d) *\}|\( *[ntk] *- *(\d) *\))")


class Notation:
    def __init__(self, statements: Sequence[Statement], model: Definition) -> None:
        self.model, self.own = model, Declared(model.names)
        lefts = [self._left(each.sides[0]) for each in statements if each.sides[1:]]
        self._named = {left[0] for left in lefts if left}
        self._functions = self._applications(statements)
        self._calls = CLAIM_FUNCTIONS | vectors.functions(len(model.state))
        self._upright_e = any("\\mathrm{e}" in side for each in statements for side in each.sides)

    def left_name(self, side: str) -> str:
        """The name that a side is, if it is one."""
        return (self._left(side.strip()) or ("",))[0]

    def own_name(self, side: str) -> str:
        """The same if it is one of the model's."""
        return self.model_name(self.left_name(side))

    def model_name(self, name: str) -> str:
        """The model's name that a paper's name spells, or of which it is the value at a fixed point."""
        found = self.own.matches(name) or [
            x for x in self.own.matches(_AT_REST.sub("", name)) if x not in self.model.parameter_names
        ]
        return found[0] if found else ""

    def decorated(self, name: str) -> str:
        """The parameter of which a name such as r_0, r* or r̃ is a value or a change."""
        stem = re.fullmatch(r"(.+?)(?:_[^\W_]{1,3})?(?:_star|_bar|_tilde|_hat)*", name)
        found = self.own.matches(stem[1]) if stem and not self.model_name(name) else []
        return found[0] if found and found[0] in self.model.parameter_names else ""

    def parsed(self, side: str) -> Node:
        """A side's tree, without its O(…). Raises a `FormulaError`."""
        text = REMAINDER.sub(" ", _EVALUATED.sub(r"\1", algebra.spelled_out(self._with_names(side))))
        text = re.sub(r"(?<=[\w}]) *(?:\\left)?\( *([ntk]) *(?:\\right)?\)", self._without_time, text)
        for pattern, name in self._functions:
            text = pattern.sub(lambda match, name=name: f" \\mathtt{{{name}}}{match['power'] or ''} ", text)  # type: ignore[misc]
        text = re.sub(r"\^(\d)", r"^{\1}", _signs_spelled(text))
        text = self._spaced(text) + r"\,"
        names = {token.text + token.marks for token in tokens(text) if token.kind == "name"}
        conjugates = {name for name in names - self._named if name.removesuffix("_bar") in self._named}
        names = {
            name.removesuffix("_bar") if name in conjugates and not self._is_own(name) else name
            for name in names
        }
        free = (
            {*_FUNCTIONS, *KEYWORDS, *self._calls, "Gamma", "iota", "i"} - self._named - set(self.model.names)
        )
        tree, _ = read(text, Declared(tuple(sorted(names - free))), self._calls)
        return tree

    def _with_names(self, text: str) -> str:
        """Put one name for det J, for d|λ|/dr, for ∂f/∂x and for an earlier value that the model has."""

        def earlier(match: re.Match[str]) -> str:
            name = f"{plain_name(match[1])}_lag{match[2] or match[3]}"
            return algebra.word(name) if name in self.model.state_names else match[0]

        text = _OF_A_MATRIX.sub(lambda match: algebra.word(f"{match['name'].lower()}_J"), text)
        text = _SPEED.sub(lambda _: algebra.word("crossing_speed"), re.sub(r"\\vert\b", "|", text))
        return _EARLIER.sub(earlier, _PARTIAL.sub(_subscripted, _BOLD.sub(r" \1\2", text)).strip())

    def _is_own(self, name: str) -> bool:
        return bool(self.own.matches(name.removesuffix("_bar")))

    def _without_time(self, match: re.Match[str]) -> str:
        return match[0] if match[1] in self.own else ""

    def _spaced(self, text: str) -> str:
        """In TeX each letter is a name of its own, unless the letters spell a function or a model's name."""
        pieces, position = [], 0
        while match := _LETTERS.search(text, position):
            end, word = match.end(), match[0]
            if (word[0] == "_" and word.endswith("{")) or (
                match[1] in FONTS | TEXTS | {"begin", "end"} and text[end : end + 1] == "{"
            ):
                end = group_end(text, end - word.endswith("{"))
                word = text[match.start() : end]
            elif word[0] == "_":
                word = f"_{{{word[1:].strip()}}}"
            elif word.isalpha() and word not in self.own and not self._is_function(word):
                stem, function = re.fullmatch("(.*?)(exp|log|ln|sin|cos)?", word).groups("")  # type: ignore[union-attr]
                word = " ".join([*stem, function]).rstrip()
            pieces += [text[position : match.start()], word]
            position = end
        return "".join([*pieces, text[position:]])

    def _is_function(self, word: str) -> bool:
        """Where the model has a, b and s, abs is their product."""
        return word in _FUNCTIONS and not all(letter in self.own for letter in word)

    def _left(self, side: str) -> tuple[str, tuple[str, ...], bool] | None:
        """The name on a left side, its arguments, and whether it is a next value."""
        side = _signs_spelled(self._with_names(side)).strip()
        plain = plain_name(side + r"\,")
        if following := _NEXT.fullmatch(plain):
            return following[1], (), True
        if not (applied := _APPLIED.fullmatch(side)):
            return (plain, (), False) if self._is_one_name(side) else None
        arguments = tuple(plain_name(each.strip() + r"\,") for each in applied["inside"].split(","))
        if not self._is_one_name(applied["name"]) or not all(
            re.fullmatch(r"-?\w+", each) for each in arguments
        ):
            return None
        name = plain_name(applied["name"] + r"\,")
        if not is_name(arguments[0]) and arguments != ("0",):
            return f"{name}_at_{'_'.join(arguments).replace('-', 'minus')}", (), False
        return None if self.model_name(name) in self.model.parameter_names else (name, arguments, False)

    def _is_one_name(self, text: str) -> bool:
        try:
            return [token.kind for token in tokens(self._spaced(text[:200]) + r"\,")] == ["name", "end"]
        except FormulaError:
            return False

    def _applications(self, statements: Iterable[Statement]) -> list[tuple[re.Pattern[str], str]]:
        """How A(ε), A^2(0) and F(1) are typed, where the paper defines them, and the name of each."""
        found = {}
        for statement in statements:
            applied, left = _APPLIED.fullmatch(statement.sides[0]), self._left(statement.sides[0])
            if applied and left and not left[2] and statement.sides[1:] and not self.model_name(left[0]):
                inside = " *".join(map(re.escape, re.findall(r"\\[A-Za-z]+|\S", applied["inside"])))
                inside = re.sub(r"\\\\(?:wide)?tilde", r"\\\\(?:wide)?tilde", inside)
                inside += "|0" * (len(left[1]) == 1) + r"|\\[a-z]+ *\{?[a-z]\}?" * (left[1] == ("0",))
                stem = rf"(?<![\\_]){re.escape(applied['name'].strip())}(?P<power>\^\{{?\d\}}?)?"
                pattern = rf"{stem} *(?:\\left)?\( *(?:{inside})(?:\^\{{?\*\}}?)? *(?:\\right)?\)"
                found[pattern] = left[0].replace("_", r"\_")
        return [(re.compile(pattern), name) for pattern, name in list(found.items())[:200]]


def _subscripted(derivative: re.Match[str]) -> str:
    """f_{xxy} for ∂³f/∂x²∂y."""
    letters = (letter * int(power or 1) for letter, power in re.findall(_BY, derivative["by"]))
    return f" {derivative['function']}_{{{''.join(letters)}}}"


def _signs_spelled(text: str) -> str:
    return _SIGNED.sub(lambda m: f"_{{{m[1] or ''}{'plus' if '+' in m[0] else 'minus'}}}", text)
