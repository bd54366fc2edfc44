"""The case `plate`."""

import numpy as np

from analytic.plate.biot import biot
from analytic.plate.front_tracking import front_tracking
from comparisons.cases.plate import audit, elements, energy, limits, paper
from comparisons.cases.plate.printed import study_points, study_times
from comparisons.studies.case import Case, Method, Patch, Picture, Study, grid
from comparisons.studies.convergence import Convergence
from fem.cases import plate as model
from meshes.cases.plate import thickness
from problems.arrays import Points
from problems.cases.plate import Plate


def _profile(plate: Plate) -> Points:
    return grid(z=np.linspace(0, plate.thickness, 101), t=[study_times(plate)[11]])


def _picture(plate: Plate) -> Picture:
    t, z = np.meshgrid(np.linspace(0, plate.end_time, 81), np.linspace(0, plate.thickness, 41))
    history = Patch(t, z, {"z": z.ravel(), "t": t.ravel()})
    caption = "The thickness over time; the heated face is at z = 0"
    return Picture(caption, ("t (s)", "z (m)"), [history], to_scale=False)


CASE = Case(
    name="plate",
    problem=Plate,
    methods=(
        Method(
            "front-tracking",
            "spectral elements that follow the band edges",
            front_tracking,
            is_slow=True,
        ),
        Method("biot", "the paper's two-stage variational scheme", biot),
        Method(
            "fem",
            "finite elements in enthalpy form",
            elements.evaluate,
            levels=elements.LEVELS,
            degrees=(1,),
        ),
    ),
    studies=(
        Convergence(
            "mesh",
            "Linear elements in enthalpy form, over all 18 times",
            {1: range(elements.LEVELS[0], elements.LEVELS[-1] + 1)},
            times=study_times,
            solve=lambda *arguments: elements.solved(*arguments).fields,
            # This is in θ, and so without the allowance for solvers that work in T.
            order_limit=lambda _: 2,
            tolerance=elements.tolerance,
            shares="fields",
            seconds=6,
        ),
        Study("time-step", "Fixed time steps on the linear slab", elements.in_time),
        Study(
            "without-kirchhoff",
            "Elements for the temperature itself",
            elements.without_map,
            shares="fields",
        ),
        Study("columns", "The heat flux and the gradient", elements.columns, shares="fields"),
        Study("kirchhoff-map", "The Kirchhoff map against its definition", limits.kirchhoff_map),
        limits.LINEAR_SLAB,
        limits.HALF_SPACE,
        Study("steady-state", "Exact limit 3: the nonlinear steady state", limits.steady_state),
        limits.ONE_DIFFUSIVITY,
        limits.SIMILARITY,
        Study(
            "reference-limit",
            "Front tracking against exact limit 4",
            limits.of_the_reference,
            seconds=2.5,
        ),
        Study(
            "energy",
            "The heat stored, against that supplied less that lost",
            energy.balance,
            shares="fields",
        ),
        Study(
            "side-by-side",
            "Every method at the paper's 108 points",
            paper.side_by_side,
            shares="fields",
        ),
        Study("biot-limit", "Biot's scheme late in one uncooled band", limits.of_biot),
        Study("events", "When the faces change band", paper.events, shares="fields"),
        Study("printed-energy", "The energy balance of the printed table", energy.of_printed_table),
    ),
    frames=lambda _: (elements.FRAME,),
    model=lambda plate, level, _, times: model.plate_model(
        plate, thickness(plate, level, study_times(plate)[0]), times
    ),
    model_for_solvers=model.model_with_ramps,
    solve=lambda *arguments: model.solve(*arguments).fields,
    kirchhoff=lambda plate: plate.kirchhoff,
    probes=study_points,
    profile=_profile,
    picture=_picture,
    figures_share="fields",
    printed=audit.numbers,
)
