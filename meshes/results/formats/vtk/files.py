"""VTK's XML, legacy and HDF files, and the lists that gather their pieces and time steps."""

import json
import re
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from meshes.results.formats.meshio_files import read_with_meshio, time_in
from meshes.results.formats.records import damaged, mapped
from meshes.results.formats.vtk.isolation import guarded
from meshes.results.snapshot import Snapshot, StoredSteps, joined, require_file, require_size
from problems.errors import InputError, missing_extra

# Elmer writes its times as 1.235E+03.
_FOUR_DIGITS = re.compile(r"\s*\d\.\d{3}E[-+]\d+\s*")
# meshio may misread a structured grid unless it lies along x, or in x and y.
_FLAT_BEFORE_Z = re.compile(rb"DIMENSIONS +(1 |\d+ +1 +(?!1\b))")
_LEGACY_COUNT = re.compile(
    rb"\n(?:POINTS|CELLS|CELL_TYPES|POLYGONS|LINES|POINT_DATA|CELL_DATA|[XYZ]_COORDINATES)"
    rb" +(\d+)(?: +(\d+))?"
)


def read_pvd(path: Path) -> StoredSteps:
    """Return the steps that a ParaView collection lists."""
    entries = list(ElementTree.parse(path).iter("DataSet"))
    stamps = [entry.get("timestep") for entry in entries]
    digits = 4 if all(_FOUR_DIGITS.fullmatch(stamp or "") for stamp in stamps) else 6
    files = (entry.attrib["file"] for entry in entries)
    return _listed_steps(path, zip(stamps, files, strict=True), digits)


def read_series(path: Path) -> StoredSteps:
    """Return the steps that a ParaView .series file lists."""
    entries = json.loads(path.read_bytes())["files"]
    return _listed_steps(path, ((entry["time"], entry["name"]) for entry in entries), 6)


def read_xml(path: Path, extent: Sequence[int] = ()) -> StoredSteps:
    """Read any of VTK's XML data sets. meshio reads a plain .vtu file if VTK is not installed."""
    text = mapped(path)
    if b"</VTKFile>" not in text[-1000:]:
        raise damaged("its closing tag is missing")
    tags = re.findall(rb"<Piece\s[^>]*>", text)
    if any(b"Source" in tag for tag in tags):
        return _read_pieces(path)
    cells, points = (sum(_count(what, tag) for tag in tags) for what in (b"Cells", b"Points"))
    require_size(cells, points)
    if has_vtk():
        from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

        return _one_step(vtkXMLGenericDataObjectReader(), path, extent)
    if len(tags) > 1 or path.suffix.lower() != ".vtu":  # meshio would keep only the last piece
        raise missing_extra("reading it", "vtk", "vtk")
    return _read_without_vtk(path)


def read_legacy(path: Path) -> StoredSteps:
    """Read a legacy .vtk file, with meshio if VTK is not installed."""
    text = mapped(path)
    counts = [int(count or 0) for pair in _LEGACY_COUNT.findall(text) for count in pair]
    if max(counts, default=0) > len(text):
        raise damaged("it announces more numbers than it holds")
    if not has_vtk():
        if _FLAT_BEFORE_Z.search(text, 0, 1000):
            raise missing_extra("a structured grid that is flat along x or y", "vtk", "vtk")
        return _read_without_vtk(path)
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    reader = vtkDataSetReader()
    reader.ReadAllScalarsOn()
    # If the text ended inside a number, VTK would make up the rest in silence.
    if not text[-1:].isspace() and b"\nBINARY" not in text[:400].upper():
        reader.ReadFromInputStringOn()
        reader.SetBinaryInputString(text[:] + b"\n", len(text) + 1)
    return _one_step(reader, path)


def read_hdf(path: Path) -> StoredSteps:
    """Return the steps of a VTKHDF file."""
    import h5py

    with h5py.File(path, "r") as file:
        root = file["VTKHDF"]
        times = root["Steps/Values"][:].tolist() if "Steps/Values" in root else []
        for counts, array in (("NumberOfPoints", "Points"), ("NumberOfCells", "Types")):
            if counts in root and array in root and root[counts][:].max() > len(root[array]):
                raise damaged("it announces more numbers than it holds")
    if not has_vtk():
        raise missing_extra("a VTKHDF file", "vtk", "vtk")
    from vtkmodules.vtkIOHDF import vtkHDFReader

    def load(step: int) -> Snapshot:
        reader = vtkHDFReader()
        reader.SetStep(step)
        return _one_step(reader, path).load(0)

    return StoredSteps(times, load) if times else _one_step(vtkHDFReader(), path)


def has_vtk() -> bool:
    return find_spec("vtkmodules") is not None


def _read_pieces(path: Path) -> StoredSteps:
    """Read the pieces that a parallel file lists. VTK would let their ghost layers hide cells."""
    root, pieces = ElementTree.parse(path), []
    for piece in root.iterfind(".//Piece[@Source]"):
        extent = [int(bound) for bound in piece.get("Extent", "").split()]
        pieces.append(read_xml(require_file(path.parent / piece.attrib["Source"], path), extent))
    stamp = root.findtext(".//FieldData/*[@Name='TimeValue'][@format='ascii']")
    times = pieces[0].times or ([float(stamp)] if stamp else [])
    return StoredSteps(times, lambda _: joined([piece.load(0) for piece in pieces]))


def _listed_steps(path: Path, entries: Iterable[tuple[Any, str]], digits: int) -> StoredSteps:
    """Return the steps of (time, file) entries. The files of one time are pieces of one grid."""
    files: dict[float | None, list[Path]] = {}
    for time, name in entries:
        files.setdefault(None if time is None else float(time), []).append(path.parent / name)
    if not files:
        raise InputError("it lists no time step. Write it again")
    times = sorted(time for time in files if time is not None)

    def load(index: int) -> Snapshot:
        parts = [require_file(part, path) for part in files[times[index] if times else None]]
        readers = [read_legacy if part.suffix.lower() == ".vtk" else read_xml for part in parts]
        return joined([read(part).load(0) for read, part in zip(readers, parts, strict=True)])

    return StoredSteps(times, load, digits)


def _count(what: bytes, tag: bytes) -> int:
    found = re.search(rb"NumberOf" + what + rb"""\s*=\s*["']\s*(\d+)""", tag)
    return int(found[1]) if found else 0


def _one_step(reader: Any, path: Path, extent: Sequence[int] = ()) -> StoredSteps:
    import meshio  # noqa: F401  (else the child process would import it anew for each file)

    from meshes.results.formats.vtk import library

    def read() -> tuple[Snapshot, float | None]:
        reader.SetFileName(str(path))
        reader.Update()
        if (data := reader.GetOutputDataObject(0)) is None:
            raise damaged("it holds no data set")
        if extent:  # a structured piece may hold more than its share
            data.Crop(extent)
        return library.snapshot_of(data), time_in(library.arrays_in(data.GetFieldData()))

    return StoredSteps.single(*guarded(read))


def _read_without_vtk(path: Path) -> StoredSteps:
    try:
        return read_with_meshio(path)
    except InputError:
        raise
    except Exception as error:
        detail = str(error).strip()[:80]
        task = f"meshio cannot read it ({detail}). If it is whole, reading it"
        raise missing_extra(task, "vtk", "vtk") from error
