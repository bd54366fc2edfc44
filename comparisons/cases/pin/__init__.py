"""The case `pin`."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.pin.thin_plate import thin_plate
from comparisons.cases.pin import elements, limits, methods, paper
from comparisons.cases.pin.trust import with_warnings
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence
from fem.cases.pin.full import pin_model
from problems.arrays import Points
from problems.cases.pin import Pin


def _top_face(pin: Pin) -> Points:
    radii = np.linspace(pin.rod_radius, methods.near_radius(pin), 101)
    return grid(r=radii, z=[pin.half_thickness], t=methods.times_of(pin)[-1:])


def _picture(pin: Pin) -> Picture:
    time, half = methods.times_of(pin)[-1], pin.half_thickness
    width = methods.near_radius(pin)
    low, high = np.clip(pin.heights, -half - width / 2, half + width / 2)
    rod = Patch.over(r=np.linspace(0, pin.rod_radius, 5), z=np.linspace(low, high, 121), t=time)
    radii = np.linspace(pin.rod_radius, width, 81)
    plate = Patch.over(r=radii, z=np.linspace(-half, half, 13), t=time)
    caption = f"Half of the rod and the plate, near where they meet, {paper.when(time)}"
    return Picture(caption, ("r (m)", "z (m)"), [rod, plate])


_FULL = Convergence(
    "full-p{degree}",
    "{Degree} elements of the full model, against the finest mesh",
    {1: range(4), 2: range(3)},
    # A wide plate would hide the error near the rod.
    in_norms=lambda pin, points: points["r"] <= methods.near_radius(pin),
    finest=lambda pin, refine: methods.full_fields(pin, 3 + refine, 2, (np.inf,)),
    spare_levels=0,
    shares="steady",
    seconds=2.25,
)

CASE = Case(
    name="pin",
    problem=Pin,
    methods=(
        Method(
            "thin-plate",
            "the paper's model, with the edge conditions (20) and (26) to (28), solved exactly",
            with_warnings(thin_plate),
        ),
        Method(
            "lumped",
            "the same with the condition (21) for short arms",
            with_warnings(partial(thin_plate, lumped=True), lumped=True),
        ),
        Method(
            "fem-thin-plate",
            "the paper's model by finite elements in 1-D",
            with_warnings(methods.reduced_model),
            levels=methods.REDUCED_LEVELS,
            degrees=(2, 4),
        ),
        Method(
            "fem",
            "the full rod and plate by axisymmetric finite elements",
            methods.full_model,
            levels=methods.FULL_LEVELS,
            degrees=(1, 2),
        ),
    ),
    studies=(
        Study(
            "thin-plate-p2", "Quadratic 1-D elements of the paper's model", elements.reduced_order
        ),
        Study(
            "thin-plate-steady",
            "The steady solution of the paper's model, proved to a relative 1e-8",
            partial(elements.reduced_agreement, steady=True),
        ),
        Study(
            "thin-plate-transient",
            "Its transient, proved to a relative 1e-5",
            partial(elements.reduced_agreement, steady=False),
        ),
        _FULL,
        replace(
            _FULL,
            name="full-transient",
            summary="Linear elements of the full model, in time",
            levels={1: range(3)},
            times=lambda pin: methods.times_of(pin)[1:3],
            finest=lambda pin, refine: methods.full_fields(
                pin, 2 + refine, 2, methods.times_of(pin)
            ),
            shares="transient",
            seconds=4.5,
        ),
        Study(
            "heat-balance",
            "Where heat goes from the core, in both models",
            elements.heat_balance,
            shares="transient",
        ),
        Study(
            "over-time",
            "The error of the paper's model for these data",
            paper.over_time,
            shares="transient",
            seconds=1,
        ),
        Study("conductivity-ratio", "That error against λ₀/λ", paper.against_conductivity),
        Study("biot", "That error against the Biot numbers", paper.against_biot),
        Study(
            "configurations", "The error of each of the paper's conditions", paper.configurations
        ),
        Study("thin-limit", "The limit in which the two models must meet", limits.thin_limit),
        Study(
            "slender-limit",
            "The full transient, where the paper's model is exact",
            limits.slender_limit,
            seconds=1,
        ),
        Study("every-datum", "Each datum and each column of the paper's model", limits.every_datum),
        Study("lumped-limit", "The condition (21) as the arms shrink", limits.lumped_limit),
    ),
    model=lambda pin, level, _, times: pin_model(pin, level, times),
    solve=methods.full_fields,
    order_limit=elements.order_limit,
    full_model="fem",
    probes=lambda pin: methods.probes(pin, methods.times_of(pin)[2:]),
    profile=_top_face,
    picture=_picture,
)
