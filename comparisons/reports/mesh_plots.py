"""Pictures of values on a mesh or at points, and of a Model's materials and surfaces."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from comparisons.reports.page import Figure
from comparisons.reports.plot_style import COLOURS, as_text, axis_label, drawing
from comparisons.studies.named_parts import boundaries_of, surface_names
from fem.model import Model
from meshes.results.integration import spanned_axes, volumes_and_centroids
from meshes.results.result import CellBlock, Result
from problems.arrays import Array, Points

MOST_DOTS = 20_000
_MOST_CELLS = 300_000
_MOST_OUTLINES = 12_000  # more would hide the field
DRAWABLE = 1e100
# The corners of each face in turn. A triangle repeats its last.
_FACES = {
    "triangle": "0122",
    "quad": "0123",
    "tetra": "0122 0133 1233 0233",
    "wedge": "0122 3455 0143 1254 2035",
    "hexahedron": "0123 4567 0154 1265 2376 3047",
}
# Two opposite views show every face of a box: the elevation and the azimuth of each.
_VIEWS = ((25, 35), (-25, 215))
_MATERIAL_COLOURS = ("#f2d7a0", "#a9c4e0", "#b9dcb0", "#e3b5c9", "#c9bfe6", "#cfa98a", "#a5dcd8")


def result_figure(
    file: str,
    caption: str,
    result: Result,
    label: str = "temperature",
    *,
    is_signed: bool = False,
    shows_cells: bool = True,
) -> Figure | None:
    """Draw a result's values on its cells, or as dots. Those that are NaN are left out."""
    values = np.where(np.abs(result.values) < DRAWABLE, result.values, np.nan)
    if np.isnan(values).all():
        return None
    limit = np.nanmax(np.abs(values)) or 1.0
    scale = (
        Normalize(-limit, limit) if is_signed else Normalize(*np.nanpercentile(values, [0, 100]))
    )
    colours = {"norm": scale, "cmap": "coolwarm" if is_signed else "plasma"}
    dimension = result.blocks[0].kind.dimension if result.blocks else 0
    with drawing() as canvas:
        if dimension < 2 or result.count > _MOST_CELLS:
            sites = volumes_and_centroids(result)[1] if result.centred else result.x
            # The largest values come last, so that they lie on top.
            largest = np.argsort(-np.abs(values))[: np.isfinite(values).sum()]
            shown = largest[:: len(largest) // MOST_DOTS + 1][::-1]
            points = widest(dict(zip(result.axes, sites, strict=True)), shown)
            draw_dots(canvas.figure, points, {"": values[shown]}, label, colours)
        else:
            spanned = spanned_axes(result)
            panels = _panels(canvas.figure, result.x[spanned], [result.axes[n] for n in spanned])
            drawn = [_draw_on_cells(axes, result, values, colours, shows_cells) for axes in panels]
            place = "bottom" if dimension == 3 else "right"
            canvas.figure.colorbar(drawn[0], ax=panels, label=label, location=place, shrink=0.8)
    return Figure(file, caption, canvas.png)


def body_figure(file: str, model: Model) -> Figure | None:
    """Draw the materials and the named surfaces of a Model in 2-D or 3-D."""
    mesh = model.named_mesh
    if len(mesh.x) == 1:
        return None
    cells, corners = mesh.cells, 2 if len(mesh.x) == 2 else 3 + (mesh.facet_type[0] == "q")
    materials = {
        name: _faces([CellBlock(cells.kind, cells.nodes[own])])[0]
        for name, own in mesh.materials.items()
    }
    groups = {name: boundaries_of(model, name) for name in surface_names(model)}
    if model.contacts:
        groups["contact"] = [contact.sides[0] for contact in model.contacts]
    surfaces = {
        name: np.concatenate([mesh.boundaries[each][:, :corners] for each in boundaries])
        for name, boundaries in groups.items()
    }
    with drawing() as canvas:
        if len(mesh.x) == 2:
            (axes,) = _panels(canvas.figure, mesh.x, "xy")
            fills, lines = _coloured(materials, _MATERIAL_COLOURS), _coloured(surfaces, COLOURS)
            axes.add_collection(
                PolyCollection(list(mesh.x.T[fills[0]]), color=fills[1], linewidth=0.2)
            )
            outlines = LineCollection(list(mesh.x.T[lines[0]]), color=lines[1], linewidth=3)
            axes.add_collection(outlines).set_clip_on(False)
        else:
            canvas.figure.set_figheight(6.2)
            above, below = canvas.figure.subfigures(2, squeeze=False)[:, 0]
            faces, colours = _coloured(materials, _MATERIAL_COLOURS)
            for axes in _panels(above, mesh.x, "xyz"):
                _draw_faces(axes, mesh.x, faces, facecolor=colours, alpha=0.55, edgecolor="#0002")
            faces, colours = _with_insulated(_faces([cells])[0], *_coloured(surfaces, COLOURS))
            for axes in _panels(below, mesh.x, "xyz"):
                _draw_faces(axes, mesh.x, faces, facecolor=colours, edgecolor="#0003")
        keys = [*_keys(materials, _MATERIAL_COLOURS), *_keys(surfaces, COLOURS)]
        canvas.figure.legend(handles=keys, loc="outside upper center", ncols=4)
    rest = "Faces in no surface are insulated"
    if len(mesh.x) == 3:
        rest = "Each is seen from two opposite sides, and grey faces are insulated"
    return Figure(
        file, f"The materials in pale colours, and the named surfaces. {rest}.", canvas.png
    )


def draw_dots(
    figure: matplotlib.figure.Figure,
    sites: Points,
    fields: Mapping[str, Array],
    label: str,
    colours: Mapping[str, Any],
) -> None:
    """Draw named fields as dots: over one axis in one plot, or over two axes in a map each."""
    (across, x), *second = sites.items()
    if not second:
        axes = figure.subplots()
        for (name, values), marker in zip(fields.items(), ".+", strict=False):
            axes.plot(x, values, marker, label=name)
        axes.set(xlabel=axis_label(across), ylabel=label)
        if any(fields):
            figure.legend(loc="outside upper center", ncols=2)
        return

    ((up, y),) = second
    # The dots together cover about 30,000 square points, which fills the plot.
    size = np.clip(3e4 / len(x) / len(fields), 2, 60)
    maps = figure.subplots(1, len(fields), sharey=True, squeeze=False)[0]
    for axes, (name, values) in zip(maps, fields.items(), strict=True):
        dots = axes.scatter(x, y, size, values, **colours)
        axes.set_title(textwrap.fill(name, 28), fontsize="small")
        axes.set(xlabel=axis_label(across), aspect=_aspect(x, y))
    maps[0].set_ylabel(axis_label(up))
    figure.colorbar(dots, ax=maps, label=label)


def widest(sites: Points, shown: Array) -> Points:
    """Return the sites that are shown, along the one or two axes in which they spread farthest."""
    spreads = {name: np.ptp(values) for name, values in sites.items()}
    first, *others = sorted(spreads, key=spreads.__getitem__, reverse=True)
    # A model that is one cell thick has up to three rows of nodes, and is drawn as a line.
    # Nodes that agree to four digits count as one row.
    rows = {name: np.unique(np.round(1e4 * sites[name] / (spreads[first] or 1))) for name in others}
    chosen = [first, *[name for name in others if len(rows[name]) > 3][:1]]
    return {name: values[shown] for name, values in sites.items() if name in chosen}


def _panels(figure: Any, x: Array, names: Sequence[str]) -> list[Any]:
    """Return labelled axes that span the positions: one in 2-D, and one for each view in 3-D."""
    limits = {f"{axis}lim": (row.min(), row.max()) for axis, row in zip("xyz", x, strict=False)}
    labels = {f"{axis}label": axis_label(name) for axis, name in zip("xyz", names, strict=False)}
    if len(x) == 2:
        return [figure.add_subplot(aspect=_aspect(*x), **limits, **labels)]
    panels = figure.subplots(1, 2, subplot_kw={"projection": "3d", **limits})
    extents = np.ptp(x, axis=1)
    for axes, view in zip(panels, _VIEWS, strict=True):
        axes.view_init(*view)
        axes.set_box_aspect(np.maximum(extents, extents.max() / 5), zoom=0.85)
        axes.locator_params(nbins=3)
        axes.tick_params(labelsize=7, pad=-1)
        for key, label in labels.items():
            getattr(axes, f"set_{key}")(label, fontsize=8, labelpad=-3)
    return list(panels)


def _aspect(x: Array, y: Array) -> Any:
    """A long, thin body is stretched across, so that its layers show."""
    return "equal" if np.ptp(x) / 4 < np.ptp(y) < 4 * np.ptp(x) else "auto"


def _draw_on_cells(
    axes: Any, result: Result, values: Array, colours: Mapping[str, Any], shows_cells: bool
) -> Any:
    x, (faces, owners) = result.x[spanned_axes(result)], _faces(result.blocks)
    if result.centred:
        on_faces = values[owners if result.split is None else result.split.owners[owners]]
    else:
        on_faces = values[faces].mean(axis=1)
    edges = "#0004" if shows_cells and len(faces) <= _MOST_OUTLINES else "face"
    if len(x) == 3:
        # In 3-D, Matplotlib cannot give the edges the colours of their faces.
        lines = {"antialiased": False} if edges == "face" else {"edgecolor": edges}
        return _draw_faces(axes, x, faces, array=on_faces, **lines, **colours)
    corners: Any = x.T[faces]
    cells = PolyCollection(corners, array=on_faces, edgecolor=edges, linewidth=0.2, **colours)
    if not result.centred:
        triangles = np.vstack([faces[:, :3], faces[faces[:, 2] != faces[:, 3]][:, [0, 2, 3]]])
        triangles = triangles[np.isfinite(values[triangles]).all(axis=1)]
        axes.tripcolor(*x, triangles, np.nan_to_num(values), shading="gouraud", **colours)
        cells.set_facecolor("none")
    return axes.add_collection(cells)


def _draw_faces(axes: Any, x: Array, faces: Array, **style: Any) -> Any:
    drawn = Poly3DCollection(x.T[faces], linewidth=0.15, **style)
    axes.add_collection(drawn, autolim=False)
    return drawn


def _faces(blocks: Sequence[CellBlock]) -> tuple[Array, Array]:
    """Return four corners and the number of the cell for each 2-D cell, or each outer face."""
    faces, owners, first = [], [], 0
    for block in blocks:
        sides = [list(map(int, word)) for word in _FACES[block.kind.shape.name].split()]
        faces.append(block.nodes[:, sides].reshape(-1, 4))
        owners.append(first + np.repeat(np.arange(len(block.nodes)), len(sides)))
        first += len(block.nodes)
    every = np.vstack(faces)
    is_outer = ~pd.DataFrame(_keys_of(every)).duplicated(keep=False).to_numpy()
    return every[is_outer], np.concatenate(owners)[is_outer]


def _keys_of(faces: Array) -> Array:
    """Return rows that are equal for equal faces, whichever corner a triangle repeats."""
    is_triangle = faces[:, [2]] == faces[:, [-1]]
    return np.sort(np.hstack([faces[:, :3], np.where(is_triangle, -1, faces[:, [-1]])]), axis=1)


def _coloured(groups: Mapping[str, Array], palette: Sequence[str]) -> tuple[Array, Array]:
    """Return the rows of all the groups, and the colour of each row."""
    numbers = np.repeat(np.arange(len(groups)), list(map(len, groups.values())))
    rows = np.vstack(list(groups.values())) if groups else np.zeros((0, 4), dtype=int)
    return rows, to_rgba_array(palette)[numbers % len(palette)]


def _with_insulated(outer: Array, named: Array, colours: Array) -> tuple[Array, Array]:
    """Add the outer faces that are not among the named ones, in grey."""
    faces = np.vstack([named[:, [0, 1, 2, -1]], outer])
    colours = np.vstack([colours, np.tile(to_rgba_array("#e4e4e4"), (len(outer), 1))])
    is_new = ~pd.DataFrame(_keys_of(faces)).duplicated().to_numpy()
    return faces[is_new], colours[is_new]


def _keys(groups: Mapping[str, Array], palette: Sequence[str]) -> list[Patch]:
    return [
        Patch(color=palette[number % len(palette)], label=as_text(name))
        for number, name in enumerate(groups)
    ]
