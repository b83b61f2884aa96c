"""The papers' figures, as the files in papers/ declare them.

A figure has a `number`, a `caption` and its `panel`s, `columns` to a row; one with no panel cannot be drawn,
and its caption says why. `panels.py` has a panel's keys. A panel inherits the keys in `all`, of
the paper and of its figure. The paper's `free` table has the axes that are no parameters.
"""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from matplotlib.figure import Figure

from bifurcata._plots import canvas, panels
from bifurcata._runtime.inputs import known_name

_FOLDER = Path(__file__).with_name("papers")


@dataclass(frozen=True)
class Declaration:
    """One figure of one paper."""

    paper: str
    citation: str
    number: int
    caption: str
    columns: int
    panels: tuple[dict[str, Any], ...]

    @property
    def stem(self) -> str:
        return f"{self.paper}-{self.number:02}"

    @property
    def heading(self) -> str:
        return f"{self.citation}, Figure {self.number}"


def paper_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def declarations(paper: str) -> list[Declaration]:
    paper = known_name("paper", paper, paper_names())
    document = tomllib.loads((_FOLDER / f"{paper}.toml").read_text(encoding="utf-8"))
    return [
        Declaration(
            paper,
            document["citation"],
            entry["number"],
            " ".join(entry["caption"].split()),
            entry.get("columns", 1),
            tuple(_completed(document, entry, panel) for panel in entry.get("panel", ())),
        )
        for entry in document["figure"]
    ]


def draw(declaration: Declaration) -> Figure:
    """Panels fill the rows in turn, and a stack of axes takes a row of its own."""
    rows: list[list[dict[str, Any]]] = []
    for panel in declaration.panels:
        if (
            not rows
            or len(rows[-1]) == declaration.columns
            or panels.is_stack(panel)
            or panels.is_stack(rows[-1][0])
        ):
            rows.append([])
        rows[-1].append(panel)
    heights = [max(panels.height(panel, len(row)) for panel in row) for row in rows]
    figure = canvas.new_figure((7.2 if declaration.columns > 1 else 6.0, sum(heights)))
    letters = iter(ascii_lowercase if len(declaration.panels) > 1 else [""])
    layout = figure.add_gridspec(len(rows), 1, height_ratios=heights)
    for place, row in zip(layout, rows, strict=False):  # type: ignore[call-overload]
        for cell, panel in zip(place.subgridspec(1, len(row)), row, strict=False):
            panels.draw(figure.add_subfigure(cell), panel, next(letters))
    return figure


def _completed(document: dict[str, Any], figure: dict[str, Any], panel: dict[str, Any]) -> dict[str, Any]:
    tables = document["all"], figure.get("all", {}), panel
    merged = {key: value for table in tables for key, value in table.items()}
    merged["set"] = {name: value for table in tables for name, value in table.get("set", {}).items()}
    if merged["kind"] in ("regions", "control_region"):
        for name, _, _ in panels.map_ranges(merged):
            if name in document.get("free", {}):
                merged["free"] = document["free"][name] | {"name": name}
    return merged
