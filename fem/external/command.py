"""The user's own program, in any language: model.json goes in, and a file result.* comes out."""

import json
import os
import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fem.external.adapter import ProgramAdapter
from fem.external.processes import SolverFailure, last_lines
from fem.model import Model
from meshes.writing import writer_for
from problems.errors import InputError, NotApplicableError

CANNOT_STATE = 77  # the exit status by which a program declines a Model
_MODEL, _MESH = "model.json", "mesh.msh"


class Command(ProgramAdapter):
    result = "result.*"
    installation = "give the name of a program on the PATH, or the path of an executable file"

    def __init__(self, text: str = "your-solver") -> None:
        try:
            words = shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)
        except ValueError as error:
            raise InputError(f"cannot split the command {text}: {str(error).lower()}") from None
        if not words:
            raise InputError('the command is empty: give one such as "python my_solver.py"')
        self.name = text
        program, *arguments = words
        found = shutil.which(program) or shutil.which(program, path=os.curdir)
        program = str(Path(found).absolute()) if found else program
        self.command = (program, *map(_made_absolute, arguments))
        values = (_split_option(word)[1] for word in self.command)
        self.inputs = [Path(value) for value in filter(os.path.isfile, values)]
        # A word that names a folder here may also be a module or a subcommand, so it is not made
        # absolute. The folder is linked into the solver's folder instead.
        self._folders = [Path(word).absolute() for word in arguments if _is_bare_folder(word)]

    def write(self, model: Model, folder: Path) -> None:
        entries = (
            f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in model.as_dict().items()
        )
        (folder / _MODEL).write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
        writer_for(Path(_MESH))(folder / _MESH, model.named_mesh)

    def solve(self, model: Model, folder: Path, timeout: float) -> Path:
        try:
            with _linked_into(folder, self._folders):
                return super().solve(model, folder, timeout)
        except SolverFailure as failure:
            if failure.status == CANNOT_STATE:
                reason = "".join(f": {line}" for line in last_lines(folder)[-1:])
                raise NotApplicableError(f"the solver cannot state this{reason}") from None
            raise


def _made_absolute(word: str) -> str:
    """Make a path that exists here absolute, also where it is the value in --option=value."""
    option, value = _split_option(word)
    is_the_solvers = os.path.normpath(value) in (_MODEL, _MESH, ".") or value.startswith("result.")
    if is_the_solvers or _is_bare_folder(word) or not os.path.exists(value):  # noqa: PTH110
        return word
    return f"{option}{Path(value).absolute()}"


def _split_option(word: str) -> tuple[str, str]:
    """Split "--option=value" after the sign. Any other word is returned as the value."""
    option, equals, value = word.partition("=") if word.startswith("-") else ("", "", word)
    return option + equals, value


def _is_bare_folder(word: str) -> bool:
    return word == Path(word).name and word not in ("", "..") and os.path.isdir(word)  # noqa: PTH112


@contextmanager
def _linked_into(folder: Path, targets: list[Path]) -> Iterator[None]:
    """Link each target into the folder for the length of the block, where the system allows it."""
    links = [folder / target.name for target in targets]
    for link, target in zip(links, targets, strict=True):
        with suppress(OSError):
            link.symlink_to(target, target_is_directory=True)
    try:
        yield
    finally:
        for link in filter(Path.is_symlink, links):
            link.unlink()
