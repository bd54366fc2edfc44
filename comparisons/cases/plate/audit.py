"""The 108 printed temperatures, beside the paper's own scheme."""

import warnings

import numpy as np

from analytic.plate import biot
from analytic.plate.scaling import Scaled
from comparisons.cases.plate.printed import STEEL, printed_table
from comparisons.studies.printed import Printed
from problems.arrays import Array
from problems.errors import HeatproofWarning

_SLIPS = "B2 doubled and exp(−αd) for exp(αd) in B5"


def numbers() -> list[Printed]:
    table = printed_table()
    z, t = table["z"].to_numpy(), table["t"].to_numpy()
    # How well the scheme solves the problem is not the question here.
    with warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        recomputed = biot.biot(STEEL, z, t).temperature
    explained = _with_the_slips(z, t)
    return [
        Printed(
            f"T at t = {row.t:g} s, z = {row.z:g} m",
            row.printed,
            recomputed[row.Index],
            _SLIPS if np.isfinite(explained[row.Index]) else "",
            explained[row.Index],
        )
        for row in table.itertuples()
    ]


def _with_the_slips(z: Array, t: Array) -> Array:
    """Stage 2 with the two slips in B2 and B5, and NaN before it. Nothing is fitted.

    The front face is then in the last band throughout, and the back face in the first.
    """
    scaled = Scaled.of(STEEL)
    x, offset = scaled.biot, scaled.offsets[0]
    b1, b2, b3, b4, b5 = biot.stage_two_coefficients(x, scaled.c[-1], offset)
    b2, b5 = 2 * b2, b5 * np.exp(-2 * x)

    start = dict(biot.event_times(STEEL))[biot.STAGE_TWO]
    elapsed = np.where(t > start, t - start, np.nan) / scaled.time_unit
    back_face = (b2 + b4) / (b1 - b5) * np.expm1(-(b1 - b5) / b3 * elapsed)
    theta = biot.stage_two_profile(x, offset, back_face, z / STEEL.thickness)[0]
    return STEEL.kirchhoff.temperature(theta * STEEL.flux * STEEL.thickness)
