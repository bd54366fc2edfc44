"""A full solver in FEniCSx, for `heatproof verify --command "python fenicsx_solver.py"`.

Copy it, and put your own formulation in place of `Balance`. It reads model.json, which
docs/model-json.md describes, and does not import heatproof. It runs on one process.

Properties are evaluated by NumPy at the quadrature points. So the weak form is the same for any
table, and FEniCSx has to compile it only once for each kind of cell.
"""

import json
import sys
from pathlib import Path

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, io, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

# DOLFINx's name of each cell, and the place of each of its nodes in model.json's order.
CELLS = {
    "line": ("interval", [0, 1]),
    "line3": ("interval", [0, 1, 2]),
    "triangle": ("triangle", [0, 1, 2]),
    "triangle6": ("triangle", [0, 1, 2, 4, 5, 3]),
    "tetra": ("tetrahedron", [0, 1, 2, 3]),
    "tetra10": ("tetrahedron", [0, 1, 2, 3, 9, 8, 5, 7, 6, 4]),
}
SURFACE_DATA = ("flux", "film", "ambient", "emissivity", "surroundings")


def main():
    model = json.loads(Path("model.json").read_text())
    melts_sharply = any(m["latent_heat"] and not m["melting_range"] for m in model["materials"])
    if "contact" in model["needs"] or melts_sharply:
        sys.exit(77)

    balance = Balance(model)
    if not model["time_steps"]:
        balance.solve(row=0, rate=0.0)
    for row, step in enumerate(np.diff([0, *model["time_steps"]]), start=1):
        balance.solve(row, rate=1 / step)
    with io.VTKFile(MPI.COMM_WORLD, "result.pvd", "w") as file:
        file.write_function(balance.temperature, model["end_time"] or 0.0)


class Body:
    """The mesh and the space of the temperature, with maps from model.json's numbers to theirs."""

    def __init__(self, model):
        nodes, cells = np.array(model["mesh"]["nodes"]), np.array(model["mesh"]["cells"])
        shape, order = CELLS[model["mesh"]["cell_type"]]
        self.dimension = nodes.shape[1]
        geometry = basix.ufl.element("Lagrange", shape, model["degree"], shape=(self.dimension,))
        self.mesh = mesh.create_mesh(
            MPI.COMM_WORLD, cells=cells[:, order], x=nodes, e=ufl.Mesh(geometry)
        )
        self.mesh.topology.create_connectivity(self.dimension - 1, self.dimension)
        self.space = fem.functionspace(self.mesh, ("Lagrange", model["degree"]))
        self.cell_of_cell = np.argsort(self.mesh.topology.original_cell_index)
        self.dof_of_node = np.zeros(len(nodes), dtype=np.int32)
        self.dof_of_node[cells[:, order]] = self.space.dofmap.list[self.cell_of_cell]

    def sides_of(self, surface):
        """Return a surface as DOLFINx integrates over it: pairs of a cell and one of its sides."""
        outside = mesh.exterior_facet_indices(self.mesh.topology)
        nodes = mesh.entities_to_geometry(self.mesh, self.dimension - 1, outside)
        nodes = np.asarray(self.mesh.geometry.input_global_indices)[nodes]
        wanted = set(map(frozenset, surface["facets"]))
        facets = outside[[frozenset(facet) in wanted for facet in nodes.tolist()]]
        kind = fem.IntegralType.exterior_facet
        return fem.compute_integration_domains(kind, self.mesh.topology, facets)


class Balance:
    """Backward Euler in enthalpy form, solved by Newton's method."""

    def __init__(self, model):
        self.model, self.body = model, Body(model)
        body, degree = self.body, 2 * model["degree"] + 2
        self.temperature = T = fem.Function(body.space, name="T")
        T.x.array[:] = model["initial_temperature"]
        v, change = ufl.TestFunction(body.space), ufl.TrialFunction(body.space)
        radius = ufl.SpatialCoordinate(body.mesh)[0]
        weight = {"plane": 1, "axisymmetric": radius, "spherical": radius**2}[model["geometry"]]

        # Inside the body: what is stored less what is made, the conductivity, and their slopes.
        scalar = basix.ufl.quadrature_element(body.mesh.basix_cell(), degree=degree)
        vector = basix.ufl.blocked_element(scalar, shape=(body.dimension,))
        scalars, vectors = (fem.functionspace(body.mesh, each) for each in (scalar, vector))
        self.sink, self.sink_slope = fem.Function(scalars), fem.Function(scalars)
        self.conductivity, self.conductivity_slope = fem.Function(vectors), fem.Function(scalars)
        self.points_of_cell = scalars.dofmap.list
        points, _ = basix.make_quadrature(body.mesh.basix_cell(), degree)
        self.shapes = body.space.element.basix_element.tabulate(0, points)[0, :, :, 0].T

        dx = ufl.dx(body.mesh, degree=degree)
        flux = ufl.elem_mult(self.conductivity, ufl.grad(T))
        residual = (self.sink * v + ufl.dot(flux, ufl.grad(v))) * weight * dx
        through_properties = self.sink_slope * v + self.conductivity_slope * ufl.dot(
            ufl.grad(T), ufl.grad(v)
        )

        self.loads = []
        surfaces = [surface for surface in model["surfaces"] if surface["temperature"] is None]
        facets = [(tag, body.sides_of(surface)) for tag, surface in enumerate(surfaces)]
        ds = ufl.ds(body.mesh, degree=degree, subdomain_data=facets)
        for tag, surface in enumerate(surfaces):
            residual += self.outflow(surface) * v * weight * ds(tag)
        jacobian = ufl.derivative(residual, T, change) + through_properties * change * weight * dx
        self.residual, self.jacobian = fem.form(residual), fem.form(jacobian)

        self.held = [surface for surface in model["surfaces"] if surface["temperature"] is not None]
        self.held_dofs = np.unique(body.dof_of_node[[n for s in self.held for n in s["nodes"]]])
        self.factors = None

    def outflow(self, surface):
        """Return the heat flux that leaves through a surface that is not held."""
        data = {name: fem.Function(self.body.space) for name in SURFACE_DATA}
        self.loads += [(function, surface, name) for name, function in data.items()]
        T, zero = self.temperature, fem.Constant(self.body.mesh, self.model["absolute_zero"])
        radiation = (T - zero) ** 4 - (data["surroundings"] - zero) ** 4
        radiation *= data["emissivity"] * self.model["stefan_boltzmann"]
        return data["film"] * (T - data["ambient"]) + radiation - data["flux"]

    def solve(self, row, rate):
        """Advance to the time of this row of the loads. `rate` is 1 over the step, or 0."""
        T = self.temperature.x.array
        before = T.copy()
        for function, surface, name in self.loads:
            function.x.array[:] = self.nodal(surface, name, row)
        for surface in self.held:
            dofs = self.body.dof_of_node[surface["nodes"]]
            T[dofs] = self.nodal(surface, "temperature", row)[dofs]

        previous = np.inf
        for _ in range(100):
            self.update_properties(before, row, rate)
            correction = self.correction()
            size = np.abs(correction).max()
            # Half a correction breaks the cycles into which a kink in the enthalpy can lead.
            T -= correction if size < previous else correction / 2
            if size <= 1e-10 * np.abs(T).max():
                return
            if size > 0.01 * previous:  # the Jacobian is kept for as long as it works well
                self.factors = None
            previous = size
        sys.exit("Newton's method did not converge")

    def correction(self):
        """Solve the linearised equations. The held temperatures do not change."""
        if self.factors is None:
            unchanged = fem.dirichletbc(0.0, self.held_dofs, self.body.space)
            matrix = petsc.assemble_matrix(self.jacobian, bcs=[unchanged])
            matrix.assemble()
            self.factors = PETSc.KSP().create(MPI.COMM_SELF)
            self.factors.setOperators(matrix)
            self.factors.setType("preonly")
            self.factors.getPC().setType("lu")
        residual = fem.assemble_vector(self.residual).array
        residual[self.held_dofs] = 0
        vector = PETSc.Vec().createWithArray(residual)
        self.factors.solve(vector, vector)
        return residual

    def update_properties(self, before, row, rate):
        for material in self.model["materials"]:
            cells = self.body.cell_of_cell[material["cells"]]
            points, dofs = self.points_of_cell[cells], self.body.space.dofmap.list[cells]
            nodal = self.temperature.x.array, before, self.nodal(material, "source", row)
            T, T_before, source = (values[dofs] @ self.shapes for values in nodal)

            (stored, capacity), slope = enthalpy(material, T), material["source_slope"]
            storing = rate * (stored - enthalpy(material, T_before)[0])
            self.sink.x.array[points] = storing - source - slope * T
            self.sink_slope.x.array[points] = rate * capacity - slope

            conductivity = material["conductivity"]
            if isinstance(conductivity, dict):
                _, values, slopes = along_table(conductivity["table"], T)
                conductivity, self.conductivity_slope.x.array[points] = values[..., None], slopes
            self.conductivity.x.array.reshape(-1, self.body.dimension)[points] = conductivity

    def nodal(self, group, name, row):
        """Return a load of a surface or a material at every degree of freedom."""
        datum = group[name]
        rows = datum["values"] if isinstance(datum, dict) else [datum]
        values = np.zeros(len(self.temperature.x.array))
        values[self.body.dof_of_node[group["nodes"]]] = rows[row if len(rows) > 1 else 0]
        return values


def enthalpy(material, T):
    """Return the heat stored in a unit of volume, and its slope by the temperature."""
    capacity = material["heat_capacity"]
    if isinstance(capacity, dict):
        stored, capacity, _ = along_table(capacity["table"], T)
    else:
        stored = capacity * T
    if latent := material["latent_heat"]:
        melted = (T - material["melting_temperature"]) / material["melting_range"]
        stored = stored + latent * melted.clip(0, 1)
        capacity = capacity + latent / material["melting_range"] * ((melted > 0) & (melted < 1))
    return stored, capacity


def along_table(table, T):
    """Return the integral, the value and the slope of a table, which keeps its end values."""
    at, values = np.array(table).T
    areas = np.append(0, np.cumsum(np.diff(at) * (values[1:] + values[:-1]) / 2))
    row = (np.searchsorted(at, T) - 1).clip(min=0)
    value, beyond = np.interp(T, at, values), T - at[row]
    slope = np.divide(value - values[row], beyond, out=np.zeros_like(T), where=beyond > 0)
    return areas[row] + beyond * (values[row] + value) / 2, value, slope


if __name__ == "__main__":
    main()
