"""Each quantity of a mesh study against the mesh size, or with its band against time."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from comparisons.commands.estimate.quantities import MeshSequence
from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, drawing, style_of

# As many as fit on a printed page.
_MOST_PLOTS = 8


def figures_of(quantities: Sequence[MeshSequence]) -> Iterator[Figure]:
    """Yield the convergence at each quantity's last time, and the histories if there are any."""
    names = dict.fromkeys(quantity.name for quantity in quantities)
    histories = [[each for each in quantities if each.name == name] for name in names]
    caption = "Each quantity on the levels, with the finest one's band and the value at size 0."
    yield _panels("convergence", caption, "size over the finest level's", histories, _convergence)
    if timed := [history for history in histories if len(history) > 1]:
        yield _panels("history", "The finest level's values and bands.", "t (s)", timed, _history)


def _panels(
    file: str,
    caption: str,
    label: str,
    histories: Sequence[Sequence[MeshSequence]],
    draw: Callable[[Axes, Sequence[MeshSequence]], None],
) -> Figure:
    shown = histories[:_MOST_PLOTS]
    columns = min(len(shown), 2)
    rows = -(-len(shown) // columns)
    with drawing() as canvas:
        canvas.figure.set_figheight(max(canvas.figure.get_figheight(), 1.6 * rows))
        for number, history in enumerate(shown, start=1):
            axes = canvas.figure.add_subplot(rows, columns, number)
            draw(axes, history)
            axes.ticklabel_format(useOffset=False)
        canvas.figure.supxlabel(label, fontsize="medium")
    if len(shown) < len(histories):
        caption += f" These are the first {len(shown)} of {len(histories)}."
    return Figure(file, caption, canvas.png)


def _convergence(axes: Axes, history: Sequence[MeshSequence]) -> None:
    quantity, band = history[-1], history[-1].band
    values = quantity.values - quantity.is_norm * quantity.values[-1]
    axes.plot(quantity.sizes / quantity.sizes[-1], values, **style_of(0))
    axes.errorbar(1, values[-1], band.uncertainty, capsize=4, color=style_of(1)["color"])
    if not quantity.is_norm:
        axes.plot(0, band.extrapolated, clip_on=False, **style_of(2))
    title = "field: rms changes, summed" if quantity.is_norm else as_text(quantity.label)
    axes.set_title(title, fontsize="small")
    axes.set_xlim(left=0)


def _history(axes: Axes, history: Sequence[MeshSequence]) -> None:
    rows = [(each.time, each.values[-1], each.band.uncertainty) for each in history]
    times, values, bands = np.array(rows, dtype=float).T
    if history[0].is_norm:
        axes.plot(times, bands, **style_of(1))
    else:
        axes.plot(times, values, **style_of(0))
        axes.fill_between(
            times, values - bands, values + bands, color=style_of(1)["color"], alpha=0.4
        )
    title = "field: bound on the rms error" if history[0].is_norm else as_text(history[0].name)
    axes.set_title(title, fontsize="small")
