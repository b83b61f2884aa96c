"""The maps that the tests draw, and ways to read a drawing."""

import json
from pathlib import Path

import numpy as np

from bifurcata import from_equations, load

TITLE = r"Costs $5 & 10% of x_1^2, or \frac$"
LOGISTIC = from_equations(
    {"x_1": "lambda*x_1*(1 - x_1) + α"}, {"lambda": 3.7, "α": 0}, state={"x_1": 0.2}, title=TITLE
)
#: Its parameter and its last variable are named like columns of the data.
HENON = from_equations(
    {"x": "type - y^2 - b*step", "y": "x", "step": "y"},
    {"type": 1.76, "b": 0.1},
    state={"x": 0.1, "y": 0.1, "step": 0.1},
)
RICKER, BUDMOTH, HOST = load("ricker"), load("larch_budmoth"), load("hassell_varley")
#: Ma et al. (2020).
EXAMPLE_2 = HOST.with_values({"r": 12.5, "q": 0.6, "m": 0.5, "k": 15.5, "c": 125})
REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def legend(figure):
    boxes = [ax.get_legend() for ax in figure.axes if ax.get_legend()]
    texts = [text.get_text() for box in boxes for text in (box.get_title(), *box.get_texts())]
    return [text for text in texts if text]


def drawn(ax, label):
    """The finite points of the lines with this label."""
    points = np.concatenate([line.get_xydata() for line in ax.lines if line.get_label() == label])
    return points[np.isfinite(points).all(axis=1)]


def marked(ax, kind):
    """The marks of one kind of bifurcation."""
    return np.concatenate([line.get_xydata() for line in ax.lines if line.get_gid() == kind])


def assert_legible(figure):
    """No text leaves the figure or covers other text, and no legend covers a panel."""
    figure.draw_without_rendering()
    texts = []
    for ax in figure.axes:
        texts += [ax.title, ax.get_legend()]
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False)
            texts += [axis.label, *(tick.label1 for place, tick in ticks if low <= place <= high)]
        if ax.get_legend():
            assert not any(ax.get_legend().get_window_extent().overlaps(each.bbox) for each in figure.axes)
    boxes = [(text, text.get_window_extent()) for text in texts if text and text.get_visible()]
    boxes = [(text, box) for text, box in boxes if box.width > 1]
    for count, (text, box) in enumerate(boxes):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
        assert not [(text, other) for other, there in boxes[:count] if box.padded(-1).overlaps(there)]
