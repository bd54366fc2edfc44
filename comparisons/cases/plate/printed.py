"""The paper's printed table, whose 18 times and 6 depths also place the studies of other data."""

from functools import cache

import numpy as np
import pandas as pd

from comparisons.studies.printed import read_printed
from problems.arrays import Points
from problems.cases.plate import Plate

STEEL = Plate()


@cache
def printed_table() -> pd.DataFrame:
    """Return t (s), z (m), and the temperature (°C) both as `printed` and as a number."""
    table = read_printed(__package__, "printed-table.csv")
    return table.assign(temperature=table["printed"].astype(float))


def study_points(plate: Plate) -> Points:
    table = printed_table()
    z = table["z"].to_numpy() * (plate.thickness / STEEL.thickness)
    t = table["t"].to_numpy() * (plate.end_time / STEEL.end_time)
    return {"z": z.clip(max=plate.thickness), "t": t.clip(max=plate.end_time)}


def study_times(plate: Plate) -> tuple[float, ...]:
    """Return the times of the points, after an early one if they all lie late."""
    times = sorted(set(study_points(plate)["t"].tolist()))
    early = 0.05 * diffusion_time(plate)
    return (early, *times) if early < times[0] else tuple(times)


def diffusion_time(plate: Plate) -> float:
    """Return how long heat takes to cross the plate in its fastest band."""
    return plate.thickness**2 * float(np.divide(plate.heat_capacity, plate.conductivity).min())
