"""OpenFOAM's lists of labels and of faces, as text."""

import numpy as np
import pytest

from meshes.results.formats.openfoam.files import read_faces, read_labels
from problems.errors import InputError


def written(folder, count, text):
    (folder / "list").write_bytes(b"FoamFile { format ascii; }\n%d\n(" % count + text + b")\n")
    return folder / "list"


@pytest.mark.parametrize("most_digits", [1, 9])
@pytest.mark.parametrize(
    "layout", ["3({} {} {})\n", "3\r\n(\r\n{}\r\n{}\r\n{}\r\n)", "3({}\t{} {} ) "]
)
def test_labels_and_brackets_are_found_in_a_long_list(tmp_path, most_digits, layout):
    random = np.random.default_rng(0)
    faces = random.integers(10 ** random.integers(1, most_digits + 1, (2000, 3)))
    text = "".join(layout.format(*face) for face in faces.tolist()).encode()
    offsets, corners = read_faces(written(tmp_path, len(faces), text))
    assert np.array_equal(corners, faces.ravel())
    assert np.array_equal(offsets, 3 * np.arange(len(faces) + 1))


def test_a_sign_is_kept(tmp_path):
    assert read_labels(written(tmp_path, 3, b"1 -2 3")).tolist() == [1, -2, 3]
    with pytest.raises(InputError, match="1 faces"):
        read_faces(written(tmp_path, 1, b"3(1 -2 3)"))


@pytest.mark.parametrize("text", [b"1 2.5 3", b"1 x 3", b"1 \0 3", b"1 2: 3", b"1 \xb2 3"])
def test_other_text_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="other text"):
        read_labels(written(tmp_path, 3, text))
