"""OpenFOAM's mesh, which lists faces and is always 3-D."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem.external.openfoam.dictionaries import bracketed, dictionary, list_of, write_file
from fem.model import Model
from problems.arrays import Array

# An axisymmetric model is a wedge of this angle θ. Its corners lie at (r, ±r tan(θ/2)), so that its
# areas and volumes are in proportion to the ring's. Corners on the circle would err by about θ².
_WEDGE_ANGLE = np.radians(2)


@dataclass(frozen=True)
class FoamPatch:
    kind: str  # "patch", "empty" or "wedge"
    faces: list[list[int]]  # the points of each face
    owners: Array  # the cell behind each face


@dataclass(frozen=True)
class PolyMesh:
    """The cells are those of the Model's mesh, in its order. A 2-D mesh becomes one layer."""

    points: Array  # (point, 3)
    inner_faces: list[list[int]]
    neighbours: Array  # (2, face): the lower and the higher cell at each inner face
    patches: dict[str, FoamPatch]

    @classmethod
    def of(cls, model: Model) -> "PolyMesh":
        mesh = model.mesh
        is_solid = mesh.dim() == 3
        points, behind = (mesh.p.T, None) if is_solid else _one_layer(model)
        corners = mesh.t if behind is None else np.vstack([mesh.t, behind[mesh.t]])
        centres = points[corners].mean(axis=0)

        def faces(loops: Array, owners: Array) -> list[list[int]]:
            pairs = zip(loops.T.tolist(), centres[owners], strict=True)
            return [_facing_out(points, loop, centre) for loop, centre in pairs]

        loops = (
            mesh.facets if behind is None else np.vstack([mesh.facets, behind[mesh.facets[::-1]]])
        )
        inner = np.flatnonzero(mesh.f2t[1] >= 0)
        neighbours = np.sort(mesh.f2t[:, inner], axis=0)
        order = np.lexsort(neighbours[::-1])

        named = {name: np.asarray(mesh.boundaries[name]) for name in model.surfaces}
        rest = np.setdiff1d(mesh.boundary_facets(), np.concatenate([[], *named.values()]))
        if model.geometry == "axisymmetric":  # a facet on the axis has no face
            rest = rest[mesh.p[0, mesh.facets[:, rest]].any(axis=0)]
        patches = {
            name: FoamPatch(
                "patch", faces(loops[:, facets], mesh.f2t[0, facets]), mesh.f2t[0, facets]
            )
            for name, facets in (named | {"insulated": rest}).items()
        }
        if behind is not None:
            kind = "wedge" if model.geometry == "axisymmetric" else "empty"
            cells = np.arange(mesh.nelements)
            patches["front"] = FoamPatch(kind, faces(mesh.t, cells), cells)
            patches["back"] = FoamPatch(kind, faces(behind[mesh.t], cells), cells)
        inner_faces = faces(loops[:, inner[order]], neighbours[0, order])
        return cls(points, inner_faces, neighbours[:, order], patches)

    def write(self, folder: Path) -> None:
        faces, owners, entries = list(self.inner_faces), list(self.neighbours[0]), []
        for name, patch in self.patches.items():
            extent = {"type": patch.kind, "nFaces": len(patch.faces), "startFace": len(faces)}
            entries.append(dictionary({name: extent}))
            faces += patch.faces
            owners += list(patch.owners)
        write_file(folder / "points", list_of(map(bracketed, self.points)), "vectorField")
        write_file(folder / "faces", list_of(f"{len(f)}{bracketed(f)}" for f in faces), "faceList")
        write_file(folder / "owner", list_of(owners), "labelList")
        write_file(folder / "neighbour", list_of(self.neighbours[1]), "labelList")
        write_file(folder / "boundary", list_of(entries), "polyBoundaryMesh")


def _one_layer(model: Model) -> tuple[Array, Array]:
    """Extrude a 2-D mesh. Return all the points, and the number of the one behind each vertex."""
    x, y = model.mesh.p
    if model.geometry == "axisymmetric":
        z = x * np.tan(_WEDGE_ANGLE / 2)
    else:
        # The thickness has no effect on the result. A tenth of the size looks well in a viewer.
        z = np.full_like(x, np.ptp(model.mesh.p, axis=1).max() / 20)
    is_doubled = z > 0
    behind = np.where(is_doubled, len(x) + np.cumsum(is_doubled) - 1, np.arange(len(x)))
    return np.vstack([np.column_stack([x, y, z]), np.column_stack([x, y, -z])[is_doubled]]), behind


def _facing_out(points: Array, loop: list[int], cell_centre: Array) -> list[int]:
    """Return a face's points, each once, in the order that turns its normal away from the cell."""
    face = list(dict.fromkeys(loop))
    first, second, *_, last = points[face]
    normal = np.cross(second - first, last - first)
    return face if normal @ (first - cell_centre) > 0 else face[::-1]
