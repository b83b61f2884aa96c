"""A manuscript's text, with its own files put in, its comments left out and its macros written out.

No TeX is run, and no file outside the manuscript's folder is opened.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

from bifurcata._errors import BifurcataError
from bifurcata.derive.model.lenient_toml import decode, printable

#: For all of a manuscript's files together, and for the text that its macros stand for.
MAX_BYTES = 2_000_000
MAX_FILES = 200
#: Macros within macros. Papers need three or four levels.
_MAX_MACRO_DEPTH = 20

_COMMENT = re.compile(r"(\\.)|%.*")
_INPUT = re.compile(r"\\(?:input|include|subfile)(?![A-Za-z])\s*(?:\{([^{}]*)\}|([^\s{}]+))")
_HIDDEN = {
    "\\iffalse": "\\fi",
    "<!--": "-->",
    "\\end{document}": "\0",
    **{f"\\begin{{{name}}}": f"\\end{{{name}}}" for name in ("comment", "verbatim", "lstlisting")},
}
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|(?P<operator>DeclareMathOperator))\*?\s*"
    r"\{?\s*\\(?P<name>[A-Za-z]+)\s*\}?\s*(?:\[(?P<count>\d)\]\s*(?:\[(?P<default>[^\]]{0,99})\]\s*)?)?(?=\{)"
    r"|\\g?def\s*\\(?P<plain>[A-Za-z]+)\s*(?P<slots>(?:#\d)*)(?=\{)"
)
_COMMAND = re.compile(r"\\([A-Za-z]+|.)")
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+$")
_BRACE = re.compile(r"\\.|[{}]")
_SINGLE = re.compile(r"\s*(\\[A-Za-z]+|[^\s{}])")
_OPTION = re.compile(r"\[([^\]]{0,99})\]")


@dataclass
class Source:
    text: str = ""
    #: For each line, its file and number as a reader would cite them.
    places: list[str] = field(default_factory=list)
    #: The files that were left out, each with its place and the reason.
    skipped: list[tuple[str, str]] = field(default_factory=list)


def read(path: Path) -> Source:
    reader = _Reader(path)
    reader.add(path)
    reader.source.text = _Macros().written_out(_without_hidden("\n".join(reader.lines)))
    return reader.source


def group_end(text: str, start: int) -> int:
    """The position after the } that closes the { at `start`, or the text's length."""
    depth = 0
    for brace in _BRACE.finditer(text, start):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if depth == 0:
            return brace.end()
    return len(text)


def blanked(text: str) -> str:
    """Nothing but the line breaks, so that lines keep their numbers."""
    return "\n" * text.count("\n")


class _Reader:
    def __init__(self, main: Path) -> None:
        self.main, self.folder = main, main.parent.resolve()
        self.source = Source()
        self.lines: list[str] = []
        self._seen: set[Path] = set()
        self._room = MAX_BYTES

    def add(self, path: Path) -> None:
        self._seen.add(path.resolve())
        text = self._text(path)
        is_tex = path != self.main or path.suffix.lower() in (".tex", ".ltx") or "\\begin{document}" in text
        prefix = "" if path == self.main else f"{printable(path.relative_to(self.folder).as_posix())}, "
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
            # A line that is all comment does not end a paragraph.
            line = (_COMMENT.sub(r"\1", line).rstrip() or " ~" * ("%" in line)) if is_tex else line
            self.lines.append(_INPUT.sub("", line))
            self.source.places.append(place := f"{prefix}line {number}")
            for match in _INPUT.finditer(line):
                self._include((match[1] or match[2] or "").strip(), place)

    def _text(self, path: Path) -> str:
        try:
            with path.open("rb") as file:
                raw = file.read(self._room + 1)
        except (OSError, ValueError) as error:
            raise BifurcataError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
        if raw.startswith((b"%PDF", b"PK\x03\x04")):
            raise BifurcataError(f"{path} is no text; give the LaTeX source, or Markdown with LaTeX")
        self._room -= len(raw)
        if self._room < 0:
            raise BifurcataError(f"{self.main}: the manuscript is larger than {MAX_BYTES} bytes")
        return decode(raw).lstrip("\ufeff")

    def _include(self, name: str, place: str) -> None:
        try:
            paths = [(self.folder / f"{name}{suffix}").resolve() for suffix in (".tex", "")]
            inside = [path for path in paths if path.is_relative_to(self.folder)]
            path = next((path for path in inside if path.is_file()), None)
        except (OSError, ValueError, RuntimeError):
            paths, inside, path = [], [], None
        if path and path not in self._seen and len(self._seen) < MAX_FILES:
            self.add(path)
        elif path not in self._seen:
            outside = len(inside) < len(paths)
            reason = "lies outside the manuscript's folder" if outside else "could not be opened"
            self.source.skipped.append((place, f"the file {printable(name[:100])} {reason}"))


def _without_hidden(text: str) -> str:
    opening = re.compile("|".join(map(re.escape, _HIDDEN)))
    pieces, position = [], 0
    while match := opening.search(text, position):
        end = text.find(closing := _HIDDEN[match[0]], match.end())
        end = len(text) if end < 0 else end + len(closing)
        pieces += [text[position : match.start()], blanked(text[match.start() : end])]
        position = end
    return "".join([*pieces, text[position:]])


class _Macros:
    def __init__(self) -> None:
        #: The body, the number of arguments, and the first one's default.
        self._known: dict[str, tuple[str, int, str | None]] = {}
        self._room = MAX_BYTES

    def written_out(self, text: str, active: frozenset[str] = frozenset()) -> str:
        pieces, position = [], 0
        while command := _COMMAND.search(text, position):
            name, start, end, body = command[1], command.start(), command.end(), command[0]
            if definition := _DEFINITION.match(text, start):
                end, body = self._define(definition, text), ""
            elif name in self._known and name not in active and len(active) < _MAX_MACRO_DEPTH:
                end, body = self._applied(name, text, end, active)
                # The space keeps a command before the macro from running into its first letter.
                body = " " * bool(_ENDS_IN_COMMAND.search(text[max(0, start - 40) : start])) + body
            pieces += [text[position:start], body, blanked(text[start:end])]
            position = end
        return "".join([*pieces, text[position:]])

    def _define(self, match: re.Match[str], text: str) -> int:
        end = group_end(text, match.end())
        body = text[match.end() + 1 : end - 1]
        body = f"\\operatorname{{{body}}}" if match["operator"] else body
        count = int(match["count"] or len(match["slots"] or "") // 2)
        self._known[match["name"] or match["plain"]] = (body, count, match["default"])
        return end

    def _applied(self, name: str, text: str, end: int, active: frozenset[str]) -> tuple[int, str]:
        """Where a macro's arguments end, and what it stands for."""
        body, count, default = self._known[name]
        arguments = []
        if default is not None:
            option = _OPTION.match(text, end)
            arguments, end = [option[1] if option else default], option.end() if option else end
        while len(arguments) < count:
            if single := _SINGLE.match(text, end):
                argument, end = single[1], single.end()
            else:
                start = max(text.find("{", end, end + 100), end)
                end = group_end(text, start) if text[start : start + 1] == "{" else start
                argument = text[start + 1 : max(start, end - 1)]
            self._spend(len(argument) * (1 + body.count("#")))
            arguments.append(self.written_out(argument, active | {f"#{len(active)}"}))
            self._spend(len(arguments[-1]) * body.count("#"))
        self._spend(len(body) + 10)
        body = re.sub(r"#([1-9])", lambda slot: "".join(arguments[int(slot[1]) - 1 :][:1]), body)
        written = self.written_out(body.replace("\n", " "), active | {name})
        # The space keeps \alpha from running into the letter after the macro.
        return end, written + " " * bool(_ENDS_IN_COMMAND.search(written[-40:]))

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise BifurcataError(f"the manuscript's macros stand for more than {MAX_BYTES} characters")
