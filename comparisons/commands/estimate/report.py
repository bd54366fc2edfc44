"""The report of an estimate, and the finest level's estimated error for ParaView."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from comparisons.commands.estimate.differences import difference_at_sites
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.quantities import CAVEAT, MeshStudy, Quantity
from comparisons.reports.page import Exhibit, Figure, Page, Section
from comparisons.reports.page_files import fill_with_page
from comparisons.reports.plot_style import as_text, drawing, style_of
from comparisons.runtime.files import Destination
from meshes.writing import write_vtu

_MOST_PLOTS = 12
_METHOD = (
    "Richardson extrapolation and the grid convergence index, after Celik and others (2008). Four "
    "or more levels are fitted by least squares, after Eça and Hoekstra (2014). The uncertainty is "
    "in the unit of the value, and gci is their ratio."
)


def write_estimate(
    study: MeshStudy, table: pd.DataFrame, levels: Sequence[Level], destination: Destination
) -> None:
    """Write the report and, if there are whole fields, error.vtu."""
    with destination.staged() as scratch:
        if levels:
            _write_error(levels, study.quantities[0], scratch / "error.vtu")
        fill_with_page(_page(study, table), scratch)


def _write_error(levels: Sequence[Level], field: Quantity, path: Path) -> None:
    coarse, fine = levels[-2:]
    # With no order to trust, the first is the cautious one.
    order = np.nan_to_num(field.band.trusted_order, nan=1.0)
    error = difference_at_sites(coarse, fine) / ((field.sizes[-2] / field.sizes[-1]) ** order - 1)
    source = fine.source
    fields = {"temperature": source.values, "error": error}
    write_vtu(path, source.x, source.blocks, fields, centred=source.centred, split=source.split)


def _page(study: MeshStudy, table: pd.DataFrame) -> Page:
    values = {each.name: each.values for each in study.quantities if not each.is_norm}
    levels = study.levels.assign(ratio=study.levels["h"].shift() / study.levels["h"])
    names = [f"level {number}" for number in range(len(levels))]
    by_level = pd.DataFrame(values, index=names).T.reset_index(names="quantity")
    notes = [f"{name}: {note}" for name, note in table.attrs["notes"].items() if note]
    section = Section(
        "estimate",
        f"from {len(levels)} levels",
        warnings=[text.removesuffix(".") for text in (*study.remarks, *notes)],
        facts={"Method": (_METHOD,)},
        figures=[_figure(study.quantities[:_MOST_PLOTS])],
        exhibits=[
            Exhibit("The estimates", table, "estimate", units=dict.fromkeys(table, "")),
            Exhibit("The levels, from coarse to fine", levels, "levels", units={"h": ""}),
            Exhibit("The values on the levels", by_level, "values"),
        ],
    )
    return Page("heatproof estimate", CAVEAT, [section])


def _figure(quantities: Sequence[Quantity]) -> Figure:
    columns = min(len(quantities), 2)
    rows = -(-len(quantities) // columns)
    with drawing() as canvas:
        canvas.figure.set_figheight(max(canvas.figure.get_figheight(), 2.1 * rows))
        for number, quantity in enumerate(quantities, start=1):
            axes, band = canvas.figure.add_subplot(rows, columns, number), quantity.band
            sizes = quantity.sizes / quantity.sizes[-1]
            values = quantity.values - quantity.is_norm * quantity.values[-1]
            axes.plot(sizes, values, **style_of(0))
            axes.errorbar(1, values[-1], band.uncertainty, capsize=4, color=style_of(1)["color"])
            if not quantity.is_norm:
                axes.plot(0, band.extrapolated, clip_on=False, **style_of(2))
            title = "field: rms changes, summed" if quantity.is_norm else as_text(quantity.name)
            axes.set_title(title, fontsize="small")
            axes.set_xlim(left=0)
            axes.ticklabel_format(useOffset=False)
        canvas.figure.supxlabel("cell size over the finest level's", fontsize="medium")
    caption = "Each quantity on the levels, with the finest one's band and the value at h = 0."
    return Figure("convergence", caption, canvas.png)
