"""The log-log plot of error against cell size."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from comparisons.accuracy.orders import Orders
from comparisons.reports.page import Figure
from comparisons.reports.plot_style import as_text, drawing, style_of


def convergence_figure(
    file: str, studies: Mapping[str, tuple[pd.DataFrame, Orders]]
) -> Figure | None:
    """Plot rms against h for each study, given as its table and its expected order."""
    # The plot shows the error whose order was judged.
    in_kirchhoff = all("kirchhoff_rms" in table for table, _ in studies.values())
    column = "kirchhoff_rms" if in_kirchhoff else "rms"
    # A log axis can show neither 0 nor the huge errors of a solver that diverged.
    lines = {
        name: (table[table[column].between(0, 1e100, inclusive="neither")], expected)
        for name, (table, expected) in studies.items()
    }
    lines = {name: line for name, line in lines.items() if len(line[0]) > 1}
    if not lines:
        return None

    with drawing() as canvas:
        axes = canvas.figure.subplots()
        for number, (name, (table, expected)) in enumerate(lines.items()):
            sizes, errors = (table["h"] / table["h"].iloc[0]).to_numpy(), table[column].to_numpy()
            style = style_of(number)
            label = f"{as_text(name)}: slope {expected}"
            axes.loglog(sizes, errors, linestyle="none", label=label, **style)
            lowest, highest = (
                errors[-1] * (sizes / sizes[-1]) ** order
                for order in (expected.lowest, expected.highest)
            )
            axes.loglog(sizes, lowest, "--", color=style["color"], linewidth=1)
            axes.fill_between(sizes, lowest, highest, color=style["color"], alpha=0.15, lw=0)
        axes.xaxis.set_major_locator(LogLocator(base=2))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda size, _: _as_fraction(size)))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel("cell size or time step, over the coarsest level's")
        axes.set_ylabel("rms error of ∫λ dT (W/m)" if in_kirchhoff else "rms error (K)")
        canvas.figure.legend(loc="outside upper center", ncols=2)
    caption = "The errors, with the theoretical slopes drawn through the finest level."
    return Figure(file, caption, canvas.png)


def _as_fraction(size: float) -> str:
    return f"{size:g}" if size >= 1 else f"1/{np.rint(1 / size):.0f}"
