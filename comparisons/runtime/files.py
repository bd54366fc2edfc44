"""The one place that writes files, and the rule that it keeps.

An input is never changed. Any other file is replaced only if we wrote it, if the user named it, or
with `force`. Each file is whole or untouched, whatever interrupts the writing.
"""

import filecmp
import hashlib
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from problems.errors import InputError

# Lists the checksum and name of each file that we wrote. A file that was edited since is not ours.
RECORD = ".heatproof-files"


@dataclass(frozen=True)
class Destination:
    """A folder to write in. Call `reserve` before the work, and write inside `staged` after it."""

    folder: Path
    force: bool = False
    inputs: Collection[str | PathLike[str]] = ()
    # Tells a file of ours by its content, where the record does not list it.
    recognise: Callable[[Path], bool] = lambda path: False
    # The file that the user named, if it was a file and not the folder. No record is kept then.
    named: str | None = None

    def reserve(self, *patterns: str) -> None:
        """Raise InputError unless we may write the files that match these names or globs.

        "level-0/**/*" stands for a whole folder whose files are not known yet.
        """
        with self._scratch():
            paths = [] if self.named is None else [self.folder / self.named]
            for pattern in patterns:
                if "*" in pattern:
                    self._require_folder(self.folder / pattern)
                    paths += [path for path in self.folder.glob(pattern) if not _is_folder(path)]
                else:
                    paths.append(self.folder / pattern)
            self._require_replaceable(paths)

    @contextmanager
    def staged(self, *, renew: Collection[str] = ()) -> Iterator[Path]:
        """Yield a scratch folder, whose content moves into place if the block succeeds.

        In the subfolders named in `renew`, our files from earlier runs are removed as well.
        """
        with self._scratch() as scratch:
            yield scratch
            self._move_in(scratch, renew)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """Yield an empty folder inside ours. Folders made for it go again if they stay empty."""
        made = []
        try:
            made = [path for path in (self.folder, *self.folder.parents) if not path.exists()]
            self.folder.mkdir(parents=True, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=self.folder))
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
        except OSError as error:
            raise InputError(
                f"cannot write in the folder {self.folder}: {error.strerror or error}. "
                "Choose another"
            ) from error
        finally:
            for path in made:
                with suppress(OSError):
                    path.rmdir()

    def _move_in(self, scratch: Path, renew: Collection[str]) -> None:
        content = {path.relative_to(scratch).as_posix(): path for path in scratch.rglob("*")}
        files = {name: path for name, path in content.items() if not _is_folder(path)}
        changed = [name for name, path in files.items() if not _same(path, self.folder / name)]
        self._require_replaceable(self.folder / name for name in changed)

        before = self._read_record()
        written = {(name, _checksum(path)) for name, path in files.items()}
        # Record the old and the new checksums first, so that both count if the move is cut short.
        self._write_record(before | written, scratch)
        for name in sorted(content.keys() - files.keys()):
            (self.folder / name).mkdir(exist_ok=True)
        for name in changed:
            files[name].replace(self.folder / name)

        stale = {
            (name, checksum)
            for name, checksum in before
            if name not in files and any(Path(name).is_relative_to(folder) for folder in renew)
        }
        self._remove(stale)
        kept = {entry for entry in before - stale if entry[0] not in files}
        self._write_record(kept | written, scratch)

    def _require_replaceable(self, paths: Iterable[Path]) -> None:
        record = self._read_record()
        foreign = []
        for path in sorted(set(paths)):
            self._require_folder(path)
            if not (path.exists() or path.is_symlink()):
                continue
            if self._is_input(path):
                raise InputError(
                    f"{path} is an input of this command, and would be overwritten. Write elsewhere"
                )
            if not (path.is_file() or path.is_symlink()):
                raise InputError(f"{path} is in the way, and is not a file. Write elsewhere")
            if not (self.force or self._is_ours(path, record)):
                foreign.append(path)
        if foreign:
            others = f" (and {len(foreign) - 1} more)" if foreign[1:] else ""
            raise InputError(
                f"{foreign[0]}{others} would be replaced, and heatproof did not write it, or it "
                "was changed since. Choose another --out, or add --force to replace it"
            )

    def _require_folder(self, path: Path) -> None:
        """Raise InputError if a file stands where `path` needs a folder."""
        for parent in path.relative_to(self.folder).parents:
            if (self.folder / parent).is_file():
                raise InputError(
                    f"the file {self.folder / parent} is in the way of a folder. Move it, or "
                    "choose another --out"
                )

    def _is_input(self, path: Path) -> bool:
        inputs = [source for source in map(Path, self.inputs) if source.exists()]
        return path.exists() and any(map(path.samefile, inputs))

    def _is_ours(self, path: Path, record: set[tuple[str, str]]) -> bool:
        name = path.relative_to(self.folder).as_posix()
        if name == self.named:
            return True
        if name in dict(record):
            return (name, _checksum(path)) in record
        return not path.is_symlink() and self.recognise(path)

    def _remove(self, entries: Iterable[tuple[str, str]]) -> None:
        """Remove the files that are still as recorded, and the folders that this empties."""
        for name, checksum in entries:
            path = self.folder / name
            with suppress(OSError):
                inside = path.parent.resolve().is_relative_to(self.folder.resolve())
                if inside and _checksum(path) == checksum and not self._is_input(path):
                    path.unlink()
                    for parent in Path(name).parents[:-1]:
                        (self.folder / parent).rmdir()

    def _read_record(self) -> set[tuple[str, str]]:
        try:
            text = (self.folder / RECORD).read_text(encoding="utf-8", errors="replace")
        except FileNotFoundError:
            return set()
        lines = (line.partition("  ") for line in text.splitlines())
        return {(name, checksum) for checksum, _, name in lines}

    def _write_record(self, entries: set[tuple[str, str]], scratch: Path) -> None:
        if self.named is None:
            text = "".join(f"{checksum}  {name}\n" for name, checksum in sorted(entries))
            (scratch / RECORD).write_text(text, encoding="utf-8", errors="replace")
            (scratch / RECORD).replace(self.folder / RECORD)


def write_text(path: Path, text: str, inputs: Collection[str | PathLike[str]] = ()) -> None:
    """Write one file that the user named."""
    with Destination(path.parent, inputs=inputs, named=path.name).staged() as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8")


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _same(new: Path, old: Path) -> bool:
    return old.is_file() and new.is_file() and filecmp.cmp(new, old, shallow=False)


def _checksum(path: Path) -> str:
    if path.is_symlink():
        return hashlib.sha256(b"link to " + bytes(path.readlink())).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
