"""Each format, its time steps, and what becomes of a file that is damaged."""

import sys
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
from scipy.io import netcdf_file

from meshes.results import snapshot
from meshes.results.formats.vtk import files as vtk_files
from meshes.results.reading import read_result
from meshes.results.selection import Selection
from problems.errors import InputError

SOLVERS = Path(__file__).parents[3] / "solver-output"
POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [2, 1, 0]]) / 3
QUADS = np.array([[0, 1, 2, 3], [1, 4, 5, 2]])
TIMES = (0.0, 0.5, 2.0)


def field(time, points=POINTS):
    return 300 + (1 + time) * (points[:, 0] + np.pi * points[:, 1])


def read(path, **options):
    return read_result(path, Path(path).name, Selection(**options))


def assert_holds(result, time):
    assert result.cells == 2
    np.testing.assert_allclose(result.values, field(time, result.x.T), rtol=1e-14)


def mesh_at(time):
    return meshio.Mesh(POINTS, [("quad", QUADS)], {"T": field(time)})


def exodus_arrays():
    names = np.frombuffer(b"T".ljust(8, b"\0"), "S1")[None]
    return {
        **{"time_whole": np.array(TIMES), "coordx": POINTS[:, 0], "coordy": POINTS[:, 1]},
        **{f"connect{n + 1}": QUADS[n : n + 1].astype("i4") + 1 for n in range(2)},
        **{"name_nod_var": names, "vals_nod_var1": np.array([field(time) for time in TIMES])},
    }


def classic_exodus(folder, arrays=None, element="QUAD4"):
    with netcdf_file(folder / "out.e", "w", version=2) as file:
        file.createDimension("time_step", None)
        for name, array in (arrays or exodus_arrays()).items():
            axes = [f"{name}_{axis}" for axis in range(array.ndim)]
            if name.startswith(("time", "vals")):
                axes[0] = "time_step"
            for axis, length in zip(axes, array.shape, strict=True):
                if axis != "time_step":
                    file.createDimension(axis, length)
            variable = file.createVariable(name, array.dtype, axes)
            variable[:] = array
            if name.startswith("connect"):
                variable.elem_type = element
    return folder / "out.e"


def hdf5_exodus(folder):
    with h5py.File(folder / "out.exo", "w") as file:
        for name, array in exodus_arrays().items():
            file[name] = array
            file[name].attrs["elem_type"] = "QUAD4"
    return folder / "out.exo"


def collection(folder, steps):
    entries = "".join(f'<DataSet timestep="{time}" file="{name}"/>' for time, name in steps)
    (folder / "out.pvd").write_text(f"<VTKFile><Collection>{entries}</Collection></VTKFile>")
    return folder / "out.pvd"


def pvd(folder):
    for time in TIMES:
        mesh_at(time).write(folder / f"{time}.vtu")
    return collection(folder, [(time, f"{time}.vtu") for time in TIMES[::-1]])


def xdmf(folder):
    with (
        pytest.MonkeyPatch.context() as patch,
        meshio.xdmf.TimeSeriesWriter(folder / "out.xdmf", "XML") as writer,
    ):
        patch.chdir(folder)
        writer.write_points_cells(POINTS, [("quad", QUADS)])
        for time in TIMES:
            writer.write_data(time, point_data={"T": field(time)})
    return folder / "out.xdmf"


def gmsh(folder, version="2.2", listed=range(6)):
    """The nodes are listed in any order, and the field's rows in that of their tags."""
    places = [" ".join(map(repr, POINTS[node].tolist())) for node in listed]
    cells = [" ".join(map(str, quad + 1)) for quad in QUADS]
    if version == "2.2":
        nodes = ["6", *(f"{node + 1} {place}" for node, place in zip(listed, places, strict=True))]
        elements = ["2", f"1 3 2 1 1 {cells[0]}", f"2 3 2 1 1 {cells[1]}"]
    else:
        nodes = ["1 6 1 6", "2 1 0 6", *(str(node + 1) for node in listed), *places]
        elements = ["1 2 1 2", "2 1 3 2", f"1 {cells[0]}", f"2 {cells[1]}"]
    lines = ["$MeshFormat", f"{version} 0 8", "$EndMeshFormat", "$Nodes", *nodes, "$EndNodes"]
    lines += ["$Elements", *elements, "$EndElements"]
    for step, time in enumerate(TIMES):
        rows = [f"{tag} {value!r}" for tag, value in enumerate(field(time).tolist(), start=1)]
        lines += ["$NodeData", "1", '"T"', "1", str(time), "3", str(step), "1", "6", *rows]
        lines += ["$EndNodeData"]
    (folder / "out.msh").write_text("\n".join(lines) + "\n")
    return folder / "out.msh"


SERIES = [classic_exodus, hdf5_exodus, pvd, xdmf, gmsh]


@pytest.mark.parametrize("write", SERIES)
@pytest.mark.parametrize(
    ("wanted", "time"), [(None, 2), (np.inf, 2), (0, 0), (0.5, 0.5), (0.500001, 0.5)]
)
def test_the_step_is_the_last_or_the_wanted_one_with_all_its_digits(write, wanted, time, tmp_path):
    result = read(write(tmp_path), time=wanted)
    assert result.time == time
    assert_holds(result, time)


@pytest.mark.parametrize("write", SERIES)
def test_a_time_that_the_file_lacks_is_never_guessed(write, tmp_path):
    with pytest.raises(InputError, match=r"no step at t = 0\.51\..*the nearest is at 0\.5$"):
        read(write(tmp_path), time=0.51)


@pytest.mark.parametrize(
    "text",
    [
        "x,t,T\n0,2,7\n1,2,8\n0,0.5,5\n1,0.5,6\n",
        "% Model: a.mph\n% x   T (K) @ t=0.5   T (K) @ t=2\n0   5   7\n1   6   8\n",
    ],
)
def test_the_steps_of_a_table(text, tmp_path):
    (path := tmp_path / "out.txt").write_text(text)
    assert (read(path).time, read(path).values.tolist()) == (2, [7, 8])
    assert read(path, time=0.5).values.tolist() == [5, 6]


def test_t_is_the_temperature_if_nothing_else_can_be(tmp_path):
    (path := tmp_path / "out.csv").write_text("r,t\n1,5\n2,6\n")
    assert (read(path).time, read(path).values.tolist()) == (None, [5, 6])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X,T,t\n0,2,5\n1,2,6\n", "call the time t and the temperature T"),
        ("X,T,t\n0,2,5\n1,2,6\n2,2,6\n3,2,5\n", "call the time t and the temperature T"),
        ("x,t [s],u\n0,1,5\n1,2,6\n", "all the points at one time"),
        ("x,t\n0,2\n1,2\n", "no field"),
    ],
)
def test_a_table_never_shrinks_to_a_point_by_its_time(text, words, tmp_path):
    (path := tmp_path / "out.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read(path)


def test_a_users_t_beside_our_temperature_is_not_taken_for_the_time(tmp_path):
    (path := tmp_path / "out.csv").write_text("r,temperature,T\n1,5,5.5\n2,6,6.5\n")
    with pytest.raises(InputError, match="fields temperature, T"):
        read(path)
    assert read(path, field="T").values.tolist() == [5.5, 6.5]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("out.vtu", {}),
        ("out.vtk", {}),
        ("out.vtk", {"file_format": "vtk42"}),
        ("out.xdmf", {}),
        ("out.xdmf", {"data_format": "Binary"}),
        ("out.msh", {"file_format": "gmsh22"}),
        ("out.msh", {"file_format": "gmsh"}),
        ("out.med", {}),
        ("out.dat", {}),
    ],
)
def test_what_meshio_writes(name, options, tmp_path):
    mesh_at(1).write(tmp_path / name, **options)
    result = read(tmp_path / name)
    assert result.time is None
    assert_holds(result, 1)


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_a_gmsh_field_goes_by_its_node_tags(version, tmp_path):
    assert_holds(read(gmsh(tmp_path, version, listed=[4, 0, 5, 2, 1, 3])), 2)


def test_tecplot_has_its_time_and_each_zone_needs_one(tmp_path):
    mesh_at(2).write(path := tmp_path / "out.dat")
    text = path.read_text().replace("ZONE ", "ZONE SOLUTIONTIME = 2.0, ")
    path.write_text(text)
    assert read(path).time == 2
    path.write_text(text + text[text.index("ZONE ") :])
    with pytest.raises(InputError, match="zones have the same points"):
        read(path)


def test_exodus_lines_as_moose_writes_them(tmp_path):
    arrays = exodus_arrays()
    del arrays["connect2"]
    arrays["connect1"] = np.array([[1, 2], [2, 5]], dtype="i4")
    result = read(classic_exodus(tmp_path, arrays, "EDGE2"))
    assert result.blocks[0].kind.name == "line"
    assert_holds(result, 2)


def test_exodus_values_in_cells(tmp_path):
    arrays = exodus_arrays()
    arrays["name_elem_var"] = np.frombuffer(b"T_cell\0\0", "S1")[None]
    arrays |= {f"vals_elem_var1eb{n}": n * np.array(TIMES)[:, None] for n in (1, 2)}
    result = read(classic_exodus(tmp_path, arrays), field="T_cell")
    assert (result.centred, result.values.tolist()) == (True, [2, 4])


def test_a_step_that_is_listed_twice_counts_once_and_the_later_wins(tmp_path):
    pvd(tmp_path)
    assert_holds(read(collection(tmp_path, [(2, "0.5.vtu"), (2, "2.0.vtu")])), 2)


def test_each_field_of_a_step_may_have_a_file_of_its_own(tmp_path):
    pvd(tmp_path)
    meshio.Mesh(POINTS, [("quad", QUADS)], {"p": field(9)}).write(tmp_path / "p.vtu")
    assert_holds(read(collection(tmp_path, [(2, "2.0.vtu"), (2, "p.vtu")]), field="T"), 2)


def test_the_pieces_of_a_parallel_run_are_joined_without_their_ghosts(tmp_path):
    for rank in (0, 1):
        ghosts = {"vtkGhostType": [np.array([rank, 1 - rank], dtype=np.uint8)]}
        meshio.Mesh(POINTS, [("quad", QUADS)], {"T": field(1)}, ghosts).write(
            tmp_path / f"{rank}.vtu"
        )
    pieces = '<Piece Source="0.vtu"/><Piece Source="1.vtu"/>'
    (path := tmp_path / "out.pvtu").write_text(f"<VTKFile>{pieces}</VTKFile>")
    assert_holds(read(path), 1)
    (tmp_path / "1.vtu").unlink()
    with pytest.raises(InputError, match=r"1\.vtu, which does not exist"):
        read(path)


def test_an_xdmf_field_lies_on_the_mesh_that_it_names(tmp_path):
    def item(array, kind="Float"):
        shape, text = " ".join(map(str, array.shape)), " ".join(map(repr, array.ravel().tolist()))
        return f'<DataItem Dimensions="{shape}" NumberType="{kind}">{text}</DataItem>'

    meshes = "".join(
        f'<Grid Name="{name}"><Topology TopologyType="Quadrilateral">{item(QUADS, "Int")}'
        f"</Topology><Geometry>{item(points)}</Geometry></Grid>"
        for name, points in (("old", 2 * POINTS), ("new", POINTS))
    )
    (path := tmp_path / "out.xdmf").write_text(
        f'<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{meshes}<Grid>'
        """<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@Name='new']/*)"/>"""
        f'<Attribute Name="T">{item(field(1))}</Attribute></Grid></Domain></Xdmf>'
    )
    assert_holds(read(path), 1)


def test_a_mixed_xdmf_topology(tmp_path):
    cells = [("line", [[0, 1]]), ("quad", QUADS[:1]), ("triangle", [[1, 4, 5]])]
    meshio.Mesh(POINTS, cells, {"T": field(1)}).write(tmp_path / "out.xdmf")
    assert_holds(read(tmp_path / "out.xdmf"), 1)


def test_the_time_of_a_vtu_file(tmp_path):
    mesh_at(2).write(path := tmp_path / "out.vtu")
    stamp = '<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">2'
    path.write_text(
        path.read_text().replace("<Piece", f"<FieldData>{stamp}</DataArray></FieldData><Piece")
    )
    assert read(path).time == 2


@pytest.mark.parametrize(
    ("names", "wanted", "chosen"),
    [
        (["u", "vtkOriginalPointIds", "material", "velocity"], None, "u"),
        (["heat_flux", "temperature", "error_estimate"], None, "temperature"),
        (["T_exact", "T"], None, "T"),
        (["RFL", "NDTEMP"], None, "NDTEMP"),
        (["p", "Static Temperature [K]"], None, "Static Temperature [K]"),
        (["u", "Temp"], "temp", "Temp"),
    ],
)
def test_the_field_is_the_one_candidate_or_the_named_one(names, wanted, chosen):
    special = {"material": np.arange(6), "velocity": POINTS}
    fields = {name: special.get(name, field(1)) for name in names}
    mesh = meshio.Mesh(POINTS, [("quad", QUADS)], fields)
    assert read_result(mesh, "mesh", Selection(field=wanted)).field == chosen


@pytest.mark.parametrize(
    ("names", "wanted", "words"),
    [
        (["u", "u_exact"], None, "the fields u, u_exact. Name the temperature with --field"),
        (["temperature"], "temperatur", "Did you mean 'temperature'"),
        ([], None, "no field"),
    ],
)
def test_a_field_is_never_guessed(names, wanted, words):
    mesh = meshio.Mesh(POINTS, [("quad", QUADS)], dict.fromkeys(names, field(1)))
    with pytest.raises(InputError, match=words):
        read_result(mesh, "mesh", Selection(field=wanted))


def single(name, **options):
    def write(folder):
        mesh_at(2).write(folder / name, **options)
        return folder / name

    write.__name__ = "-".join([name, *map(str, options.values())])
    return write


@pytest.mark.parametrize(
    "write",
    [
        *SERIES,
        single("out.vtu"),
        single("out.vtk"),
        single("out.vtk", binary=False),
        single("out.msh", file_format="gmsh22"),
        single("out.dat"),
        single("out.med"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(write, tmp_path, capfd):
    path = write(tmp_path)
    whole = path.read_bytes().rstrip(b"\n")
    capfd.readouterr()
    for length in (0, 1, *np.linspace(20, len(whole) - 30, 15, dtype=int)):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=f"^{path.name}: "):
            read(path)
    assert capfd.readouterr() == ("", "")


def test_a_missing_or_damaged_h5_file(tmp_path):
    source = SOLVERS / "fenicsx-axisymmetric-p1"
    (path := tmp_path / "n4.xdmf").write_bytes((source / "n4.xdmf").read_bytes())
    with pytest.raises(InputError, match=r"n4\.h5, which does not exist\. Keep the two together"):
        read(path)
    (tmp_path / "n4.h5").write_bytes((source / "n4.h5").read_bytes()[:3000])
    with pytest.raises(InputError, match="cut short or damaged"):
        read(path)


@pytest.mark.parametrize(
    ("name", "words"),
    [("gone.vtu", "does not exist"), (".", "no OpenFOAM case"), ("a.odb", "not known")],
)
def test_what_is_no_result_file(name, words, tmp_path):
    (tmp_path / "a.odb").write_text("?")
    with pytest.raises(InputError, match=words):
        read(tmp_path / name)


@pytest.mark.parametrize("write", SERIES)
def test_a_mesh_past_the_limit_is_refused(write, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "MOST_CELLS", 1)
    with pytest.raises(InputError, match="2 cells, and the limit is 1"):
        read(write(tmp_path))


def test_a_declared_size_past_the_limit_is_refused_unread(tmp_path):
    (path := tmp_path / "out.vtu").write_text('<VTKFile><Piece NumberOfCells="20000001"></VTKFile>')
    with pytest.raises(InputError, match="limit is 20,000,000"):
        read(path)


def test_without_vtk_the_message_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setattr(vtk_files, "has_vtk", lambda: False)
    assert_holds(read(pvd(tmp_path)), 2)
    assert read(SOLVERS / "fenicsx-axisymmetric-p1/n4.xdmf").cells > 0
    with pytest.raises(InputError, match=r"extra 'vtk'.*pip install vtk"):
        read(SOLVERS / "fenicsx-axisymmetric-p2/n4.pvd")


def test_without_openpyxl_the_message_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    (path := tmp_path / "out.xlsx").write_bytes(b"PK\x03\x04")
    with pytest.raises(InputError, match=r"extra 'excel'.*pip install openpyxl"):
        read(path)
