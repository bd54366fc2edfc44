"""What `verify` has to know about a solver."""

import copy
import json
import math
import shutil
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from fem.external.processes import LOG, SolverFailure, run_program
from fem.model import NEEDS, Model
from problems.errors import InputError, NotApplicableError, unknown_name

# Files with these suffixes accompany a result, and are not the result itself.
COMPANIONS = (".h5", ".hdf5", ".bin", ".raw", ".log")
# The needs that the first model.json had. A user's program knows no others, so never add to these.
ORIGINAL_NEEDS = (
    *("held", "flux", "film", "radiation", "source", "source-in-T", "layers", "contact"),
    *("orthotropic", "properties-in-T", "latent-heat", "varying-in-time", "varying-in-space"),
    *("transient", "axisymmetric", "spherical", "curved", "3-d"),
)
# Triangles and tetrahedra; quadrilaterals and hexahedra; and those on a Cartesian grid alone.
CELLS = ("simplex", "quad", "grid")
HEAT_FLOWS = "heat_flows.json"
_HIGHEST_TIME_ORDER = 10
_SECONDS_FOR_A_BANNER = 20


@dataclass(frozen=True)
class KnownFault:
    """A proved fault of a solver itself. A failure that is larger than this has another cause."""

    cause: str  # in sentences
    largest_error: float  # rms on the finest level, as a fraction of the range of the temperatures
    lowest_order: float = -math.inf
    largest_flow_error: float = 0.0  # of the heat flows at h = 0, as a fraction of them


class Adapter(ABC):
    """Turns a Model into a solver's input, and returns the result in a form that `check` takes."""

    name: str
    # The needs that it can state, each listed by name. A Model with any other need is declined.
    states: Collection[str] = ORIGINAL_NEEDS
    # The order of its time scheme, which decides how fast the steps have to shrink.
    time_order = 1
    # The kinds of cell that it takes. It gets the first, unless a case has only another.
    cells: tuple[str, ...] = CELLS
    # The user's files that it reads, such as a script. They must not be overwritten.
    inputs: Collection[Path] = ()

    @abstractmethod
    def solve(self, model: Model, folder: Path, timeout: float) -> Any:
        """Solve in an empty folder. Raise SolverFailure if there is no result."""

    def heat_flows(self, model: Model, folder: Path, result: Any) -> Mapping[str, float]:
        """Return the solver's own figure for the heat into the body through each surface.

        Raise SolverFailure if it gave none.
        """
        if isinstance(result, Mapping) and "heat_flows" in result:
            return result["heat_flows"]
        try:
            return json.loads((folder / HEAT_FLOWS).read_bytes())
        except FileNotFoundError:
            raise SolverFailure(
                f"gave no heat flows: write {HEAT_FLOWS}, or return the key heat_flows."
            ) from None
        except (ValueError, RecursionError) as error:
            raise SolverFailure(f"wrote a {HEAT_FLOWS} that is not JSON: {error}.") from None

    def configured(
        self,
        can: str | Collection[str] | None = None,
        cells: str | None = None,
        time_order: int | None = None,
    ) -> Self:
        """Return a copy with what the user says of the solver, in the words of `verify`."""
        adapter = copy.copy(self)
        if can is not None:
            words = (can if isinstance(can, str) else " ".join(can)).replace(",", " ").split()
            known = {word.lower(): word for word in (*NEEDS, "all")}
            if unknown := [word for word in words or [""] if word.lower() not in known]:
                raise unknown_name("need", unknown[0], known.values())
            needs = {known[word.lower()] for word in words}
            most = NEEDS if self.is_users_own else self.states
            adapter.states = [need for need in most if needs & {need, "all"}]
        if cells is not None:
            if cells not in CELLS:
                raise unknown_name("kind of cell", cells, CELLS)
            if cells not in self.cells:
                raise InputError(
                    f"{self.name} takes no {cells} cells: give {' or '.join(self.cells)}"
                )
            adapter.cells = (cells,)
        if time_order is not None:
            if time_order not in range(1, _HIGHEST_TIME_ORDER + 1):
                raise InputError(
                    f"time_order must be a whole number from 1 to {_HIGHEST_TIME_ORDER}, "
                    f"not {time_order}"
                )
            adapter.time_order = time_order
        return adapter

    @property
    def is_users_own(self) -> bool:
        """Whether the adapter lists no needs of its own, so that only the user can know them."""
        return type(self).states == ORIGINAL_NEEDS

    def version(self) -> str:
        """Return the version of the solver that is installed, or "" if that is not known."""
        return ""

    def require_installed(self) -> None:  # noqa: B027
        """Raise InputError, with the way to install it, if the solver is missing."""

    def require_statable(self, model: Model) -> None:
        """Raise NotApplicableError if this Model cannot be put into the solver's input."""
        lacking = [need for need in model.needs.split() if need not in self.states]
        if lacking:
            raise self.cannot_state(", ".join(lacking))
        if model.is_floating and not model.time_steps:
            raise self.cannot_state("a steady state that no surface ties to a temperature")

    def known_fault(self, model: Model) -> KnownFault | None:
        """Return the fault that the solver is known to have on this Model, if any."""
        return None

    def cannot_state(self, what: str) -> NotApplicableError:
        subject = "as far as --can says, the solver" if self.is_users_own else "the adapter"
        return NotApplicableError(f"{subject} cannot state: {what}")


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

    def program(self, name: str = "") -> str:
        """Return a program's absolute path, by default the command's. Raise InputError if none."""
        name = name or self.command[0]
        if (found := shutil.which(name)) is None:
            raise InputError(f"cannot find the program '{name}': {self.installation}")
        return str(Path(found).absolute())

    def banner(self, name: str, *arguments: str) -> str:
        """Return what a program prints when it is started in an empty folder."""
        with TemporaryDirectory(prefix="heatproof-") as empty:
            command, folder = [self.program(name), *arguments], Path(empty)
            with suppress(SolverFailure):
                run_program(command, folder, _SECONDS_FOR_A_BANNER, self.environment(folder))
            return (folder / LOG).read_text(errors="replace")
