"""The report of an estimate, and the finest level's estimated error for ParaView."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from comparisons.commands.estimate.differences import difference_at_sites
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.plots import figures_of
from comparisons.commands.estimate.quantities import CAVEAT, FIELD, MeshSequence, MeshStudy
from comparisons.reports.mesh_plots import result_figure
from comparisons.reports.page import Exhibit, Page, Section
from comparisons.reports.page_files import fill_with_page
from comparisons.reports.result_facts import result_facts
from comparisons.results.options import Reading
from comparisons.runtime.files import Destination
from meshes.writing import write_vtu
from problems.arrays import Array

_METHOD = (
    "Richardson extrapolation and the grid convergence index, after Celik and others (2008). Four "
    "or more levels are fitted by least squares, after Eça and Hoekstra (2014). The uncertainty is "
    "in the unit of the value, and gci is their ratio."
)


def write_estimate(
    study: MeshStudy,
    table: pd.DataFrame,
    levels: Sequence[Level],
    reading: Reading,
    destination: Destination,
) -> None:
    """Write the report and, if there are whole fields, error.vtu."""
    section = _section(study, table)
    with destination.staged() as scratch:
        if levels:
            field = [quantity for quantity in study.quantities if quantity.is_norm][-1]
            error, source = _estimated_error(levels, field), levels[-1].source
            fields = {"temperature": source.values, "error": error}
            path = scratch / "error.vtu"
            write_vtu(
                path, source.x, source.blocks, fields, centred=source.centred, split=source.split
            )
            section = _with_fields(section, levels, error, reading)
        fill_with_page(Page("heatproof estimate", CAVEAT, [section]), scratch)


def _estimated_error(levels: Sequence[Level], field: MeshSequence) -> Array:
    # Assume first order when the observed order is unreliable.
    order = np.nan_to_num(field.band.trusted_order, nan=1.0)
    ratio = field.sizes[-2] / field.sizes[-1]
    return np.asarray(difference_at_sites(levels[-2], levels[-1]) / (ratio**order - 1))


def _section(study: MeshStudy, table: pd.DataFrame) -> Section:
    quantities, sizes = study.quantities, study.levels[study.size_name]
    steps = [
        replace(each.by_step, name=f"{each.name}, by dt") for each in quantities if each.by_step
    ]
    digits, no_units = (
        _digits_that_matter(table),
        dict.fromkeys(table.columns.difference(["t"]), ""),
    )
    levels = study.levels.assign(ratio=sizes.shift() / sizes)
    exhibits = [
        Exhibit("The levels, from coarse to fine", levels, "levels", units={"h": ""}, digits=4),
        Exhibit("The values on the levels", _by_level(quantities), "values", digits=digits + 1),
    ]
    if steps:
        title = f"The values with dt = {', '.join(f'{step:g}' for step in steps[0].sizes)}"
        exhibits.append(Exhibit(title, _by_level(steps), "steps", digits=digits + 1))
    return Section(
        "estimate",
        f"from {len(levels)} levels",
        results=[Exhibit("The estimates", table, "estimate", units=no_units, digits=digits)],
        warnings=[text.removesuffix(".") for text in (*study.remarks, *_notes(quantities))],
        facts={"Method": (_METHOD,)},
        figures=list(figures_of([*quantities, *steps])),
        exhibits=exhibits,
    )


def _with_fields(
    section: Section, levels: Sequence[Level], error: Array, reading: Reading
) -> Section:
    """Add what only result files can give: the pictures, the facts, and the main findings."""
    finest, table = levels[-1].result, section.results[0].frame
    time = levels[-1].source.time
    when = "Not stated" if time is None else "Steady" if time == np.inf else f"t = {time:.9g} s"
    when += ", in the pictures of the field" * ("t" in table)
    pictures = (
        result_figure("field", "The field on the finest mesh.", finest),
        result_figure(
            "error",
            "Its estimated error, from the change between the last two meshes.",
            replace(finest, values=error),
            "error (K)",
            is_signed=True,
            shows_cells=False,
        ),
    )
    facts = result_facts([level.source for level in levels], reading.length_unit)
    is_field = table["quantity"] == FIELD
    bound = table["uncertainty"][is_field].max()
    worst = table[~is_field].sort_values("uncertainty").iloc[-1]
    finding = (
        f"The finest mesh's rms error is estimated at under {bound:.2g} K. The least certain value "
        f"is {worst['quantity']}, within {worst['uncertainty']:.2g} K."
    )
    if diverging := ", ".join(
        dict.fromkeys(table["quantity"][table["convergence"] == "diverging"])
    ):
        finding += f" The changes of {diverging} do not shrink, so see the notes."
    return replace(
        section,
        findings=[finding],
        figures=[*filter(None, pictures), *section.figures],
        facts={**facts, "Time": (when,), **section.facts},
    )


def _digits_that_matter(table: pd.DataFrame) -> int:
    """Return the digits that show a usual value down to the second digit of its uncertainty."""
    shares = table["gci"][table["gci"] > 0]
    return int(np.clip(2 - np.floor(np.log10(shares.median())), 3, 8)) if len(shares) else 7


def _by_level(quantities: Sequence[MeshSequence]) -> pd.DataFrame:
    values = {each.label: each.values for each in quantities if not each.is_norm}
    by_level = pd.DataFrame(values).rename(index="level {}".format)
    return by_level.T.reset_index(names="quantity")


def _notes(quantities: Sequence[MeshSequence]) -> list[str]:
    """Return each note once, after the names of the quantities that have it."""
    notes = dict.fromkeys(filter(None, (quantity.note for quantity in quantities)))
    names = (dict.fromkeys(each.name for each in quantities if each.note == note) for note in notes)
    return [f"{', '.join(own)}: {note}" for own, note in zip(names, notes, strict=True)]
