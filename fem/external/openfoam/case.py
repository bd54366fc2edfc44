"""The fields and the settings of a laplacianFoam case.

laplacianFoam solves ∂T/∂t = div(DT grad T) + sources, so all data are divided by one heat capacity.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fem.external.adapter import ProgramAdapter
from fem.external.openfoam.dictionaries import bracketed, dictionary, field, list_of, write_file
from fem.external.openfoam.poly_mesh import PolyMesh
from fem.external.processes import LOG, SolverFailure, run_program
from fem.model import Model, Surface
from fem.model.data import Datum, variables_of
from fem.model.samples import load_samples, sample_times
from problems.arrays import Array
from problems.errors import InputError

# The number of passes that correct for faces not normal to the line between two cells' centres.
_CORRECTORS = 40
_SECONDS_FOR_THE_BANNER = 20


class OpenFoam(ProgramAdapter):
    name = "openfoam"
    states = (
        *("held", "flux", "film", "source", "source-in-T", "layers"),
        *("varying-in-time", "transient", "axisymmetric", "3-d"),
    )
    time_order = 2
    cells = ("quad", "grid")
    command = ("laplacianFoam",)
    result = "."
    installation = (
        "install OpenFOAM, as with `apt install openfoam` or `conda install -c conda-forge "
        "openfoam`, or source the etc/bashrc of your installation"
    )

    def require_installed(self) -> None:
        """Also refuse the other projects' laplacianFoam, which names its origin when it starts."""
        with tempfile.TemporaryDirectory(prefix="heatproof-") as name:
            empty = Path(name)
            with suppress(SolverFailure):
                environment = self.environment(empty)
                run_program([self.program()], empty, _SECONDS_FOR_THE_BANNER, environment)
            banner = (empty / LOG).read_text(errors="replace").lower()
        if origin := re.search(r"(openfoam|foam-extend)\.org", banner):
            raise InputError(
                f"{self.program()} is from {origin[0]}, and needs other input files than ours: "
                "heatproof drives only the OpenFOAM of openfoam.com. To use that one, "
                f"{self.installation}. For this one, write a script and give it to --command"
            )

    def require_statable(self, model: Model) -> None:
        super().require_statable(model)
        materials, surfaces = model.materials.values(), model.surfaces.values()
        constants = [material.source for material in materials]
        constants += [surface.film for surface in surfaces]
        if len(materials) > 1:  # a gradient in time cannot differ between the faces of a patch
            constants += [surface.flux for surface in surfaces]
        if model.degree > 1:
            raise self.cannot_state("quadratic cells")
        if variables_of(*constants):
            raise self.cannot_state(
                "a source, a film coefficient, or a flux into layers, that varies"
            )
        if _sink(model) and len({material.source_slope for material in materials}) > 1:
            raise self.cannot_state("a sink in T that differs between materials")
        if model.time_steps and len({material.heat_capacity for material in materials}) > 1:
            raise self.cannot_state("layers of different heat capacity")
        if model.time_steps and not np.allclose(
            np.diff(sample_times(model)), model.time_steps[0], atol=0
        ):
            raise self.cannot_state("time steps of different lengths")

    def environment(self, folder: Path) -> Mapping[str, str]:
        variables = {}
        # The packages of Debian and conda-forge do not say where their installation is.
        if "WM_PROJECT_DIR" not in os.environ and (program := shutil.which(self.command[0])):
            prefix = Path(program).resolve().parent.parent
            for home in (prefix, prefix / "share" / "openfoam"):
                if (home / "etc" / "controlDict").exists():
                    variables["WM_PROJECT_DIR"] = str(home)
        # OpenFOAM refuses a path with a blank or a quote, so it is given another for that folder.
        if not re.fullmatch(r"[\w/.-]*", str(folder.resolve()), re.ASCII):
            variables["PWD"] = "/proc/self/cwd"
        return variables

    def write(self, model: Model, folder: Path) -> None:
        case = _FoamFields(model)
        case.mesh.write(folder / "constant" / "polyMesh")
        write_file(folder / "constant" / "transportProperties", {})
        write_file(folder / "0" / "DT", case.diffusivity(), "volScalarField")
        write_file(folder / "0" / "T", case.temperature(), "volScalarField")
        write_file(folder / "constant" / "fvOptions", case.sources())
        if len(model.materials) > 1:
            write_file(folder / "constant" / "polyMesh" / "cellZones", case.zones(), "regIOobject")
        write_file(folder / "system" / "controlDict", _control(model))
        write_file(folder / "system" / "fvSchemes", _schemes(model))
        write_file(folder / "system" / "fvSolution", _solution(model))


class _FoamFields:
    def __init__(self, model: Model) -> None:
        self._model, self.mesh = model, PolyMesh.of(model)
        capacity = next(iter(model.materials.values())).heat_capacity
        self._capacity = capacity if model.time_steps and not callable(capacity) else 1.0
        self._conductivity = np.zeros(model.mesh.nelements)
        for name, cells in model.named_mesh.materials.items():
            self._conductivity[cells] = model.materials[name].conductivities[0]

    def diffusivity(self) -> dict[str, Any]:
        return self._field("[0 2 -1 0 0 0 0]", self._conductivity / self._capacity, {})

    def temperature(self) -> dict[str, Any]:
        surfaces = self._model.surfaces.items()
        conditions = {name: self._condition(name, surface) for name, surface in surfaces}
        return self._field(
            "[0 0 0 1 0 0 0]", np.array([self._model.initial_temperature]), conditions
        )

    def sources(self) -> dict[str, Any]:
        sources = {}
        for name, material in self._model.materials.items():
            if material.source or material.source_slope:
                rates = np.array([material.source, material.source_slope]) / self._capacity
                zone = {"selectionMode": "cellZone", "cellZone": name}
                sources[f"source_in_{name}"] = {
                    "type": "scalarSemiImplicitSource",
                    **(zone if len(self._model.materials) > 1 else {"selectionMode": "all"}),
                    "volumeMode": "specific",
                    "injectionRateSuSp": {"T": bracketed(rates)},
                }
        return sources

    def zones(self) -> str:
        return list_of(
            dictionary({name: {"type": "cellZone", "cellLabels": f"List<label> {list_of(cells)}"}})
            for name, cells in self._model.named_mesh.materials.items()
        )

    def _field(self, units: str, values: Array, conditions: Mapping[str, Any]) -> dict[str, Any]:
        plain = {
            name: {"type": "zeroGradient" if patch.kind == "patch" else patch.kind}
            for name, patch in self.mesh.patches.items()
        }
        boundary = plain | dict(conditions)
        return {"dimensions": units, "internalField": field(values), "boundaryField": boundary}

    def _condition(self, name: str, surface: Surface) -> dict[str, Any]:
        if surface.temperature is not None:
            held = self._history(surface.temperature)
            if len(held) > 1:
                return {"type": "uniformFixedValue", "uniformValue": self._table(held)}
            return {"type": "fixedValue", "value": field(held)}
        flux, film = self._history(surface.flux), self._history(surface.film)
        if surface.film:
            ambient = self._history(surface.ambient) + flux / film
            return {
                "type": "externalWallHeatFluxTemperature",
                "mode": "coefficient",
                "kappaMethod": "lookup",
                "kappa": "DT",
                "h": field(film / self._capacity),
                "Ta": self._table(ambient) if len(ambient) > 1 else f"constant {ambient[0]}",
                "value": f"uniform {self._model.initial_temperature}",
            }
        conductivity = self._conductivity[self.mesh.patches[name].owners]
        if len(flux) > 1:
            gradient = self._table(flux / conductivity[0])
            return {"type": "uniformFixedGradient", "uniformGradient": gradient}
        return {"type": "fixedGradient", "gradient": field(flux / conductivity)}

    def _history(self, datum: Datum) -> Array:
        """Return a load at each sample time, or just once if it is constant."""
        return load_samples(self._model, datum, self.mesh.points.T)[:, 0]

    def _table(self, history: Array) -> str:
        pairs = zip(sample_times(self._model), history, strict=True)
        return f"table {list_of(map(bracketed, pairs))}"


def _sink(model: Model) -> float:
    """Return −source_slope if the Model is steady and that is positive, and otherwise 0.

    OpenFOAM takes such a sink from the previous iterate, which diverges if it is strong. So we take
    Euler steps of length 1/sink: the old T of the sink cancels the old T of the time derivative,
    and each step solves the steady equation. These steps also do the work of the correctors.
    """
    slope = min(material.source_slope for material in model.materials.values())
    return 0.0 if model.time_steps else max(-slope, 0.0)


def _control(model: Model) -> dict[str, Any]:
    steps = len(model.time_steps) or 1
    end = model.times[-1] if model.time_steps else 1
    if sink := _sink(model):
        steps, end = _CORRECTORS, _CORRECTORS / sink
    control = {
        "application": "laplacianFoam",
        "startFrom": "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": end,
        "deltaT": end / steps,
        "writeControl": "timeStep",
        "writeInterval": steps,
        "writeFormat": "ascii",
        "writePrecision": 15,
        "timePrecision": 10,
    }
    # The film's condition is in the first library up to v2112, and in the second after it.
    libraries = {"libs": '("libcompressibleTurbulenceModels.so" "libthermoTools.so")'}
    return control | libraries if "film" in model.needs.split() else control


def _schemes(model: Model) -> dict[str, Any]:
    steady = "Euler" if _sink(model) else "steadyState"
    return {
        "ddtSchemes": {"default": "backward" if model.time_steps else steady},
        "gradSchemes": {"default": "leastSquares"},
        "divSchemes": {"default": "none"},
        # Between layers, the linear mean of DT is only of the first order.
        "laplacianSchemes": {"default": "Gauss harmonic corrected"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected"},
    }


def _solution(model: Model) -> dict[str, Any]:
    solver = {"solver": "PCG", "preconditioner": "DIC", "tolerance": 1e-13, "relTol": 0}
    correctors = 0 if _sink(model) else _CORRECTORS
    return {"solvers": {"T": solver}, "SIMPLE": {"nNonOrthogonalCorrectors": correctors}}
