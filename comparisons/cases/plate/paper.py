"""The paper's scheme and its printed table, beside the true solution."""

import numpy as np
import pandas as pd

from analytic.plate import biot, front_tracking
from comparisons.cases.plate.elements import FRAME, finest
from comparisons.cases.plate.printed import STEEL, printed_table, study_points
from comparisons.studies.fields import values_at
from comparisons.studies.outcome import Outcome, measured
from problems.cases.plate import Plate
from problems.errors import UnsolvedError, warn

# The table has one decimal, and the last digit may be rounded either way.
_PRINTED_PRECISION = 0.1


def side_by_side(plate: Plate, refine: int) -> Outcome:
    points = study_points(plate)
    reference = front_tracking.front_tracking(plate, points["z"], points["t"]).temperature
    elements = values_at(finest(plate, refine).fields, FRAME, points, plate.kirchhoff)
    table = pd.DataFrame(
        {"t": points["t"], "z": points["z"], "reference": reference, "fem": elements.temperature}
    )
    table["biot"] = _biot_while_it_lasts(plate, table)
    if plate == STEEL:
        table["printed"] = printed_table()["temperature"]
    for method in table.columns[3:]:
        table[f"{method}_error"] = table[method] - reference

    error = table["biot_error"].abs().max()
    finding = f"Biot's scheme is up to {error:.3g} K from the true temperature."
    if table["biot"].isna().any():
        finding += f" From t = {table['t'][table['biot'].isna()].min():.3g} s it has no answer."
    if plate == STEEL:
        strays = (table["printed"] - table["biot"]).abs() > _PRINTED_PRECISION
        following = table["t"][table["t"] < table["t"][strays].min()].nunique()
        finding += (
            f" The printed table follows that scheme for its first {following} rows only, and is "
            f"up to {table['printed_error'].abs().max():.0f} K from the truth."
        )
    units = dict.fromkeys(table.columns[2:], "°C or K")
    units |= {name: "K" for name in table.columns if name.endswith("_error")}
    return measured(table, finding, error=error, units=units)


def events(plate: Plate, refine: int) -> Outcome:
    true_events = front_tracking.event_times(plate)
    at_the_back = [event for event, _ in true_events if event.startswith("back")]
    by_method = {
        "front-tracking": true_events,
        "fem": list(zip(at_the_back, finest(plate, refine).switch_times, strict=False)),
        "biot": [event for event in biot.event_times(plate) if event[1] <= plate.end_time],
    }
    table = pd.DataFrame(
        [(event, method, time) for method, found in by_method.items() for event, time in found],
        columns=["event", "method", "t"],
    ).sort_values(["event", "t"], ignore_index=True)

    if not true_events:
        return measured(table, "No face leaves the first band by the end time.")
    event, time = true_events[0]
    finding = f"The {event} at {time:.4g} s"
    if event in dict(by_method["biot"]):
        finding += f"; Biot's scheme has that at {dict(by_method['biot'])[event]:.4g} s"
    return measured(table, finding + ".")


def _biot_while_it_lasts(plate: Plate, table: pd.DataFrame) -> pd.Series:
    temperature = pd.Series(np.nan, index=table.index)
    for _, row in table.groupby("t"):
        try:
            values = biot.biot(plate, row["z"].to_numpy(), row["t"].to_numpy())
        except UnsolvedError as error:
            warn(str(error))
            break
        temperature[row.index] = values.temperature
    return temperature
