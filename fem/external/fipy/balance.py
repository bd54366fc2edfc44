"""The heat balance in FiPy's terms, with backward differences of order 2 in time."""

from itertools import cycle
from typing import Any

import fipy
import numpy as np
from fipy.meshes.mesh import Mesh
from fipy.meshes.mesh1D import Mesh1D
from fipy.meshes.mesh2D import Mesh2D
from fipy.solvers.scipy import LinearLUSolver
from scipy.interpolate import PPoly

from fem.external.discretisation import backward_differences, extended_table
from fem.model import Material, Model
from fem.model.data import place_variables, value_at, value_of
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.geometry import volume_weight

_MOST_SWEEPS = 300
_TOLERANCE = 1e-7  # of the last change, as a fraction of the largest temperature
# These need sweeps. FiPy takes a source that grows with T from the last sweep, too.
_NONLINEAR = {"source-in-T", "radiation", "properties-in-T", "latent-heat", "surface-in-T"}


def solve(model: Model) -> dict[str, Any]:
    """Return the temperature in each cell and the heat flows, at the Model's last time."""
    problem = _FipyProblem(model)
    before = earlier = problem.stored()[0]
    for time, weights in backward_differences(model):
        problem.step(time, weights[0], weights[1] * before + weights[2] * earlier)
        earlier, before = before, problem.stored()[0]
    return {"T": problem.temperature.value, "heat_flows": problem.heat_flows()}


class _FipyProblem:
    """FiPy's cells and faces have the numbers of the Model's cells and facets."""

    def __init__(self, model: Model) -> None:
        self._model, ours = model, model.mesh
        self._mesh = mesh = (Mesh1D, Mesh2D, Mesh)[ours.dim() - 1](ours.p, ours.facets, ours.t2f)
        self._centres, self._face_centres = mesh.cellCenters.value, mesh.faceCenters.value
        self._materials = [
            (cells, model.materials[name], _enthalpy(model, model.materials[name]))
            for name, cells in model.named_mesh.materials.items()
        ]
        start = np.zeros(mesh.numberOfCells)
        for cells, material, _ in self._materials:
            datum = material.initial_field or model.initial_temperature
            start[cells] = value_at(datum, self._centres[:, cells], 0.0)
        self.temperature = fipy.CellVariable(mesh, value=start)
        self._on_faces = fipy.FaceVariable(mesh, value=start[ours.f2t[0]])
        for name, surface in model.surfaces.items():
            if surface.is_held:
                is_on = np.isin(np.arange(mesh.numberOfFaces), ours.boundaries[name])
                self.temperature.constrain(self._on_faces, where=is_on)

        # The balance is 0 = div(conductivity grad T) + gain − loss·T, times the weight of a turn.
        self._along_axes = [fipy.CellVariable(mesh, value=1.0) for _ in range(mesh.dim)]
        self._gain, self._loss = (fipy.CellVariable(mesh, value=0.0) for _ in range(2))
        self._normals = np.array(mesh.faceNormals)
        self._face_weights = volume_weight(model.geometry, self._face_centres)
        self._areas = self._face_weights * mesh.scaledFaceAreas
        pairs = zip(self._along_axes, self._normals, strict=True)
        self._conductivity: Any = sum(
            along.harmonicFaceValue * normal**2 for along, normal in pairs
        )
        conduction = fipy.DiffusionTerm(self._conductivity * self._face_weights)
        self._equation = conduction + self._gain - fipy.ImplicitSourceTerm(self._loss)
        # The flux into each face that is not held is inflow − conductance·T of the cell behind it.
        self._inflows, self._conductances = np.zeros((2, mesh.numberOfFaces))

    def step(self, time: float, weight: float, from_the_past: Array) -> None:
        """Take one step, in which dH/dt is the enthalpy times `weight`, plus `from_the_past`."""
        unknown, solver = self.temperature, LinearLUSolver(tolerance=1e-14, criterion="RHS")
        is_linear = not _NONLINEAR & set(self._model.needs.split())
        previous = np.zeros(self._mesh.numberOfCells)
        for _ in range(_MOST_SWEEPS):
            guess = unknown.value.copy()
            self._linearise(time, weight, from_the_past)
            self._equation.solve(unknown, solver=solver)
            change = unknown.value - guess
            if is_linear or np.abs(change).max() <= _TOLERANCE * np.abs(guess).max():
                return
            # A kink in a table can cause a cycle, so halve a change that undoes much of the last.
            if -2 * change @ previous > previous @ previous:
                unknown.value = guess + change / 2
            previous = unknown.value - guess
        raise UnsolvedError(f"the sweeps did not converge at t = {time:g}")

    def stored(self) -> Array:
        """Return the enthalpy in each cell, and its slope by the temperature."""
        stored = np.zeros((2, self._mesh.numberOfCells))
        for cells, material, sensible in self._materials:
            values = self.temperature.value[cells]
            stored[:, cells] = sensible(values), sensible(values, nu=1)
            if material.latent_heat and material.melting_range:
                melted = (values - material.melting_temperature) / material.melting_range
                slope = ((melted > 0) & (melted < 1)) / material.melting_range
                stored[:, cells] += material.latent_heat * np.array([melted.clip(0, 1), slope])
        return stored

    def heat_flows(self) -> dict[str, float]:
        model = self._model
        conducted = self._conductivity.value * (
            self.temperature.faceGrad.value * self._normals
        ).sum(0)
        taken = self._inflows - self._conductances * self.temperature.value[model.mesh.f2t[0]]
        return {
            name: float(
                (self._areas * (conducted if each.is_held else taken))[
                    model.mesh.boundaries[name]
                ].sum()
            )
            for name, each in model.surfaces.items()
        }

    def _linearise(self, time: float, weight: float, from_the_past: Array) -> None:
        """Set the equation's coefficients for the present temperatures."""
        values, (enthalpy, capacity) = self.temperature.value, self.stored()
        gain, loss = weight * (capacity * values - enthalpy) - from_the_past, weight * capacity
        conductivities = np.zeros(self._centres.shape)
        for cells, material, _ in self._materials:
            at = place_variables(self._centres[:, cells]) | {"t": time, "T": values[cells]}
            gain[cells] += value_of(material.source, at)
            loss[cells] -= material.source_slope
            for row, datum in zip(conductivities, cycle(material.conductivities)):
                row[cells] = value_of(datum, at)
        for variable, row in zip(self._along_axes, conductivities, strict=True):
            _update(variable, row)
        for name in self._model.surfaces:
            self._linearise_surface(name, time)

        def per_volume(fluxes: Array) -> Array:
            owners = self._model.mesh.f2t[0]
            return np.bincount(owners, fluxes * self._areas, len(values)) / self._mesh.cellVolumes

        weights = volume_weight(self._model.geometry, self._centres)
        _update(self._gain, weights * gain + per_volume(self._inflows))
        _update(self._loss, weights * loss + per_volume(self._conductances))

    def _linearise_surface(self, name: str, time: float) -> None:
        """Hold a surface, or else eliminate its temperature with the half cell behind it."""
        model, surface = self._model, self._model.surfaces[name]
        faces = model.mesh.boundaries[name]
        cells, on_faces = model.mesh.f2t[0, faces], self._on_faces.value.copy()
        x, normals = self._face_centres[:, faces], self._normals[:, faces]
        if surface.temperature is not None:
            on_faces[faces] = value_at(surface.temperature, x, time, normals)
            _update(self._on_faces, on_faces)
            return
        depths = np.abs(((x - self._centres[:, cells]) * normals).sum(axis=0))
        resistance, behind = depths / self._conductivity.value[faces], self.temperature.value[cells]
        guess = behind + resistance * (self._inflows[faces] - self._conductances[faces] * behind)
        at = place_variables(x, normals) | {"t": time, "T": guess}
        flux, film, ambient, emissivity, surroundings = (
            value_of(getattr(surface, datum), at)
            for datum in ("flux", "film", "ambient", "emissivity", "surroundings")
        )
        grey, kelvins = emissivity * STEFAN_BOLTZMANN, guess - model.absolute_zero
        flux = (
            flux
            + film * (ambient - guess)
            + grey * ((surroundings - model.absolute_zero) ** 4 - kelvins**4)
        )
        slope = film + 4 * grey * kelvins**3
        self._inflows[faces] = (flux + slope * guess) / (1 + slope * resistance)
        self._conductances[faces] = slope / (1 + slope * resistance)


def _update(variable: Any, values: Array) -> None:
    """Set a variable only if it changes, since FiPy then recomputes all that depends on it."""
    if not np.array_equal(variable.value, values):
        variable.value = values


def _enthalpy(model: Model, material: Material) -> PPoly:
    """Return the integral of the heat capacity by T."""
    capacity = material.heat_capacity
    if not callable(capacity):
        return PPoly([[capacity], [0.0]], [0.0, 1.0])
    at, values = extended_table(model, capacity).T
    widths = np.diff(at)
    slopes = np.divide(np.diff(values), widths, out=np.zeros_like(widths), where=widths > 0)
    return PPoly([slopes, values[:-1]], at).antiderivative()
