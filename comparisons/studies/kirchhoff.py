"""The Kirchhoff map, which the references and the elements share, against its definition."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from comparisons.studies.outcome import Outcome, within
from problems.bands import Bands

# Both sides add up a few products, so only round-off may set them apart.
_TOLERANCE = 1e-10
_SHARES_OF_A_BAND = np.array([0.1, 0.5, 0.9])


def kirchhoff_study(
    bands: Bands, start: float, thresholds: Sequence[float], conductivity: Sequence[float]
) -> Outcome:
    """Hold the map, its inverse and its slope to ∫λ dT from `start`, taken from the raw data."""
    span = thresholds[-1] - start if thresholds else 1.0
    edges = np.array([start, *thresholds, start + 2 * span])
    floors, widths = edges[:-1], np.diff(edges)
    temperature = (floors[:, None] + widths[:, None] * _SHARES_OF_A_BAND).ravel()
    integral = np.clip(temperature[:, None] - floors, 0, widths) @ conductivity
    slope = np.repeat(conductivity, len(_SHARES_OF_A_BAND))

    errors = {
        "map_error": (bands.integral(temperature) - integral) / integral.max(),
        "inverse_error": (bands.temperature(integral) - temperature) / np.abs(edges).max(),
        "slope_error": bands.at(temperature) / slope - 1,
    }
    table = pd.DataFrame({"temperature": temperature, "integral": integral, **errors})
    what = "In every band, the largest relative error of the map, its inverse and its slope"
    units = {"temperature": "K", "integral": "W/m"}
    return within(table, table[list(errors)].to_numpy(), _TOLERANCE, what, units=units)
