"""python -m benchmarks.bugs [BUG…]

Prints what `verify` finds for each planted bug, and then the rates.
"""

import sys

from benchmarks.bugs import BUGS, caught, rates
from benchmarks.rows import Row


def main(bugs: list[str]) -> int:
    if unknown := [bug for bug in bugs if bug not in BUGS]:
        sys.exit(f"there is no bug {unknown[0]}: see benchmarks/bugs/bugs.toml")
    catches = []
    for bug in bugs or BUGS:
        catches.append(catch := caught(bug))
        print(
            f"{bug}: {catch.outcome}, {catch.failures} fail",
            *catch.findings,
            sep="\n  ",
            flush=True,
        )
    print(Row.HEADING, *rates(catches), sep="\n")
    return int(any(each.outcome == "missed" for each in catches))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
