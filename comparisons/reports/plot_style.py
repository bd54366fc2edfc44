"""The look that all figures share. Nothing here touches pyplot or the user's own settings."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import LogFormatterSciNotation, NullLocator

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#666666")
MARKERS = "osD^vP*X"

_STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.formatter.limits": (-5, 6),
    "grid.color": "#e6e9ee",
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.markersize": 4.5,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _PowersOfTen(LogFormatterSciNotation):
    """Labels a log axis in plain text. Typeset labels would take a third of a second."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        factor, exponent = f"{x:e}".split("e")
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if float(factor) == 1 else f"{float(factor):g}×{power}"


class Canvas:
    """A figure to draw on. `png` holds its picture once the `drawing` block has ended."""

    def __init__(self) -> None:
        self.figure = matplotlib.figure.Figure(figsize=(5.8, 4.2), dpi=170, layout="constrained")
        self.png = b""


@contextmanager
def drawing() -> Iterator[Canvas]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a box stands in for the letter
        canvas = Canvas()
        yield canvas
        for axes in canvas.figure.axes:
            _simplify_log_ticks(axes.xaxis)
            _simplify_log_ticks(axes.yaxis)
        buffer = io.BytesIO()
        # savefig would draw it twice, and compress it slowly.
        FigureCanvasAgg(canvas.figure).print_png(buffer, pil_kwargs={"compress_level": 3})
        canvas.png = buffer.getvalue()


def _simplify_log_ticks(axis: Axis) -> None:
    """Label a log axis in plain text, and mark only the decades of a long one."""
    if not isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
        return
    axis.set_major_formatter(_PowersOfTen())
    axis.set_minor_formatter(_PowersOfTen())
    low, high = sorted(axis.get_view_interval())
    if high > 100 * low:
        axis.set_minor_locator(NullLocator())


def style_of(number: int) -> dict[str, Any]:
    """Return the colour and the marker of the line with this number."""
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


def as_text(label: object) -> str:
    """Escape dollar signs, between which Matplotlib would set mathematics."""
    return str(label).replace("$", r"\$")


def axis_label(coordinate: str) -> str:
    return f"{as_text(coordinate)} ({ {'t': 's', 'phi': 'rad'}.get(coordinate, 'm') })"
