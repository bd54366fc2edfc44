"""Names for the array types that every layer passes around."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# Coordinates by name ("r", "t", ...), as flat arrays of one length.
Points = Mapping[str, Array]
