"""Ticks that can be read as they stand, and that do not run into each other."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import AutoLocator, MaxNLocator, ScalarFormatter


class _WholeValues(ScalarFormatter):
    """No constant is taken out of the labels, and a common power of ten is typeset."""

    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False)
        self.set_powerlimits((-4, 5))

    def get_offset(self) -> str:
        _, found, exponent = super().get_offset().partition("e")
        return rf"$\times 10^{{{exponent.replace('−', '-')}}}$" if found else ""


class _Spaced(AutoLocator):
    """Matplotlib takes a label to be three times as wide as it is high, however many digits it has."""

    def __call__(self) -> Sequence[float]:
        axis: Any = self.axis
        letters = 3 / 0.64 * axis.get_tick_space()
        for bins in range(min(9, max(2, axis.get_tick_space())), 1, -1):
            self.set_params(nbins=bins)
            ticks = super().__call__()
            longest = max(map(len, axis.get_major_formatter().format_ticks(ticks)))
            if (longest + 1) * abs(axis.get_view_interval() @ [-1, 1]) <= letters * (ticks[1] - ticks[0]):
                break
        return ticks


def tidy(axis: Any) -> None:
    """Replace Matplotlib's defaults for a linear axis, but not what a user has chosen."""
    if type(axis.get_major_formatter()) is ScalarFormatter:
        axis.set_major_formatter(_WholeValues())
    if type(axis.get_major_locator()) is not AutoLocator:
        return
    if axis.axes.name == "3d":
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    elif axis.axis_name == "x":
        axis.set_major_locator(_Spaced())
