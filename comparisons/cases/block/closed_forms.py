"""Blocks that act as a slab or as a half-space, whose answers are in the textbooks."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic.block.green import green
from comparisons.studies.case import grid
from comparisons.studies.closed_forms import ClosedForm, closed_forms_study
from comparisons.studies.outcome import Outcome
from problems.cases.block import Block

_SIZE = (0.08, 0.1, 0.05)
_INSULATED: dict[str, Any] = {
    f"{axis}_{end}": {"flux": 0.0} for axis in "xyz" for end in ("min", "max")
}


def closed_forms(_: None, refine: int) -> Outcome:
    """Check what the data of each axis and of the beam mean, whatever the user's data are."""
    return closed_forms_study([*_slabs(), _resting_beam()])


def _slabs() -> Iterator[ClosedForm]:
    """Yield the steady temperature of a face with a film, opposite one that is held at 100 K."""
    conductivities = (10.0, 20.0, 30.0)
    for axis, length, conductivity in zip("xyz", _SIZE, conductivities, strict=True):
        held, cooled = {"temperature": 100.0}, {"film": 500.0, "ambient": 0.0}
        faces: dict[str, Any] = {f"{axis}_min": held, f"{axis}_max": cooled}
        found = _at(*_SIZE, np.inf, conductivity=conductivities, **faces)
        yield ClosedForm(f"a slab along {axis}", 100 / (1 + 500 * length / conductivity), found)


def _resting_beam() -> ClosedForm:
    """Return the centre of a Gaussian spot on a half-space, half a second after it came on."""
    path = [[1.0, 0.03, 0.06], [2.0, 0.03, 0.06]]
    beam = {"power": 100.0, "absorptivity": 0.4, "radius": 0.002, "path": path}
    found = _at(0.03, 0.06, _SIZE[2], 1.5, conductivity=40.0, heat_capacity=4e6, beam=beam)
    spread = np.sqrt(8 * 40 / 4e6 * 0.5) / 0.002
    rise = 0.4 * 100 * np.sqrt(2 / np.pi**3) / (40 * 0.002) * np.arctan(spread)
    return ClosedForm("a beam at rest", rise, found)


def _at(x: float, y: float, z: float, t: float, **data: Any) -> float:
    block = Block(size=_SIZE, initial_temperature=0.0, source=0.0, **_INSULATED | data)
    return green(block, **grid(x=x, y=y, z=z, t=t), gradient=False).temperature.item()
