"""The welded sheet along its radius, as far as the heat can reach."""

import numpy as np
import skfem

from meshes.spacing import graded, joined, uniform
from meshes.structured import line
from problems.cases.weld import Weld


def radius(weld: Weld, level: int, core: float, latest: float) -> skfem.Mesh:
    """Return even cells out to the radius `core`, then growing ones to a rim that stays cold."""
    # Up to the time `latest`, the rise there is about exp(−25) of that near the source.
    rim = max(10 * np.sqrt(weld.diffusivity * latest), 2 * core)
    nodes = joined(uniform(0, core, 2, level), graded(core, rim, core / 2, 0.4, level))
    return line(nodes, ("source", "rim"))
