"""The paper's conditions at the edge of the hole, all in the form Λ·W·∂u/∂r = Y·u − g.

Here u = (T, T*). The rows are the two moments, over the thickness, of the core's heat balance (18).
"""

import numpy as np

from analytic.pin.arms import arms_of
from problems.arrays import Array
from problems.cases.pin import Pin


def contact(pin: Pin) -> Array:
    """Return the diagonal of Λ·W (W m/K)."""
    area = 4 * np.pi * pin.rod_radius * pin.half_thickness
    return area * pin.plate_conductivity * np.array([1, 1 / 3])


def core_capacity(pin: Pin) -> float:
    """Return 2C₀ (J/K), the heat capacity of the part of the rod that lies within the plate."""
    return 2 * pin.half_thickness * pin.section * pin.rod_heat_capacity


def edge_condition(pin: Pin, s: Array, *, lumped: bool = False) -> tuple[Array, Array]:
    """Return Y (W/K), of shape (2, 2, ...), and g (W), of shape (2, ...)."""
    (y1, g1), (y2, g2) = (arm.admittance_and_drive(s) for arm in arms_of(pin, lumped=lumped))
    storing = core_capacity(pin) * s
    through_core = 2 * pin.rod_conductivity * pin.section / pin.half_thickness  # 2/R₀
    admittance = [[y1 + y2 + storing, y1 - y2], [y1 - y2, y1 + y2 + through_core + storing / 3]]
    return np.array(admittance), np.array([g1 + g2, g1 - g2])
