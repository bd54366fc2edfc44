"""Whether a body's shape and its data fit together."""

from itertools import combinations

import numpy as np
import skfem

from meshes.cases.body.boxes import SAME_PLACE
from problems.arrays import Array
from problems.cases.body import BodyStatement
from problems.cases.body.parts import AXES
from problems.cases.body.statement import kind_of
from problems.curves import breaks_of
from problems.errors import InputError, warn
from problems.formulas import Formula
from problems.surfaces import limits_of

_LARGEST_LIKELY_METRES = 30
_SAMPLES = 200  # of places, and of times, at which a formula is tried
_POSITIVE = (np.finfo(float).tiny, np.inf, "greater than 0")


def require_fitting_axes(body: BodyStatement, extent: Array) -> None:
    """Raise InputError if a datum does not suit the body's dimension or its geometry."""
    dimension, size = len(extent), np.ptp(extent, axis=1).max()
    if body.geometry == "axisymmetric" and (dimension == 3 or extent[0, 0] < -SAME_PLACE * size):
        raise InputError("an axisymmetric body is a 2-D section with x ≥ 0, since x is the radius")
    for name, material in body.materials.items():
        for key in ("conductivity", "velocity"):
            if isinstance(datum := getattr(material, key), tuple) and len(datum) != dimension:
                raise InputError(
                    f"materials.{name}.{key} has components for {len(datum)} axes, but the body "
                    f"has {dimension}: give one for each of {', '.join(AXES[:dimension])}"
                )
    for name, datum in body.data():
        if dimension == 2 and isinstance(datum, Formula) and "z" in datum.used:
            raise InputError(f"{name} uses z, but the body is 2-D: write it in x and y")
    if body.mesh and not body.length_unit and size > _LARGEST_LIKELY_METRES:
        raise InputError(
            f"the mesh is {size:.4g} across, so it seems to be in millimetres: give "
            'length_unit = "mm", or length_unit = "m" if it really is that large'
        )


def require_whole(
    body: BodyStatement, mesh: skfem.Mesh, claims: dict[str, Array], parts: Array
) -> None:
    """Raise InputError unless the body is in one piece, and has all that its data name."""
    for name, cells in mesh.subdomains.items():
        if not len(cells):
            raise InputError(f"later materials override all of materials.{name}: put it after them")
    if parts.any():
        apart = [name for name, cells in mesh.subdomains.items() if parts[cells].any()]
        cure = "merge the nodes where they meet" if body.mesh else "close the gap between the boxes"
        raise InputError(
            f"the body is in {parts.max() + 1} parts that do not touch along a face. Some of "
            f"{', '.join(apart)}, near {_place(mesh.p[:, mesh.t[0, parts.argmax()]])}, is apart "
            f"from the rest: {cure}"
        )
    for contact in body.contacts:
        if not len(mesh.boundaries[".".join(contact.between)]):
            raise InputError(
                f"{' and '.join(contact.between)} have a contact, but do not meet along a face: "
                "name two materials that do"
            )
    for name in body.surfaces:
        if not len(claims[name]):
            raise InputError(
                f"surfaces.{name} matches no outer face: it must lie on the outside of the body, "
                f"which is {body.describe_body()}. An axis of revolution is no face"
            )
        if not len(mesh.boundaries[name]):
            raise InputError(f"later surfaces override all of surfaces.{name}: put it after them")
    _warn_of_overlaps(body, mesh, claims)


def _warn_of_overlaps(body: BodyStatement, mesh: skfem.Mesh, claims: dict[str, Array]) -> None:
    """A patch within an earlier surface is deliberate, and so is a plane of symmetry that cuts one.

    Two loaded surfaces that overlap only in part are more likely a slip.
    """
    for earlier, later in combinations(claims, 2):
        is_shared = np.isin(claims[later], claims[earlier])
        if is_shared.any() and not is_shared.all() and not body.surfaces[later].is_insulated:
            middle = mesh.p[:, mesh.facets[:, claims[later][is_shared.argmax()]]].mean(axis=1)
            warn(
                f"the surfaces {earlier} and {later} overlap in part, as at {_place(middle)}, and "
                f"{later} holds there. If that is not meant, narrow one of them"
            )


def require_valid_data(body: BodyStatement, mesh: skfem.Mesh, until: float) -> None:
    """Raise InputError if a datum is out of its range somewhere, up to this time.

    Formulas in T are left to be judged at the temperatures that are reached.
    """
    for name, datum in body.data():
        kind, used = kind_of(name), getattr(datum, "used", ())
        is_positive = kind == "conductivity" and used
        lowest, highest, rule = _POSITIVE if is_positive else limits_of(kind, body)
        if not set(used) <= {*AXES, "t"}:
            continue
        x = _places_of(name, mesh)
        times = np.union1d(np.linspace(0, until, _SAMPLES), breaks_of(datum))
        at = dict(zip(AXES, x[:, :, None], strict=False)) | {"t": times}
        values = np.atleast_2d(datum(**{key: at.get(key, 0.0) for key in used}) if used else datum)
        is_valid = np.isfinite(values) & (lowest <= values) & (values <= highest)
        for row, column in np.argwhere(~is_valid)[:1]:
            where = f" at {_place(x[:, row])}" if set(used) & set(AXES) else ""
            when = f" at t = {times[column]:.6g} s" if "t" in used else ""
            value = values[row, column]
            rule = rule if np.isfinite(value) else "finite"
            raise InputError(f"{name} is {value:.6g}{where}{when}, but must be {rule}")


def _places_of(name: str, mesh: skfem.Mesh) -> Array:
    """Return the middles of some of the cells or the faces on which a datum acts."""
    group, part = [*name.split("."), ""][:2]
    corners = mesh.t[:, mesh.subdomains[part]] if group == "materials" else mesh.t
    if group == "surfaces":
        corners = mesh.facets[:, mesh.boundaries[part]]
    return np.asarray(mesh.p[:, corners[:, :: 1 + corners.shape[1] // _SAMPLES]].mean(axis=1))


def _place(x: Array) -> str:
    return f"({', '.join(f'{each:.6g}' for each in x)})"
