"""python -m benchmarks.proofs mistakes|data|estimates [CASE…]"""

import argparse
import sys
from collections import Counter

from benchmarks.proofs.cases import NAMES, page_of
from benchmarks.proofs.coverage import coverage
from benchmarks.proofs.planting import failing_study
from benchmarks.proofs.random_data import doubts, setups
from comparisons.cases.case_files import toml_value
from comparisons.studies.case import Setup

_MOST_MISSED = 0.01


def mistakes(case: str, draws: int, seed: int) -> bool:
    """Plant each mistake, and show the study that fails on it."""
    catches = []
    for mistake in page_of(case).MISTAKES:
        catches.append(study := failing_study(case, mistake))
        where = mistake.target.partition(":")[2]
        print(f"  {where}, {mistake.name}: {f'fails {study}' if study else 'NOT CAUGHT'}")
    print(f"{case}: {sum(map(bool, catches))} of {len(catches)} mistakes caught")
    return all(catches)


def data(case: str, draws: int, seed: int) -> bool:
    """Run the suite on random data, and show each study that fails or is inconclusive."""
    verdicts: Counter[str] = Counter()
    for setup in setups(case, draws, seed):
        if found := doubts(setup):
            print(f"  {_command(setup)}")
        for name, outcome in found.items():
            print(f"    {name}: {outcome.verdict}. {outcome.reason}")
            verdicts[outcome.verdict] += 1
    failed, undecided = verdicts["fail"], verdicts["inconclusive"]
    print(f"{case}: {draws} suites, {failed} studies failed, {undecided} inconclusive")
    return not failed


def estimates(case: str, draws: int, seed: int) -> bool:
    """Count the random points at which the estimate of `fem` is below its error."""
    count: Counter[str] = Counter()
    for number, setup in enumerate(setups(case, draws, seed)):
        count += (found := coverage(setup, seed + number))
        if found["missed"]:
            print(f"  {found['missed']} missed: {_command(setup)}")
    total = count["covered"] + count["warned"] + count["missed"]
    print(
        f"{case}: of {total} points {count['covered']} covered, {count['warned']} not covered but "
        f"warned of, {count['missed']} missed. In all, {count['unresolved']} were warned of"
    )
    return count["missed"] <= _MOST_MISSED * total


def _command(setup: Setup) -> str:
    given = setup.problem.model_dump(exclude_unset=True)
    settings = (f"--set '{name}={toml_value(value)}'" for name, value in given.items())
    return " ".join([setup.case.name, *settings])


def main() -> int:
    """Return 1 if a mistake passes, a sound suite fails, or estimates miss over 1 % of errors."""
    jobs = {job.__name__: job for job in (mistakes, data, estimates)}
    parser = argparse.ArgumentParser("python -m benchmarks.proofs", description="Test the suites.")
    parser.add_argument("job", choices=jobs)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--draws", type=int, help="sets of random data for each case")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := [case for case in arguments.cases if case not in NAMES]:
        parser.error(f"there is no case {unknown[0]}: choose from {', '.join(NAMES)}")
    job = jobs[arguments.job]
    held = [
        job(case, arguments.draws or page_of(case).DRAWS, arguments.seed)
        for case in arguments.cases or NAMES
    ]
    return int(not all(held))


if __name__ == "__main__":
    sys.exit(main())
