"""The case `block`."""

import numpy as np

from analytic.block.green import green, time_constant
from comparisons.cases.block import elements, studies
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from fem.cases.block import block_model
from problems.arrays import Points
from problems.cases.block import Block


def _probes(block: Block) -> Points:
    lines = {
        axis: L * np.array([0.13, 0.42, 0.71, 0.94])
        for axis, L in zip(block.axes, block.size, strict=True)
    }
    return grid(**lines, t=[time_constant(block)])


def _profile(block: Block) -> Points:
    middle = {axis: [L / 2] for axis, L in zip(block.axes, block.size, strict=True)}
    return grid(**middle | {"x": np.linspace(0, block.size[0], 101)}, t=[time_constant(block)])


def _picture(block: Block) -> Picture:
    x, y = np.meshgrid(*(np.linspace(0, L, 61) for L in block.size[:2]))
    points = {
        "x": x,
        "y": y,
        "z": np.full_like(x, block.size[-1]),
        "t": np.full_like(x, time_constant(block)),
    }
    patch = Patch(x, y, {name: points[name].ravel() for name in block.coordinates})
    return Picture("The block from above", ("x (m)", "y (m)"), [patch])


CASE = Case(
    name="block",
    problem=Block,
    methods=(
        Method("green", "products of one Green's function for each axis", green),
        Method(
            "fem",
            "quadrilaterals or hexahedra",
            elements.evaluate,
            levels=(0, 1, 2),
            degrees=(1, 2),
        ),
    ),
    studies=(Study("transient-p2", "Quadratic elements, in time", studies.transient),),
    model=lambda block, level, _, times: block_model(block, level, times),
    solve=elements.solve,
    probes=_probes,
    profile=_profile,
    picture=_picture,
)
