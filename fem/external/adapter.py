"""What `verify` has to know about a solver."""

import shutil
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fem.external.processes import SolverFailure, run_program
from fem.model import Model
from problems.errors import InputError, NotApplicableError

# Files with these suffixes accompany a result, and are not the result itself.
COMPANIONS = (".h5", ".hdf5", ".bin", ".raw", ".log")
# The needs that the first model.json had. A user's program knows no others, so never add to these.
ORIGINAL_NEEDS = (
    *("held", "flux", "film", "radiation", "source", "source-in-T", "layers", "contact"),
    *("orthotropic", "properties-in-T", "latent-heat", "varying-in-time", "varying-in-space"),
    *("transient", "axisymmetric", "spherical", "curved", "3-d"),
)


class Adapter(ABC):
    """Turns a Model into a solver's input, and returns the result in a form that `check` takes."""

    name: str
    # The needs that it can state, each listed by name. A Model with any other need is declined.
    states: Collection[str] = ORIGINAL_NEEDS
    # The order of its time scheme, which decides how fast the steps have to shrink.
    time_order = 1
    # Whether quadrilaterals and hexahedra are cut into triangles and tetrahedra for it.
    simplices = True
    # The user's files that it reads, such as a script. They must not be overwritten.
    inputs: Collection[Path] = ()

    @abstractmethod
    def solve(self, model: Model, folder: Path, timeout: float) -> Any:
        """Solve in an empty folder. Raise SolverFailure if there is no result."""

    def require_installed(self) -> None:  # noqa: B027
        """Raise InputError, with the way to install it, if the solver is missing."""

    def require_statable(self, model: Model) -> None:
        """Raise NotApplicableError if this Model cannot be put into the solver's input."""
        lacking = [need for need in model.needs.split() if need not in self.states]
        if lacking or model.line_sources:
            raise self.cannot_state(", ".join(lacking) or "a source on the axis")
        if model.is_floating and not model.time_steps:
            raise self.cannot_state("a steady state that no surface ties to a temperature")

    def known_error(self, model: Model) -> str:
        """Return a sentence on an error that the solver is known to make on this Model, if any."""
        return ""

    def cannot_state(self, what: str) -> NotApplicableError:
        return NotApplicableError(f"the adapter cannot state: {what}")


class ProgramAdapter(Adapter):
    """The adapter of a program that finds its input in a folder, and leaves its result there."""

    # The program and its arguments.
    command: tuple[str, ...]
    # A pattern for the file that it writes, or "." if the whole folder is the result.
    result: str
    # How to install it, as the end of a sentence.
    installation: str

    @abstractmethod
    def write(self, model: Model, folder: Path) -> None:
        """Write the program's input into a folder."""

    def environment(self, folder: Path) -> Mapping[str, str]:
        """Return the variables that the program needs in its environment to run in this folder."""
        return {}

    def solve(self, model: Model, folder: Path, timeout: float) -> Path:
        self.write(model, folder)
        run_program([self.program(), *self.command[1:]], folder, timeout, self.environment(folder))
        matches = [folder] if self.result == "." else folder.glob(self.result)
        results = [path for path in matches if path.suffix not in COMPANIONS]
        if len(results) > 1:
            names = ", ".join(sorted(path.name for path in results))
            raise SolverFailure(f"wrote several results ({names}), where it should leave one.")
        if not results:
            raise SolverFailure.with_log(f"wrote no file {self.result}", folder)
        return results[0]

    def require_installed(self) -> None:
        self.program()

    def program(self) -> str:
        """Return the program's absolute path. Raise InputError if it is not installed."""
        found = shutil.which(self.command[0])
        if found is None:
            raise InputError(f"cannot find the program '{self.command[0]}': {self.installation}")
        return str(Path(found).absolute())
