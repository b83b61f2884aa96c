"""Read a TOML file as editors save it and people type it, and point at places in it.

Model files and claim files both come through here.
"""

import codecs
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bifurcata._errors import BifurcataError, suggestion
from bifurcata.derive.limits import CONSTANTS, weigh
from bifurcata.derive.syntax import FormulaError, parse

MAX_BYTES = 1_000_000
_MAX_REPAIRS = 300
_UNDECODABLE = "\ufffd"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans(
    {**dict.fromkeys("“”„", '"'), **dict.fromkeys("‘’", "'"), "−": "-", "\ufeff": ""}
    | dict.fromkeys("\u00a0\u2009\u202f\u3000\u200b", " ")
)
_ASSIGNMENT = re.compile(r"""\s*("[^"]*"|[^\s="'\[#.]+)\s*=\s*(.*)""")
_INLINE_KEY = re.compile(r"(?<=[{,])\s*([^\s\"'={},]+)\s*=")
_HEADER = re.compile(r"\s*(\[\[?)\s*([^\[\]]+?)\s*\]\]?\s*(#.*)?$")

#: The keys that lead to a value; an integer counts the entries of an array of tables from 0.
Place = tuple[str | int, ...]


class Digits(str):
    """A TOML float, kept as it was typed."""


class PlacedError(BifurcataError):
    """An error whose message already begins with its place."""


@dataclass(frozen=True)
class Document:
    """Parsed TOML with the text that it came from. Data passed from Python has no text."""

    data: dict[str, Any]
    origin: str = ""
    text: str = ""

    def error(self, place: Place, cause: str) -> PlacedError:
        """Return an error that names the file, the line and the key."""
        line = self._line(place)
        keys = ".".join(str(key + 1) if isinstance(key, int) else key for key in place)
        parts = [self.origin, f"line {line}" if line else "", _printable(keys)]
        where = ", ".join(part for part in parts if part)
        return PlacedError(f"{where}: {cause}" if where else cause)

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Give a place to any `BifurcataError` that is raised inside and has none yet."""
        try:
            yield
        except PlacedError:
            raise
        except BifurcataError as error:
            raise self.error(place, str(error)) from None

    def table(self, value: object, place: Place) -> dict[str, Any]:
        """Check that `value` is a table."""
        if not isinstance(value, Mapping):
            raise self.error(place, "expected a table of names and values")
        return {str(key): item for key, item in value.items()}

    def keywords(self, value: object, place: Place, known: Collection[str]) -> dict[str, Any]:
        """Return a table whose keys are all in `known`, in whatever letter case they were typed."""
        found: dict[str, Any] = {}
        for key, item in self.table(value, place).items():
            word = key.strip().lower()
            if word not in known:
                raise self.error((*place, key), f"unknown key; {suggestion(key, known)}")
            if word in found:
                raise self.error((*place, key), f"'{word}' is given twice")
            found[word] = item
        return found

    def string(self, value: object, place: Place) -> str:
        """Return text. A bare number counts as its digits."""
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self.error(place, "expected text in quotes")
        return value.replace("_", "") if isinstance(value, Digits) else str(value)

    def number(self, value: object, place: Place, *, infinite: bool = False) -> float:
        """Return a number that is given bare, in quotes, or as a constant such as "1/3"."""
        with self.at(*place):
            return to_number(value, infinite=infinite)

    def _line(self, place: Place) -> int | None:
        """The line of the deepest part of `place` that the text shows."""
        best: tuple[int, int | None] = (0, None)
        header: Place = ()
        counts: dict[str, int] = {}
        for number, line in enumerate(self.text.split("\n"), 1):
            if match := _HEADER.match(line):
                header = here = tuple(part.strip(" \"'") for part in match[2].split("."))
                if match[1] == "[[":
                    counts[match[2].lower()] = count = counts.get(match[2].lower(), -1) + 1
                    header = here = (*header, count)
            elif match := _ASSIGNMENT.match(line):
                here = (*header, match[1].strip('"'))
            else:
                continue
            if [str(key).lower() for key in here] == [str(key).lower() for key in place[: len(here)]]:
                closeness = 2 * len(here) + (here[-1] == place[len(here) - 1])
                if closeness > best[0]:
                    best = (closeness, number)
        return best[1]


def to_number(value: Any, *, infinite: bool = False) -> float:
    """Convert a number, or the text of a constant formula, to a finite float."""
    if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__float__")):
        raise BifurcataError("expected a number")
    if not isinstance(value, str):
        try:
            value = repr(float(value))
        except (OverflowError, TypeError, ValueError):
            raise BifurcataError("expected one real number within double precision") from None
    text = value.replace("_", "") if isinstance(value, Digits) else value
    if text.strip().lstrip("+-").lower() in ("inf", "nan"):
        if infinite and "inf" in text.lower():
            return float(text)
        raise BifurcataError(f"expected a finite number, not {text}")
    tree = parse(text)
    for node in tree.walk():
        if node.kind == "name" and node.name not in CONSTANTS:
            raise FormulaError(f"expected a number, not the name '{node.name}'", text, node.position)
    number = weigh(tree, text, {}).value
    assert number is not None
    return number


def read(path: Path) -> Document:
    """Read the file at `path`."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise BifurcataError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(raw) > MAX_BYTES:
        raise BifurcataError(f"{path}: the file is larger than {MAX_BYTES} bytes")
    return from_text(_decode(raw), str(path))


def from_text(text: str, origin: str) -> Document:
    """Parse TOML, mending lines that have only one possible meaning."""
    lines = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
    for _ in range(_MAX_REPAIRS):
        try:
            data = tomllib.loads("\n".join(lines) + "\n", parse_float=Digits)
        except tomllib.TOMLDecodeError as error:
            match = re.search(r" \(at line (\d+), column \d+\)", str(error))
            number = min(int(match[1]), len(lines)) if match else len(lines)
            line = lines[number - 1]
            lines[number - 1] = _mend(line)
            if lines[number - 1] == line:
                cause = _explain(line, str(error).split(" (at ")[0])
                shown = _printable(line.strip()[:100])
                raise BifurcataError(f"{origin}, line {number}: {cause}\n    {shown}") from None
        except (RecursionError, ValueError):
            raise BifurcataError(f"{origin}: a value is too long or nested too deeply") from None
        else:
            document = Document(data, origin, "\n".join(lines))
            _refuse_undecodable(document, data, ())
            return document
    raise BifurcataError(f"{origin}: more than {_MAX_REPAIRS} lines are not valid TOML")


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    head = raw[:200]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return raw.decode(encoding, errors="replace")


def _refuse_undecodable(document: Document, value: object, place: Place) -> None:
    """A legacy code page is harmless in a comment. Elsewhere we would have to guess which it is."""
    if len(place) > 10:
        raise document.error(place[:3], "tables are nested too deeply")
    if any(isinstance(text, str) and _UNDECODABLE in text for text in (value, *place[-1:])):
        raise document.error(place, "this text is not UTF-8; save the file as UTF-8")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _refuse_undecodable(document, item, (*place, key))


def _mend(line: str) -> str:
    """Make one repair: plain quotes and spaces, quotes around a key like α, or around a formula."""
    plain = line.translate(_TYPOGRAPHY)
    if plain != line:
        return plain
    if header := _HEADER.match(line):
        parts = (part.strip() for part in header[2].split("."))
        quoted = ".".join(part if part.isascii() or '"' in part else f'"{part}"' for part in parts)
        return line.replace(header[2], quoted, 1)
    match = _ASSIGNMENT.match(line)
    if match is None:
        return line
    key, value = match.groups()
    if not key.isascii() and not key.startswith('"'):
        return f'"{key}" = {value}'
    if value.startswith("{"):
        value = _INLINE_KEY.sub(lambda m: m[0] if m[1].isascii() else f' "{m[1]}" =', value)
        value = re.sub(r"(=\s*[-+]?)\.(?=\d)", r"\g<1>0.", value)
        value = re.sub(r"(=\s*)([-+]?\d+\.|[\d.]+\s*/\s*[\d.]+)(?=\s*(,\s|,[^\d]|}))", r'\1"\2"', value)
        return line if value == match[2] else f"{key} = {value}"
    bare = value.partition("#")[0].strip()
    if bare and not re.search(r"""["'\\]""", bare) and not bare.startswith("["):
        return f'{key} = "{bare}"'
    return line


def _explain(line: str, cause: str) -> str:
    if comma := re.search(r"=\s*(-?\d+),(\d+)", line):
        return f"a comma in a number; write {comma[1]}.{comma[2]}"
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        return "this name is given twice"
    if re.match(r"\s*\w+('|[(\[_{]+[nt] ?\+ ?1[)\]}])\s*=", line):
        return 'write the name alone on the left, as in x = "r*x*(1 - x)"'
    if "\\" in line:
        return "a backslash in double quotes must be doubled; or use single quotes"
    if line.count('"') % 2:
        return "a closing quote is missing"
    return f"not valid TOML ({cause[0].lower()}{cause[1:]})"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
