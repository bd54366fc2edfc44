"""The block as a Model. `diagonalised` is a quick solver for that Model on a grid."""

from collections.abc import Sequence
from dataclasses import replace

import skfem

from fem.cases.block.beam import MovingBeam
from fem.model import Material, Model, Surface
from problems.cases.block import Block


def model_on(mesh: skfem.Mesh, block: Block, times: Sequence[float]) -> Model:
    """State the block: one material, a uniform start, and a condition on each face."""
    surfaces = {name: Surface(**dict(surface)) for name, surface in block.surfaces.items()}
    if beam := block.beam:
        uniform_flux = dict(block.surfaces["z_max"]).get("flux", 0.0)
        powers = tuple(beam.absorbed_powers.tolist())
        lit = MovingBeam(beam.path, powers, beam.radius, uniform_flux)
        surfaces["z_max"] = replace(surfaces["z_max"], flux=lit)
    material = Material(
        conductivity=block.conductivity, heat_capacity=block.heat_capacity, source=block.source
    )
    return Model(
        mesh=mesh,
        materials={"body": material},
        surfaces=surfaces,
        initial_temperature=block.initial_temperature,
        times=times,
    )
