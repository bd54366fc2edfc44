"""The welded sheet along its radius, as far as the heat can reach."""

import numpy as np
import skfem

from meshes.spacing import graded, joined, uniform
from meshes.structured import line
from problems.arrays import Array
from problems.cases.weld import Weld


def radius(weld: Weld, level: int, core: float, latest: float, bore: float = 0.0) -> skfem.Mesh:
    """Return even cells from the radius `bore` to the radius `core`, and growing ones beyond."""
    nodes = joined(uniform(bore, core, 2, level), _to_the_rim(weld, level, core, latest))
    return line(nodes, ("source", "rim"))


def ring(weld: Weld, level: int, inner: float, latest: float) -> skfem.Mesh:
    """Return the sheet outside the radius `inner`."""
    return line(_to_the_rim(weld, level, inner, latest), ("source", "rim"))


def _to_the_rim(weld: Weld, level: int, start: float, latest: float) -> Array:
    # Up to the time `latest`, the rise at the rim is about exp(−25) of that near the source.
    rim = max(10 * np.sqrt(weld.diffusivity * latest), 2 * start)
    return graded(start, rim, start / 2, 0.4, level)
