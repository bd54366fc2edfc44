"""Where and when the block is probed and drawn."""

import numpy as np

from comparisons.cases.block.elements import time_of_interest
from comparisons.studies.case import Patch, Picture, grid
from meshes.cases.block import FINE, graded_lines
from problems.arrays import Array, Points
from problems.cases.block import Beam, Block

_PROBED_FRACTIONS = np.array([0.13, 0.58, 0.94])
# A section whose sides differ by more is stretched to fill its picture.
_SLENDEREST_TO_SCALE = 8.0
_LEAST_POINTS_ALONG_A_SIDE = 60


def probes(block: Block) -> Points:
    """Return a coarse lattice inside the block, and the focus, at an early and a later time."""
    lattice = grid(**_by_axis(block, np.outer(block.size, _PROBED_FRACTIONS)))
    places = {axis: np.append(lattice[axis], at) for axis, at in _focus(block).items()}
    times = time_of_interest(block) * np.array([0.3, 1.0])
    return {axis: np.tile(places[axis], len(times)) for axis in places} | {
        "t": np.repeat(times, len(places["x"]))
    }


def profile(block: Block) -> Points:
    """Return a line along x through the focus."""
    return grid(**_focus(block) | {"x": _lines(block)["x"]}, t=time_of_interest(block))


def sections(block: Block) -> list[Picture]:
    """Return the rectangle, or the three sections of the box through the focus."""
    time, lines, focus = time_of_interest(block), _lines(block), _focus(block)
    if len(block.axes) == 2:
        return [_section(f"The rectangle at {time:.3g} s", "xy", lines, {"t": time})]
    track = block.beam.centres if block.beam else None
    beam = ", with the path of the beam" if block.beam else ""
    captions = {
        "z": f"The section z = {focus['z']:.4g} m at {time:.3g} s{beam}",
        "y": f"Below it, y = {focus['y']:.4g} m",
        "x": f"At the bottom, x = {focus['x']:.4g} m",
    }
    return [
        _section(
            caption,
            "xyz".replace(normal, ""),
            lines,
            {normal: focus[normal], "t": time},
            track if normal == "z" else None,
        )
        for normal, caption in captions.items()
    ]


def thermal_cycles(block: Block) -> list[Points]:
    """Return the times of the beam's passage at two places on its path, and at two below them."""
    beam = block.beam
    if beam is None:
        return []
    start, duration = beam.times[0], np.ptp(beam.times)
    passages = start + duration * np.array([0.25, 0.7])
    # A peak is sharp, so the times close in on each passage.
    near = duration * np.geomspace(1e-3, 0.1, 12)
    times = np.append(
        start + duration * np.linspace(0, 1.5, 61), passages[:, None] + [*-near, *near]
    )
    top, depth = block.size[2], min(beam.radius / 2, block.size[2])
    return [
        grid(**_centre(beam, passage), z=z, t=np.unique(times))
        for passage in passages
        for z in (top, top - depth)
    ]


def _section(
    caption: str,
    plane: str,
    lines: dict[str, Array],
    fixed: dict[str, float],
    track: Array | None = None,
) -> Picture:
    across, up = (lines[axis] for axis in plane)
    patch = Patch.over(**{axis: lines[axis] for axis in plane}, **fixed)
    to_scale = max(across[-1] / up[-1], up[-1] / across[-1]) <= _SLENDEREST_TO_SCALE
    labels = (f"{plane[0]} (m)", f"{plane[1]} (m)")
    return Picture(caption, labels, [patch], to_scale, track)


def _focus(block: Block) -> dict[str, float]:
    """Return the place where the beam goes off for good, or else the middle of the block."""
    if block.beam is None:
        return {axis: length / 2 for axis, length in zip(block.axes, block.size, strict=True)}
    return _centre(block.beam, time_of_interest(block)) | {"z": block.size[2]}


def _centre(beam: Beam, time: float) -> dict[str, float]:
    """Return x and y of the beam. The path is read backwards, to take the place before a jump."""
    return {
        axis: float(np.interp(-time, -beam.times[::-1], places[::-1]))
        for axis, places in zip("xy", beam.centres, strict=True)
    }


def _lines(block: Block) -> dict[str, Array]:
    """Return coordinates along each axis that are dense where the temperature is steep."""
    graded = graded_lines(block, 6, [time_of_interest(block)], FINE)
    even = np.linspace(0, block.size, _LEAST_POINTS_ALONG_A_SIDE).T
    return _by_axis(block, list(map(np.union1d, graded, even)))


def _by_axis(block: Block, lines: Array | list[Array]) -> dict[str, Array]:
    return dict(zip(block.axes, lines, strict=True))
