"""The quick reading of OpenFOAM's labels gives what Python's own `int` does."""

import numpy as np
import pytest

from meshes.results.formats.openfoam.labels import labels_in
from problems.errors import InputError


@pytest.mark.parametrize("most_digits", [1, 8, 9, 12])
@pytest.mark.parametrize(
    "layout", ["3({} {} {})\n", "3\r\n(\r\n{}\r\n{}\r\n{}\r\n)", "3({}\t{} {} ) "]
)
def test_labels_and_brackets_are_found_in_a_long_list(most_digits, layout):
    random = np.random.default_rng(0)
    faces = random.integers(10 ** random.integers(1, most_digits + 1, (20_000, 3)))
    text = "".join(layout.format(*face) for face in faces.tolist()).encode()
    labels, closings = labels_in(b"7(" + text + b")8", 2, 2 + len(text))
    assert np.array_equal(labels, np.insert(faces, 0, 3, axis=1).ravel())
    assert np.array_equal(closings, 4 * np.arange(1, len(faces) + 1))


def test_a_sign_is_kept():
    assert labels_in(b"1 -2 3", 0, 6)[0].tolist() == [1, -2, 3]


@pytest.mark.parametrize("text", [b"1 2.5 3", b"1 x 3", b"1 \0 3", b"1 2: 3", b"1 \xb2 3"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="other text"):
        labels_in(text, 0, len(text))
