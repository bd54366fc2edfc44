"""Fixed blocks that prove the parts of the reference which a user's data may leave idle."""

from problems.cases.block import Beam, Block
from problems.surfaces import Film, FixedTemperature, Flux

# Wide and slow, so that a coarse mesh and long steps follow it.
WIDE_BEAM = Block(
    conductivity=(50.0, 30.0, 20.0),
    source=0.0,
    beam=Beam(
        power=(600.0, 800.0),
        absorptivity=0.7,
        radius=0.015,
        path=((0, 0.03, 0.015), (15, 0.045, 0.015), (30, 0.045, 0.025)),
    ),
)

# Every kind of face, and a narrow beam that starts in a corner, dwells, moves unlit and jumps.
EVERY_FEATURE = Block(
    conductivity=(50.0, 30.0, 20.0),
    initial_temperature=60.0,
    x_max=Film(film=500.0, ambient=150.0),
    y_min=Flux(flux=1e5),
    z_min=FixedTemperature(temperature=40.0),
    beam=Beam(
        power=(300.0, 200.0, 0.0, 0.0, 400.0),
        absorptivity=0.7,
        radius=0.004,
        path=(
            (0, 0.06, 0.0),
            (2, 0.04, 0.02),
            (3, 0.04, 0.02),
            (4, 0.03, 0.02),
            (4, 0.02, 0.01),
            (6, 0.003, 0.038),
        ),
    ),
)
