"""A Model as a case of laplacianFoam.

That solves ∂T/∂t = div(DT grad T) + sources, so all data are divided by the one heat capacity.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fem.external.discretisation import equal_steps, plain_name, skewness
from fem.external.openfoam.dictionaries import (
    bracketed,
    dictionary,
    field,
    list_of,
    vectors_on_patches,
    write_file,
)
from fem.external.openfoam.poly_mesh import PolyMesh
from fem.model import Model
from fem.model.data import value_at, variables_of
from fem.model.samples import load_samples, sample_times
from problems.arrays import Array

# The number of passes that correct for faces not normal to the line between two cells' centres.
_CORRECTORS = 40


class FoamCase:
    def __init__(self, model: Model) -> None:
        self._model, self._mesh = model, PolyMesh(model)
        materials = model.materials.values()
        capacity = next(iter(materials)).heat_capacity
        self._capacity = capacity if model.time_steps and not callable(capacity) else 1.0
        self._conductivity = self._in_cells([each.conductivities[0] for each in materials])
        self._sink = max(0.0, *(-material.source_slope for material in materials))

        # OpenFOAM's sources are uniform, and a sink in T lags by one iteration, so it can diverge.
        # A steady case with either is one Euler step, whose old T over the step is the source.
        # A further implicit source of T over the step cancels the rest of the time derivative.
        self._rate = 0.0  # 1 over that step
        if not model.time_steps and (self._sink or variables_of(*(m.source for m in materials))):
            self._rate = (
                self._sink + self._conductivity.max() / np.ptp(model.mesh.p, axis=1).max() ** 2
            )

        self._patches = {surface: dict(self._patches_of(surface)) for surface in model.surfaces}

    def write(self, folder: Path) -> None:
        patches = {name: each for own in self._patches.values() for name, each in own.items()}
        kinds = self._mesh.write(folder, {name: facets for name, (facets, _) in patches.items()})
        plain = {
            name: {"type": "zeroGradient" if kind == "patch" else kind}
            for name, kind in kinds.items()
        }
        conditions = plain | {name: condition for name, (_, condition) in patches.items()}
        for name, units, values, boundary in (
            ("DT", "[0 2 -1 0 0 0 0]", self._conductivity / self._capacity, plain),
            ("T", "[0 0 0 1 0 0 0]", self._start(), conditions),
        ):
            content = {
                "dimensions": units,
                "internalField": field(values),
                "boundaryField": boundary,
            }
            write_file(folder / "0" / name, content, "volScalarField")
        write_file(folder / "constant" / "transportProperties", {})
        write_file(folder / "constant" / "fvOptions", self._sources())
        write_file(folder / "constant" / "polyMesh" / "cellZones", self._zones(), "regIOobject")
        write_file(folder / "system" / "fvSchemes", self._schemes())
        write_file(folder / "system" / "fvSolution", self._solution())
        self._write_runs(folder)

    def heat_flows(self, folder: Path) -> dict[str, float]:
        """Add up the field `flux`, which is DT grad T, over the faces of each surface."""
        last = max(folder.glob("*/flux"), key=lambda path: float(path.parent.name))
        fluxes = vectors_on_patches(last)
        return {
            surface: self._capacity
            * sum(
                (fluxes[name] * self._mesh.areas(facets)).sum() for name, (facets, _) in own.items()
            )
            for surface, own in self._patches.items()
        }

    def _in_cells(self, data: list[Any]) -> Array:
        """Evaluate a datum of each material in its cells, at the first sample time."""
        model, values = self._model, np.zeros(self._model.mesh.nelements)
        for name, datum in zip(model.materials, data, strict=True):
            cells = model.named_mesh.materials[name]
            values[cells] = value_at(datum, self._mesh.centroids[:, cells], sample_times(model)[0])
        return values

    def _start(self) -> Array:
        materials = self._model.materials.values()
        if self._rate:
            return self._in_cells([material.source for material in materials]) / self._rate
        uniform = self._model.initial_temperature
        return self._in_cells([material.initial_field or uniform for material in materials])

    def _sources(self) -> dict[str, Any]:
        sources = {}
        for name, material in self._model.materials.items():
            rates = np.array(
                [0 if self._rate else material.source, material.source_slope + self._rate]
            )
            if rates.any():
                sources[f"source_in_{plain_name(name)}"] = {
                    "type": "scalarSemiImplicitSource",
                    "selectionMode": "cellZone",
                    "cellZone": plain_name(name),
                    "volumeMode": "specific",
                    "injectionRateSuSp": {"T": bracketed(rates / self._capacity)},
                }
        return sources

    def _zones(self) -> str:
        return list_of(
            dictionary(
                {
                    plain_name(name): {
                        "type": "cellZone",
                        "cellLabels": f"List<label> {list_of(cells)}",
                    }
                }
            )
            for name, cells in self._model.named_mesh.materials.items()
        )

    def _patches_of(self, name: str) -> Iterator[tuple[str, tuple[Array, Mapping[str, Any]]]]:
        """Yield the name, the facets and the condition of each patch of a surface.

        A table in time holds for a whole patch, so faces share one only if their data are equal.
        """
        model, surface = self._model, self._model.surfaces[name]
        facets = np.asarray(model.mesh.boundaries[name])
        x = self._mesh.face_centroids(facets)
        held, flux, film, ambient = (
            load_samples(model, datum or 0.0, x)
            for datum in (surface.temperature, surface.flux, surface.film, surface.ambient)
        )
        films = np.broadcast_to(film[0], len(facets))
        with np.errstate(divide="ignore", invalid="ignore"):
            gradient = flux / self._conductivity[model.mesh.f2t[0, facets]]
            values = held if surface.is_held else np.where(films, ambient + flux / films, gradient)
        data = np.vstack([films, np.broadcast_to(values, (len(values), len(facets)))])
        distinct, groups = np.unique(data.T, axis=0, return_inverse=True)
        for number, (film, *history) in enumerate(distinct.tolist()):
            patch = plain_name(name) + (f":{number}" if len(distinct) > 1 else "")
            condition = self._condition(surface.is_held, film, history)
            yield patch, (facets[groups.ravel() == number], condition)

    def _condition(self, is_held: bool, film: float, history: list[float]) -> dict[str, Any]:
        """Return a condition with a history of the held T, the ambient or the gradient."""
        value = f"constant {history[0]}"
        if len(history) > 1:
            pairs = zip(sample_times(self._model), history, strict=True)
            value = f"table {list_of(map(bracketed, pairs))}"
        if is_held:
            return {"type": "uniformFixedValue", "uniformValue": value}
        if not film:
            return {"type": "uniformFixedGradient", "uniformGradient": value}
        return {
            "type": "externalWallHeatFluxTemperature",
            "mode": "coefficient",
            "kappaMethod": "lookup",
            "kappa": "DT",
            "h": f"uniform {film / self._capacity}",
            "Ta": value,
            "value": f"uniform {self._model.initial_temperature}",
        }

    def _write_runs(self, folder: Path) -> None:
        """Write Allrun. laplacianFoam keeps its time step, so each new one restarts it."""
        runs = [
            {"startTime": start, "endTime": end, "deltaT": (end - start) / n, "writeInterval": n}
            for start, end, n in equal_steps(self._model) or [(0, 1 / (self._rate or 1), 1)]
        ]
        control = {
            "application": "laplacianFoam",
            "startFrom": "startTime",
            "stopAt": "endTime",
            **runs[0],
            "writeControl": "timeStep",
            "writeFormat": "ascii",
            "writePrecision": 15,
            "timePrecision": 10,
        }
        if "film" in self._model.needs.split():
            # The film's condition is in the first library up to v2112, and in the second after it.
            control["libs"] = '("libcompressibleTurbulenceModels.so" "libthermoTools.so")'
        settings = dictionary(control) + '#includeIfPresent "laterRun"\n'
        write_file(folder / "system" / "controlDict", settings)
        script = ["#!/bin/sh", "set -e", "rm -f system/laterRun", "laplacianFoam"]
        for run in runs[1:]:
            script += [
                "# Forget the steps so far, or they are taken to be as long as the new ones.",
                "rm -rf ./*/T_0 ./*/uniform",
                f"echo '{dictionary(run)}' >system/laterRun",
                "laplacianFoam",
            ]
        (folder / "Allrun").write_text("\n".join(script) + "\n", encoding="ascii")

    def _schemes(self) -> dict[str, Any]:
        steady = "Euler" if self._rate else "steadyState"
        return {
            "ddtSchemes": {"default": "backward" if self._model.time_steps else steady},
            "gradSchemes": {"default": "leastSquares"},
            "divSchemes": {"default": "none"},
            # Between layers, the linear mean of DT is only of the first order.
            "laplacianSchemes": {"default": "Gauss harmonic corrected"},
            "interpolationSchemes": {"default": "linear"},
            "snGradSchemes": {"default": "corrected"},
        }

    def _solution(self) -> dict[str, Any]:
        solver = {"solver": "PCG", "preconditioner": "DIC", "tolerance": 1e-13, "relTol": 0}
        is_lagging = skewness(self._model.mesh) or (self._sink and self._model.time_steps)
        correctors = {"nNonOrthogonalCorrectors": _CORRECTORS if is_lagging else 0}
        return {"solvers": {"T": solver}, "SIMPLE": correctors}
