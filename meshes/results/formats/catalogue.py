"""The table of formats, and the choice of a reader by a file's contents or else by its name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from meshes.point_tables import SUFFIXES
from meshes.results.formats.calculix import read_frd
from meshes.results.formats.exodus import read_exodus
from meshes.results.formats.gmsh.msh import read_msh
from meshes.results.formats.gmsh.views import read_views
from meshes.results.formats.med import read_med
from meshes.results.formats.meshio_files import meshio_knows, read_with_meshio
from meshes.results.formats.openfoam.case import read_openfoam
from meshes.results.formats.tables import read_table
from meshes.results.formats.tecplot import read_tecplot
from meshes.results.formats.vtk import files as vtk
from meshes.results.formats.vtk.adios import read_bp
from meshes.results.formats.xdmf.grids import read_xdmf
from meshes.results.snapshot import StoredSteps, require_file
from problems.errors import InputError

_HEAD_BYTES = 8000
_HDF5 = b"\x89HDF"


@dataclass(frozen=True)
class FileFormat:
    """A reader, and how its files are known. Both are regular expressions."""

    read: Callable[..., StoredSteps]
    suffix: str  # without the dot
    # Found in the start of a file, or among the names in a folder or an HDF5 file, one to a line.
    mark: bytes
    has_columns: bool = False  # whether the reader takes the user's names for them


FORMATS = (
    FileFormat(vtk.read_pvd, "pvd", rb"<VTKFile[^>]*>\s*<Collection"),
    FileFormat(vtk.read_xml, "p?vt[uirsp]|vtm", rb"<VTKFile"),
    FileFormat(vtk.read_legacy, "vtk", rb"\A# vtk DataFile"),
    FileFormat(vtk.read_hdf, "vtkhdf", rb"^VTKHDF$"),
    FileFormat(vtk.read_series, "series", rb"\"file-series-version\""),
    FileFormat(read_xdmf, "xd?mf2?", rb"<Xdmf"),
    FileFormat(read_bp, "bp", rb"^md\.idx$"),
    FileFormat(read_openfoam, "(open)?foam", rb"^(constant|processor0)/$|^FoamFile"),
    FileFormat(read_frd, "frd", rb"\A    1C"),
    FileFormat(read_exodus, r"(e|exo|ex2|exii|exodus)(-s\d+)?", rb"\ACDF[\1\2\5]|^connect1$"),
    FileFormat(read_med, "r?med", rb"^ENS_MAA$"),
    FileFormat(read_msh, "msh", rb"\A\s*\$(MeshFormat|Comments)"),
    FileFormat(read_views, "pos", rb'^\s*View\s*"[^"]*"\s*\{'),
    FileFormat(read_tecplot, "tec", rb"(?i)^[ \t]*(VARIABLES\s*=|ZONE\s[^\n]*=)", has_columns=True),
)
# A table has no mark of its own. Lines of numbers suggest one when nothing else fits.
_TABLE = FileFormat(
    read_table,
    "|".join(suffix[1:] for suffix in SUFFIXES),
    rb"^[ \t\"]*[-+]?\.?\d|\A\xff\xfe",
    True,
)
# Files that are often given for results, and what to give in their place.
_CLOSED = {
    r"odb": "In Abaqus, write a field report with COORD and NT11",
    r"r(st|th)": "In Ansys, export the temperature as text, with the node locations",
    r"mph": "In COMSOL, export the data as VTU or as a spreadsheet",
    r"s?z?plt": "In Tecplot, write the data as ASCII",
    r"case|encas": "Open an EnSight case in ParaView, and save it as .vtu",
    r"h5": "If an .xdmf file goes with it, give that",
    r"inp|bdf|fem|nas|off|node|ele": "It is a mesh, with no temperature in it: give the results",
}


def steps_in(path: Path, columns: Sequence[str] | None) -> StoredSteps:
    """Return the steps of a result file or folder."""
    chosen = _format_of(path)
    if chosen.has_columns:
        return chosen.read(path, columns)
    if columns is not None:
        raise InputError("it is not a table, and has no columns. Name its field with --field")
    return chosen.read(path)


def _format_of(path: Path) -> FileFormat:
    suffix = path.suffix.lower()[1:]
    head = b"" if suffix == "foam" and path.is_file() else _head(path)  # that file is empty
    for each in FORMATS:
        if re.search(each.mark, head, re.MULTILINE):
            return each
    if path.is_dir() and suffix != "bp":
        raise InputError(
            "it is a folder, but no OpenFOAM case or .bp folder. Give the whole case, or one file"
        )
    for each in (*FORMATS, _TABLE):
        if re.fullmatch(each.suffix, suffix):
            return each
    advice = next((text for name, text in _CLOSED.items() if re.fullmatch(name, suffix)), None)
    if advice is None and meshio_knows(path):
        return FileFormat(read_with_meshio, suffix, b"")
    if advice is None and re.search(_TABLE.mark, head, re.MULTILINE):
        return _TABLE
    advice = advice or "Write .vtu, .pvd, .xdmf, .e, .msh, .frd or a table of points (.csv)"
    raise InputError(f"its format is not known as one of results. {advice}")


def _head(path: Path) -> bytes:
    """Return the start of a file, or the names in a folder or at the top of an HDF5 file."""
    if path.is_dir():
        names = (entry.name + "/" * entry.is_dir() for entry in path.iterdir())
        return "\n".join(names).encode(errors="replace")
    with require_file(path).open("rb") as file:
        head = file.read(_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf")
    if not head.startswith(_HDF5):
        return head
    import h5py

    with h5py.File(path, "r") as file:
        return "\n".join(file).encode()
