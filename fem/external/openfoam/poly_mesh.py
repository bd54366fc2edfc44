"""OpenFOAM's mesh, which lists faces and is always 3-D."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import skfem

from fem.external.openfoam.dictionaries import bracketed, dictionary, list_of, write_file
from fem.model import Model
from problems.arrays import Array
from problems.geometry import volume_weight

# An axisymmetric model is a wedge of this angle θ. Its corners lie at (r, ±r tan(θ/2)), so that its
# areas and volumes are in proportion to the ring's. Corners on the circle would err by about θ².
_WEDGE_ANGLE = np.radians(2)


class PolyMesh:
    """The cells are those of the Model's mesh, in its order. A 2-D mesh becomes one layer."""

    def __init__(self, model: Model) -> None:
        self._mesh, self._is_wedge = model.mesh, model.geometry == "axisymmetric"
        mesh, basis = model.mesh, skfem.CellBasis(model.mesh, model.mesh.elem(), intorder=3)
        x = np.asarray(basis.global_coordinates())
        volumes = basis.dx * volume_weight(model.geometry, x)
        self.centroids = (x * volumes).sum(axis=2) / volumes.sum(axis=1)  # (dimension, cell)
        # The points, the corners of each facet's face, and the body's volume over the mesh's.
        self._points, self._loops, self._scale = mesh.p.T, mesh.facets, 1.0
        if mesh.dim() == 2:
            self._extrude()

    def areas(self, facets: Array) -> Array:
        """Return the outward area vectors of the part of the body that these facets stand for."""
        owners = self._mesh.f2t[0, facets]
        return self._scale * self._outward(self._loops[:, facets], owners)[1]

    def face_centroids(self, facets: Array) -> Array:
        areas, centres = self._triangles(self._loops[:, facets])
        sizes = np.linalg.norm(areas, axis=2, keepdims=True)
        centroids = (sizes * centres).sum(axis=0) / sizes.sum(axis=0)
        return np.asarray(centroids.T[: self._mesh.dim()])

    def write(self, case: Path, patches: Mapping[str, Array]) -> dict[str, str]:
        """Write the mesh with patches of these facets, and return the type of every patch."""
        mesh = self._mesh
        inner = np.flatnonzero(mesh.f2t[1] >= 0)
        inner = inner[np.lexsort(np.sort(mesh.f2t[:, inner], axis=0)[::-1])]
        lower, higher = np.sort(mesh.f2t[:, inner], axis=0)
        rest = np.setdiff1d(mesh.boundary_facets(), np.concatenate([[], *patches.values()]))
        if self._is_wedge:  # a facet on the axis has no face
            rest = rest[mesh.p[0, mesh.facets[:, rest]].any(axis=0)]
        # These names have capitals, which those of the Model's surfaces lack.
        groups = {
            name: ("patch", self._loops[:, facets], mesh.f2t[0, facets])
            for name, facets in {**patches, "Insulated": rest}.items()
        }
        if mesh.dim() == 2:
            kind, cells = "wedge" if self._is_wedge else "empty", np.arange(mesh.nelements)
            groups |= {"Front": (kind, mesh.t, cells), "Back": (kind, self._behind[mesh.t], cells)}

        faces, owners, entries = self._faces(self._loops[:, inner], lower), list(lower), []
        for name, (kind, loops, cells) in groups.items():
            extent = {"type": kind, "nFaces": len(cells), "startFace": len(faces)}
            entries.append(dictionary({name: extent}))
            faces += self._faces(loops, cells)
            owners += list(cells)
        folder = case / "constant" / "polyMesh"
        write_file(folder / "points", list_of(map(bracketed, self._points.tolist())), "vectorField")
        write_file(folder / "faces", list_of(faces), "faceList")
        write_file(folder / "owner", list_of(owners), "labelList")
        write_file(folder / "neighbour", list_of(higher), "labelList")
        write_file(folder / "boundary", list_of(entries), "polyBoundaryMesh")
        return {name: kind for name, (kind, *_) in groups.items()}

    def _extrude(self) -> None:
        """Give each vertex of a 2-D mesh a point behind it, unless it lies on the axis."""
        mesh, (x, y) = self._mesh, self._mesh.p
        if self._is_wedge:
            z, self._scale = x * np.tan(_WEDGE_ANGLE / 2), np.pi / np.tan(_WEDGE_ANGLE / 2)
        else:
            # The thickness has no effect on the result. A tenth of the size looks well in a viewer.
            thickness = np.ptp(mesh.p, axis=1).max() / 10
            z, self._scale = np.full_like(x, thickness / 2), 1 / thickness
        self._behind = np.where(z > 0, len(x) + np.cumsum(z > 0) - 1, np.arange(len(x)))
        self._points = np.vstack([np.column_stack([x, y, z]), np.column_stack([x, y, -z])[z > 0]])
        self._loops = np.vstack([mesh.facets, self._behind[mesh.facets[::-1]]])

    def _faces(self, loops: Array, owners: Array) -> list[str]:
        """List each face's points once, in the order that turns its normal away from its owner."""
        faces = map(dict.fromkeys, self._outward(loops, owners)[0].T.tolist())
        return [f"{len(face)}{bracketed(face)}" for face in faces]

    def _outward(self, loops: Array, owners: Array) -> tuple[Array, Array]:
        """Return the loops turned away from their owners, and their area vectors."""
        areas = self._triangles(loops)[0].sum(axis=0)
        centroids = np.pad(self.centroids.T[owners], [(0, 0), (0, 3 - self._mesh.dim())])
        signs = np.sign((areas * (self._points[loops].mean(axis=0) - centroids)).sum(axis=1))
        return np.where(signs > 0, loops, loops[::-1]), signs[:, None] * areas

    def _triangles(self, loops: Array) -> tuple[Array, Array]:
        """Cut faces into triangles, and return their area vectors and centres: (part, face, 3)."""
        corners = self._points[loops]
        first, second, third = corners[0], corners[1:-1], corners[2:]
        return np.cross(second - first, third - first) / 2, (first + second + third) / 3
