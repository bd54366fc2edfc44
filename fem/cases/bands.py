"""Properties that are constant within bands of the unknown, as the tables of a Model."""

from collections.abc import Sequence

import numpy as np

from fem.model.data import Datum
from problems.curves import Curve


def banded(edges: Sequence[float], values: Sequence[float], blur: float = 0.0) -> Datum:
    """Return a property that steps from one value to the next at each edge, or over ±blur.

    With a sharp step in a conductivity the discrete equations jump, and need have no solution. The
    blur is symmetric, so ∫λ dT is unchanged beyond it; let it shrink with the mesh.
    """
    if len(edges) == 0:
        return values[0]
    places = np.sort(np.add.outer(edges, [-blur, blur]), axis=None)
    levels = np.repeat(values, 2)[1:-1]
    if blur:  # the ramps may overlap
        ramps = np.clip(0.5 + np.subtract.outer(places, edges) / (2 * blur), 0, 1)
        levels = values[0] + ramps @ np.diff(values)
    return Curve("T", tuple(zip(places.tolist(), levels.tolist(), strict=True)))
