"""One panel of a paper's figure.

`kind` names a function of `bifurcata.plot`, or is "curves". `model` is a built-in model and `set` its values;
`controlled` puts it under a control law with given gains. `title` may have the fields {attractor} and any
parameter's name. In a map, `free` is an axis that stands for a coordinate of the fixed point, with the formula
of the parameter that puts it there; the line on which that parameter has its own value is drawn. `guide`
draws a line at the value of the vertical parameter. Any other key is an argument of the function.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import SubFigure

from bifurcata import plot
from bifurcata._dynamics.attractor import attractor
from bifurcata._evaluate import fixed_point
from bifurcata._model import Model, load
from bifurcata._plots import canvas, control, formulas, laws, ranges, regions, scales, style, tables
from bifurcata._plots.grid import Grid
from bifurcata._plots.labels import Labels

_STACKS = {"orbit_diagram": (1, 1, 0.65), "time_series": (1, 1)}
_GUIDE: dict[str, Any] = {"color": "black", "linewidth": 1.1, "linestyle": ":"}


def is_stack(panel: dict[str, Any]) -> bool:
    return panel["kind"] in _STACKS


def map_ranges(panel: dict[str, Any]) -> list[Any]:
    return [panel["x"], panel["y"]] if "x" in panel else list(panel.get("vary", ()))


def height(panel: dict[str, Any], beside: int) -> float:
    """In inches, in a row of `beside` panels."""
    if is_stack(panel):
        return 0.9 + 1.6 * sum(_STACKS[panel["kind"]])
    return 3.6 if beside > 1 else 5.2 if _is_solid(panel) else 4.4


def draw(place: SubFigure, panel: dict[str, Any], letter: str) -> None:
    options = dict(panel)
    kind, model = options.pop("kind"), load(options.pop("model")).with_values(options.pop("set"))
    if controlled := options.pop("controlled", None):
        model = laws.law(
            model, controlled["control"], controlled.get("parameter"), controlled["gains"], None
        ).controlled
    title = f"({letter}) " * bool(letter) + _title(options.pop("title", ""), model, options.get("start"))
    if kind in _STACKS:
        ax = place.subplots(len(_STACKS[kind]), sharex=True, height_ratios=_STACKS[kind])
        place.align_ylabels(ax)
    else:
        ax = place.add_subplot(projection="3d" if _is_solid(panel) else None)
    if kind == "curves":
        _draw_curves(canvas.Canvas((ax,), title), model, **options)
    elif "free" in options:
        _draw_free(canvas.Canvas((ax,), title), model, **options)
    else:
        guide = options.pop("guide", False)
        getattr(plot, kind)(model, ax=ax, title=title, **options)
        if guide:
            name = options["y"][0]
            ax.axhline(
                model.parameters[name], label=Labels(model).values({name: model.parameters[name]}), **_GUIDE
            )
            canvas.legend([ax])


def _is_solid(panel: dict[str, Any]) -> bool:
    return panel["kind"] == "control_region" and len(panel.get("vary", ())) == 3


def _title(template: str, model: Model, start: Any) -> str:
    """What an orbit settles on is computed, never declared."""
    words = ""
    if "{attractor}" in template:
        found = attractor(model, start=start)
        words = str(found.kind).replace("-", " ").replace("undecided", "not settled")
        if found.kind == "periodic":
            words = f"period {found.period}"
        elif found.kind == "closed-curve" and found.period > 1:
            words = f"{found.period} closed curves"
    return template.format(
        attractor=words, **{name: f"{value:.7g}" for name, value in model.parameters.items()}
    )


def _draw_curves(
    page: canvas.Canvas, model: Model, vary: Any, curves: list[dict[str, Any]], top: float
) -> None:
    """Formulas of one variable, from 0 up to `top`; each may have its own `model` and `set`."""
    (ax,), span = page.axes, ranges.span(vary, "state variable", model.variables)
    columns = {span.name: span.values(500)}
    for curve, colour, dashes in zip(curves, style.COLOURS, ("-", "--", "-."), strict=False):
        own = (load(curve["model"]) if "model" in curve else model).with_values(curve.get("set", {}))
        with np.errstate(all="ignore"):
            columns[curve["name"]] = formulas.function(own, curve["formula"])(columns)
        ax.plot(
            columns[span.name], columns[curve["name"]], color=colour, linestyle=dashes, label=curve["label"]
        )
    scales.set_span(ax, "x", span, Labels(model)(span.name))
    ax.set(ylim=(0, top), ylabel="value")
    page.finish(tables.table(columns))


def _draw_free(page: canvas.Canvas, model: Model, free: dict[str, str], **options: Any) -> None:
    (ax,), name, solved = page.axes, free["name"], free["parameter"]
    law = laws.law(model, options["control"], None, None, None) if "control" in options else None
    known = [name, *model.parameters, *(law.gains if law else ())]
    spans = [ranges.span(each, "name", known) for each in map_ranges(options)]
    formula = formulas.function(model, free["formula"], [name])
    grid = replace(control.grid_over(spans), derived={solved: formula}, free=(name,))
    if law:
        table, note = control.draw_region(ax, law, grid, None)
    else:
        table, note = regions.draw_types(ax, regions.Subject(model), grid, None), ""
    if len(spans) == 2:
        _draw_locus(ax, model, grid, free)
    page.finish(table, note)


def _draw_locus(ax: Any, model: Model, grid: Grid, free: dict[str, str]) -> None:
    """Where the fixed point really is, with all of the paper's values."""
    name, across = grid.names[0], grid.middles[0]
    states = fixed_point(model, {name: across} if name in model.parameters else None).state
    heights = np.broadcast_to(states[..., model.variables.index(free["variable"])], across.shape)
    value = Labels(model).values({free["parameter"]: model.parameters[free["parameter"]]})
    ax.plot(across, heights, label=f"the paper's {value}", **_GUIDE)
