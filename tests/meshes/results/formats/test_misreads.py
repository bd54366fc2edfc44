"""Files that could be read with a wrong coordinate, step or value: each is right, or refused."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from meshes.results.reading import read_result
from meshes.results.selection import Selection
from problems.errors import HeatproofWarning, InputError

OUTPUT = Path(__file__).parents[3] / "solver-output"


@pytest.fixture
def read(tmp_path):
    def read(text, name="out.dat", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return read_result(tmp_path / name, name, Selection(**options))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "x T\n0 1\n1 2\n0 3\n1 4\n",
        "x T\n0 1\n1 2\n\n0 1.01\n1 2\n",
        "step,x,T\n1,0,1\n2,0,1.01\n1,1,2\n2,1,2\n",
    ],
)
def test_steps_without_times_are_not_mixed(read, text):
    with pytest.raises(InputError, match="each of its points has 2 rows"):
        read(text)


def test_a_strip_with_only_x_is_one_step(read):
    assert len(read("node,x,T\n1,0,1\n2,1,2\n3,0,1\n4,1,2\n").values) == 4
    with pytest.warns(HeatproofWarning, match="up to 0.01 apart. They are taken as one step"):
        assert read("x T\n0 1\n1 2\n0 1.01\n1 2\n").values.tolist() == [1, 2, 1.01, 2]


def test_nodes_that_are_doubled_at_a_contact_are_no_steps(read):
    assert len(read("x T\n0 1\n1 2\n1 3\n2 4\n").values) == 4


def test_tecplot_zones_share_their_mesh_and_have_values_in_cells(read):
    text = """VARIABLES = "X (mm)" "CoordinateY [mm]" "Static Temperature"
        ZONE T="a, I=9" I=3, J=2, DATAPACKING=BLOCK, VARLOCATION=([3]=CELLCENTERED), SOLUTIONTIME=1
        0 1 2 0 1 2  3*0 3*1.0D0  5 6
        # a remark
        ZONE I=3, J=2, DATAPACKING=BLOCK, VARLOCATION=([3]=CELLCENTERED), SOLUTIONTIME=2
        VARSHARELIST=([1-2]=1)
        7 8"""
    for time, values in ((1, [5, 6]), (None, [7, 8])):
        result = read(text, time=time)
        assert (result.centred, result.values.tolist()) == (True, values)
        assert result.x.tolist() == [[0, 0.001, 0.002] * 2, [0] * 3 + [0.001] * 3]


@pytest.mark.parametrize(
    "text",
    [
        'VARIABLES = X T\nZONE T="t = 1" I=3\n0 1\n1 2\n2 3\nZONE T="t = 2" I=3\n0 7\n1 8\n2 9\n',
        "VARIABLES = X T\nZONE I=3 SOLUTIONTIME=2\n0 1 2\n7 8 9\n",
        "VARIABLES = x time u\nZONE I=3 J=2\n0 1 1\n1 1 2\n2 1 3\n0 2 7\n1 2 8\n2 2 9\n",
    ],
)
def test_the_time_and_the_packing_of_a_tecplot_zone(read, text):
    result = read(text)
    assert (result.time, result.x.tolist(), result.values.tolist()) == (2, [[0, 1, 2]], [7, 8, 9])


def test_an_xdmf_field_may_be_a_slab_of_a_larger_array(read):
    text = """<Xdmf><Domain><Grid>
        <Topology Type="Polyline"><DataItem Dimensions="1 2">0 1</DataItem></Topology>
        <Geometry Type="XY"><DataItem Dimensions="2 2">0 0 1 0</DataItem></Geometry>
        <Attribute Name="T"><DataItem ItemType="HyperSlab" Dimensions="1 2">
            <DataItem Dimensions="3 2">1 0  1 2  1 2</DataItem>
            <DataItem Dimensions="2 3">1 2 3 4 5 6</DataItem>
        </DataItem></Attribute></Grid></Domain></Xdmf>"""
    assert read(text).values.tolist() == [4, 6]


@pytest.mark.parametrize("rows", ["0 1\n1 2\n", "0 1\n1 2\n2 3\n3 4\n"])
def test_a_tecplot_zone_has_the_rows_that_it_announces(read, rows):
    with pytest.raises(InputError, match="cut short or damaged"):
        read(f"VARIABLES = X T\nZONE I=3\n{rows}")


@pytest.mark.parametrize("grouped", [False, True])
def test_binary_gmsh_2_goes_by_its_tags(read, grouped):
    def packed(rows, width):
        return np.array(rows, dtype=[("tag", "<i4"), ("numbers", "<f8", width)]).tobytes()

    elements = [1, 2, 0, 1, 9, 4, 2, 4, 7] if grouped else [1, 1, 0, 1, 9, 4, 1, 1, 0, 2, 4, 7]
    sections = {
        b"MeshFormat": b"2.2 1 8\n\1\0\0\0",
        b"Nodes": b"3\n" + packed([(7, [2, 0, 0]), (9, [0, 0, 0]), (4, [1, 0, 0])], (3,)),
        b"Elements": b"2\n" + np.array(elements, "<i4").tobytes(),
        b"NodeData": b'1\n"T"\n1\n0\n3\n0\n1\n3\n' + packed([(4, 11), (7, 12), (9, 10)], ()),
    }
    result = read(b"".join(b"$%s\n%s\n$End%s\n" % (n, body, n) for n, body in sections.items()))
    assert (result.cells, result.values.tolist()) == (2, (10 + result.x[0]).tolist())


def test_the_steps_of_a_parsed_view_need_their_times(read):
    view = 'View "T" {\nSL(0,0,0,1,0,0){1,2,3,4};\n%s};\n'
    assert read(view % "TIME{0.5,2};\n", time=0.5).values.tolist() == [1, 2]
    with pytest.raises(InputError, match="2 values at each node"):
        read(view % "")
    with pytest.raises(InputError, match="no end"):
        read(view.partition("%")[0])


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ('<Geometry Reference="XML">/Xdmf/Domain/Geometry[@Name="b"]</Geometry>', None),
        ('<x:include xmlns:x="http://www.w3.org/2001/XInclude" xpointer="element(/1/1/2)"/>', None),
        ('<Geometry Reference="/Xdmf/Domain/Geometry[3]"/>', "leads nowhere"),
        ('<Geometry Reference="/Xdmf/Domain/Grid/Geometry"/>', "leads nowhere"),
        ('<Geometry Reference="/Xdmf/Domain/Geometry[last()]"/>', "cannot be followed"),
        ('<x:include xmlns:x="http://www.w3.org/2001/XInclude" href="a.xmf"/>', "the file a.xmf"),
    ],
)
def test_an_xdmf_link_is_followed_or_refused(read, link, words):
    text = (OUTPUT / "formats/reference.xdmf").read_text()
    changed = text.replace('<Geometry Reference="/Xdmf/Domain/Geometry[2]"/>', link)
    if words:
        with pytest.raises(InputError, match=words):
            read(changed)
    else:
        assert read(changed).x.tolist() == read(text).x.tolist()


def test_an_exodus_time_that_was_never_set_is_no_time():
    assert read_result(OUTPUT / "formats/unset_time.e", "result").time is None


@pytest.mark.skipif(sys.platform != "linux", reason="only there does VTK run in a child process")
def test_a_file_on_which_vtk_crashes_is_refused(read):
    text = (OUTPUT / "formats/legacy_time.vtk").read_text()
    with pytest.raises(InputError, match="cannot read it"):
        read(text.replace("1 1 double", "1 1 d\nuble"))


@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory as Linux does")
def test_damaged_files_are_dealt_with_quickly_and_in_little_memory(tmp_path):
    samples = "binary.msh steps.msh element_nodes.msh view.pos tec_zones.dat tec_ordered.dat"
    samples += " include_index.xdmf hyperslab_time.xdmf blocks_per_time.dat unset_time.e"
    files = [f"formats/{name}" for name in samples.split()]
    files += ["native/calculix-bar/text.frd", "native/calculix-bar/binary.frd"]
    parts = ["2/T", *(f"constant/polyMesh/{name}" for name in ("points", "faces", "owner"))]
    files += [
        f"native/openfoam-cube/{form}::{part}" for form in ("text", "binary") for part in parts
    ]
    script = Path(__file__).with_name("fuzzing.py")
    command = [sys.executable, script, "40", tmp_path, *(OUTPUT / name for name in files)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
