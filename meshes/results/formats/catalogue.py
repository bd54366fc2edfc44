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
from meshes.results.formats.records import DamagedFileError, mapped
from meshes.results.formats.tables import read_table
from meshes.results.formats.tecplot import read_tecplot
from meshes.results.formats.vtk import files as vtk
from meshes.results.formats.vtk.adios import read_bp
from meshes.results.formats.xdmf.grids import read_xdmf
from meshes.results.snapshot import StoredSteps, require_file
from problems.errors import InputError

_HEAD_BYTES = 8000
_READABLE = "Write .vtu, .pvd, .xdmf, .e, .msh, .frd or a table of points (.csv)"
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
# Formats that have no reader: their suffixes, their marks, their names, and what to give instead.
_NO_MARK = rb"(?!)"
_UNREAD = (
    (
        "",
        rb"(?i)\A\s*GiD Post|GiDPost|^MESH\s.*dimension.*ElemType",
        "a GiD post file",
        "Write VTK files instead, as Kratos does with vtk_output_process",
    ),
    (
        "gf",
        rb"\AMFEM .*mesh|\AFiniteElementSpace",
        "an MFEM mesh or grid function",
        "Save the field with ParaViewDataCollection",
    ),
    ("cas", rb'\A\s*\(\d+ ["(\d]', "a Fluent mesh, case or data file", "Export ASCII or Tecplot"),
    ("odb|fil", _NO_MARK, "an Abaqus database", "Write a field report with COORD and NT11"),
    ("rst|rth", _NO_MARK, "an Ansys database", "Export text, with the node locations"),
    ("mph", _NO_MARK, "a COMSOL model", "Export the data as VTU or as a spreadsheet"),
    ("s?z?plt", rb"\A#!(TDV|SZPLT)", "a binary Tecplot file", "Write the data as ASCII"),
    ("case|encas", _NO_MARK, "an EnSight case", "Open it in ParaView, and save it as .vtu"),
    ("cgns", rb"^CGNSLibraryVersion$", "a CGNS file", "Open it in ParaView, and save it as .vtu"),
    ("unv", _NO_MARK, "an I-DEAS universal file", "Write MED or .vtu"),
    ("h5", _NO_MARK, "bare HDF5", "If an .xdmf file goes with it, give that"),
    ("inp|bdf|fem|nas|off|node|ele", _NO_MARK, "an input mesh", "Give the results"),
)
# VTK's files, from those that list steps to those that list pieces to the pieces themselves.
_VTK_RANKS = ("pvd|series", "pvt[uirsp]|vtm", "vt[uirspk]")


def steps_in(path: Path, columns: Sequence[str] | None) -> StoredSteps:
    """Return the steps of a result file or folder."""
    suffix = _suffix(path)
    head = b"" if suffix == "foam" and path.is_file() else _head(path)  # that file is empty
    if marked := _marked_format(head):
        return _read(marked, path, columns)
    if path.is_dir() and suffix != "bp":
        return steps_in(_only_result_in(path), columns)
    chosen = _format_by_name(path, head)
    try:
        return _read(chosen, path, columns)
    except (DamagedFileError, ValueError, LookupError, SyntaxError) as error:
        is_explained = isinstance(error, InputError) and not isinstance(error, DamagedFileError)
        if is_explained or chosen.has_columns or suffix == "foam":
            raise
        raise InputError(
            f"it is not a whole .{suffix} file of a kind that can be read, and may be in another "
            f"program's format with that suffix. {_READABLE}"
        ) from error


def _read(chosen: FileFormat, path: Path, columns: Sequence[str] | None) -> StoredSteps:
    if chosen.has_columns:
        return chosen.read(path, columns)
    if columns is not None:
        raise InputError("it is not a table, and has no columns. Name its field with --field")
    return chosen.read(path)


def _marked_format(head: bytes) -> FileFormat | None:
    return next((each for each in FORMATS if re.search(each.mark, head, re.MULTILINE)), None)


def _format_by_name(path: Path, head: bytes) -> FileFormat:
    """Return the format that the suffix suggests, unless the file is of one that has no reader."""
    suffix = _suffix(path)
    for suffixes, mark, name, advice in _UNREAD:
        if re.search(mark, head, re.MULTILINE) or (suffix and re.fullmatch(suffixes, suffix)):
            raise InputError(f"it is {name}, a format that is not known to the readers. {advice}")
    for each in (*FORMATS, _TABLE):
        if re.fullmatch(each.suffix, suffix):
            return each
    if meshio_knows(path):
        return FileFormat(read_with_meshio, suffix, b"")
    if re.search(_TABLE.mark, head, re.MULTILINE):
        return _TABLE
    raise InputError(f"its format is not known as one of results. {_READABLE}")


def _only_result_in(folder: Path) -> Path:
    """Return the one result in a folder. Its pieces, input meshes and logs do not count."""
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    found = [entry for entry in entries if _is_result(entry)]
    ranks = [[each for each in found if re.fullmatch(rank, _suffix(each))] for rank in _VTK_RANKS]
    parts = {part for rank in list(filter(None, ranks))[1:] for part in rank}
    found = [each for each in found if each not in parts]
    found = found or [each for each in entries if re.fullmatch(_TABLE.suffix, _suffix(each))]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(each.name for each in found[:5]) + ", …" * (len(found) > 5)
    held = f"{len(found)} results ({listed})" if found else "no result"
    raise InputError(f"it is a folder with {held}, and no OpenFOAM case. Give one result")


def _is_result(path: Path) -> bool:
    if re.search(r"\.\d+\.0*[1-9]\d*$", path.name):  # Exodus pieces are read with the first one
        return False
    try:
        marked = _marked_format(_head(path))
    except (InputError, OSError):
        # An unreadable file still counts, so that no other is taken in its place.
        return any(re.fullmatch(each.suffix, _suffix(path)) for each in FORMATS)
    if marked and marked.read is read_msh:
        return re.search(rb"\$\w+Data", mapped(path)) is not None
    return marked is not None


def _suffix(path: Path) -> str:
    return path.suffix.lower()[1:]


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
