"""A full solver in FEniCSx, for `heatproof verify --can all --command "python fenicsx_solver.py"`.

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

# DOLFINx's name of each shape of cell.
SHAPES = {
    "line": "interval",
    "triangle": "triangle",
    "quad": "quadrilateral",
    "tetra": "tetrahedron",
    "hexahedron": "hexahedron",
}
SURFACE_DATA = ("flux", "film", "ambient", "emissivity", "surroundings")


def main():
    model = json.loads(Path("model.json").read_text())
    melts_sharply = any(m["latent_heat"] and not m["melting_range"] for m in model["materials"])
    if "contact" in model["needs"] or melts_sharply:
        print("This example has no contacts, and no melting without a range.")
        sys.exit(77)

    balance = Balance(model)
    if not model["time_steps"]:
        balance.solve(row=0, rate=0.0)
    for row, step in enumerate(np.diff([0, *model["time_steps"]]), start=1):
        balance.solve(row, rate=1 / step)
    with io.VTKFile(MPI.COMM_WORLD, "result.pvd", "w") as file:
        file.write_function(balance.temperature, model["end_time"] or 0.0)
    Path("heat_flows.json").write_text(json.dumps(balance.heat_flows()))


class Body:
    """The mesh and the space of the temperature, with maps from model.json's numbers to theirs."""

    def __init__(self, model):
        nodes, cells = np.array(model["mesh"]["nodes"]), np.array(model["mesh"]["cells"])
        shape = SHAPES[model["mesh"]["cell_type"].rstrip("0123456789")]
        order = io.utils.cell_perm_vtk(mesh.to_type(shape), cells.shape[1])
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
        T.x.array[body.dof_of_node] = model.get("initial_field") or model["initial_temperature"]
        v, change = ufl.TestFunction(body.space), ufl.TrialFunction(body.space)
        r = ufl.SpatialCoordinate(body.mesh)[0]
        weights = {"plane": 1, "axisymmetric": 2 * np.pi * r, "spherical": 4 * np.pi * r**2}
        weight = weights[model["geometry"]]

        def at_points(*shape):
            element = basix.ufl.quadrature_element(body.mesh.basix_cell(), shape, degree=degree)
            return fem.Function(fem.functionspace(body.mesh, element))

        # Inside the body: what is stored less what is made, the conductivity, and their slopes.
        self.sink, self.sink_slope, self.conductivity_slope = at_points(), at_points(), at_points()
        self.conductivity = at_points(body.dimension, body.dimension)
        self.carried = at_points(body.dimension)  # the heat capacity times the velocity
        points, _ = basix.make_quadrature(body.mesh.basix_cell(), degree)
        self.shapes = body.space.element.basix_element.tabulate(0, points)[0, :, :, 0].T

        dx, gradient = ufl.dx(body.mesh, degree=degree), ufl.grad(T)
        inside = (self.sink + ufl.dot(self.carried, gradient)) * v
        inside += ufl.dot(self.conductivity * gradient, ufl.grad(v))
        slope = self.sink_slope * v + self.conductivity_slope * ufl.dot(gradient, ufl.grad(v))
        terms = {None: (inside, slope, dx)}

        self.loads = []
        self.held = [surface for surface in model["surfaces"] if surface["temperature"] is not None]
        for surface in model["surfaces"]:
            if surface["temperature"] is None:
                ds = ufl.ds(body.mesh, degree=degree, subdomain_data=[(1, body.sides_of(surface))])
                outflow, slope = self.outflow(surface)
                terms[surface["name"]] = outflow * v, slope * v, ds(1)

        self.residuals, self.jacobians = {}, []
        for name, (term, slope, measure) in terms.items():
            residual = term * weight * measure
            jacobian = ufl.derivative(residual, T, change) + slope * change * weight * measure
            self.residuals[name] = fem.form(residual)
            self.jacobians.append(fem.form(jacobian))
        self.held_dofs = np.unique(body.dof_of_node[[n for s in self.held for n in s["nodes"]]])
        self.factors = None

    def outflow(self, surface):
        """Return the heat flux that leaves through a surface, and the slope of its tables in T."""
        data = {name: fem.Function(self.body.space) for name in SURFACE_DATA}
        slopes = {name: fem.Function(self.body.space) for name in SURFACE_DATA}
        self.loads += [(surface, name, data[name], slopes[name]) for name in SURFACE_DATA]
        T, zero = self.temperature, fem.Constant(self.body.mesh, float(self.model["absolute_zero"]))
        excess = T - data["ambient"]
        black = self.model["stefan_boltzmann"] * (
            (T - zero) ** 4 - (data["surroundings"] - zero) ** 4
        )
        outflow = data["film"] * excess + data["emissivity"] * black - data["flux"]
        return outflow, slopes["film"] * excess + slopes["emissivity"] * black

    def solve(self, row, rate):
        """Advance to the time of this row of the loads. `rate` is 1 over the step, or 0."""
        T = self.temperature.x.array
        self.step = T.copy(), row, rate
        for surface in self.held:
            dofs = self.body.dof_of_node[surface["nodes"]]
            T[dofs] = self.nodal(surface, surface["temperature"], row)[dofs]

        residual = self.free_residual()
        for _ in range(200):
            start, previous = T.copy(), np.linalg.norm(residual)
            correction = self.correction(residual)
            if np.abs(correction).max() <= 1e-10 * np.abs(T).max():
                return
            # A kink in a table can make the iteration cycle, unless the residual has to fall.
            for halvings in range(6):
                T[:] = start - correction / 2**halvings
                residual = self.free_residual()
                if np.linalg.norm(residual) < previous:
                    break
            # The Jacobian is kept for as long as it works well.
            if np.linalg.norm(residual) > 0.03 * previous:
                self.factors = None
        sys.exit("Newton's method did not converge")

    def heat_flows(self):
        """Return the heat into each surface. That of a held one is the residual at its nodes."""
        parts = {name: fem.assemble_vector(form).array for name, form in self.residuals.items()}
        flows = {name: -part.sum() for name, part in parts.items() if name is not None}
        reactions = sum(parts.values())
        for surface in self.held:
            dofs = self.body.dof_of_node[surface["nodes"]]
            flows[surface["name"]] = reactions[dofs].sum()
            reactions[dofs] = 0  # a node of two held surfaces counts once
        return flows

    def free_residual(self):
        """Return the residual for the present temperatures, with 0 at the held nodes."""
        self.update_data(*self.step)
        residual = sum(fem.assemble_vector(form).array for form in self.residuals.values())
        residual[self.held_dofs] = 0
        return residual

    def correction(self, residual):
        """Solve the linearised equations. The held temperatures do not change."""
        if self.factors is None:
            matrix = petsc.assemble_matrix(self.jacobians[0])
            for jacobian in self.jacobians[1:]:
                petsc.assemble_matrix(matrix, jacobian)
            matrix.assemble()
            matrix.zeroRows(self.held_dofs)
            self.factors = PETSc.KSP().create(MPI.COMM_SELF)
            self.factors.setOperators(matrix)
            self.factors.setType("preonly")
            self.factors.getPC().setType("lu")
        vector = PETSc.Vec().createWithArray(residual)
        self.factors.solve(vector, vector)
        return residual

    def update_data(self, before, row, rate):
        now, dimension = self.temperature.x.array, self.body.dimension
        for surface, name, function, slope in self.loads:
            if is_in_temperature(datum := surface[name]):
                _, function.x.array[:], slope.x.array[:] = along_table(datum, now)
            else:
                function.x.array[:] = self.nodal(surface, datum, row)

        for material in self.model["materials"]:
            cells = self.body.cell_of_cell[material["cells"]]
            points = self.sink.function_space.dofmap.list[cells]
            dofs = self.body.space.dofmap.list[cells]
            loads = material["source"], *material.get("velocity", ())
            nodal = now, before, *(self.nodal(material, load, row) for load in loads)
            T, T_before, source, *velocity = (values[dofs] @ self.shapes for values in nodal)

            (stored, capacity), slope = enthalpy(material, T), material["source_slope"]
            storing = rate * (stored - enthalpy(material, T_before)[0])
            self.sink.x.array[points] = storing - source - slope * T
            self.sink_slope.x.array[points] = rate * capacity - slope
            for axis, speed in enumerate(velocity):
                carried = along_table(material["heat_capacity"], T)[1] * speed
                self.carried.x.array.reshape(-1, dimension)[points, axis] = carried

            matrix = material["conductivity"]
            if is_in_temperature(matrix):
                _, values, self.conductivity_slope.x.array[points] = along_table(matrix, T)
                matrix = values[..., None, None] * np.eye(dimension)
            elif np.ndim(matrix) < 2:
                matrix = np.eye(dimension) * matrix
            self.conductivity.x.array.reshape(-1, dimension, dimension)[points] = matrix

    def nodal(self, group, load, row):
        """Return a load of a surface or a material at every degree of freedom."""
        rows = load["values"] if isinstance(load, dict) else [load]
        values = np.zeros(len(self.temperature.x.array))
        values[self.body.dof_of_node[group["nodes"]]] = rows[row if len(rows) > 1 else 0]
        return values


def is_in_temperature(datum):
    return isinstance(datum, dict) and "T" in datum["variables"]


def enthalpy(material, T):
    """Return the heat stored in a unit of volume, and its slope by the temperature."""
    stored, capacity, _ = along_table(material["heat_capacity"], T)
    if latent := material["latent_heat"]:
        melted = (T - material["melting_temperature"]) / material["melting_range"]
        stored = stored + latent * melted.clip(0, 1)
        capacity = capacity + latent / material["melting_range"] * ((melted > 0) & (melted < 1))
    return stored, capacity


def along_table(datum, T):
    """Return the integral, the value and the slope of a number, or of a table in T."""
    if not is_in_temperature(datum):
        return datum * T, datum, 0.0
    at, values = np.array(datum["table"]).T
    areas = np.append(0, np.cumsum(np.diff(at) * (values[1:] + values[:-1]) / 2))
    row = (np.searchsorted(at, T) - 1).clip(min=0)
    value, beyond = np.interp(T, at, values), T - at[row]
    slope = np.divide(value - values[row], beyond, out=np.zeros_like(T), where=beyond > 0)
    return areas[row] + beyond * (values[row] + value) / 2, value, slope


if __name__ == "__main__":
    main()
