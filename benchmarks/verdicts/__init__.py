"""How often `check` is wrong, or cannot tell, on solvers that are known to be right or wrong."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.rows import Row
from benchmarks.verdicts.corpus import verdicts

_STUDIES = 200


def rows() -> Iterator[Row]:
    return rates(verdicts(_STUDIES, seed=1))


def rates(table: pd.DataFrame) -> Iterator[Row]:
    """Yield the share of each kind of miss. A mistake below the mesh's error does not count."""
    mistakes = table[table["size"] >= 1]
    in_data = table[table["in_data"] & (table["size"] >= 2)]
    is_named = in_data.apply(lambda row: row["mistake"] in row["suspects"], axis=1)
    misses = {
        "right-fails": (table["right"] == "fail", 0.01),
        "right-does-not-pass": (table["right"] != "pass", 0.17),
        "wrong-passes": (mistakes["wrong"] == "pass", 0.0),
        "wrong-does-not-fail": (mistakes["wrong"] != "fail", 0.1),
        "datum-not-named": (~is_named, 0.25),
        "only-wrong-names": (~is_named & in_data["suspects"].map(bool), 0.02),
    }
    for name, (missed, target) in misses.items():
        counts = {"misses": int(missed.sum()), "studies": len(missed)}
        yield Row(name, missed.mean(), target, f"{missed.sum()} of {len(missed)}", counts)
