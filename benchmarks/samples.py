"""Scattered points, the same in every run."""

import numpy as np

from problems.arrays import Points
from problems.cases.laser import Laser
from problems.cases.spiral import Spiral


def in_spiral(count: int) -> Points:
    return Spiral().place(*np.random.default_rng(0).random((2, count)))


def in_laser(count: int) -> Points:
    """All over the cross-section, as far as one radius from the spot, each at its own time."""
    laser = Laser()
    area, turn, along, time = np.random.default_rng(0).random((4, count))
    return {
        "r": laser.radius * np.sqrt(area),
        "phi": np.pi * (2 * turn - 1),
        "z": laser.radius * (2 * along - 1),
        "t": laser.end_time * time,
    }
