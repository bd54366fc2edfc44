"""The folder in which a sweep keeps its results as they arrive.

sweep.json says what the sweep is. points.jsonl has a line for each finished point. Every later
release has to read format 1.
"""

import json
import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from comparisons.commands.sweep.plan import Point, SweepPlan
from comparisons.commands.sweep.point import Row
from comparisons.runtime.files import Destination, write_text
from problems.errors import InputError, warn
from problems.problem import Problem

FORMAT = 1


class Journal:
    def __init__(self, destination: Destination, plan: SweepPlan) -> None:
        """Start a new sweep in the folder, or make sure that the one there is this one."""
        self._folder = folder = destination.folder
        self._lines, manifest = folder / "points.jsonl", folder / "sweep.json"
        stored, wanted = _read_manifest(manifest), _manifest_of(plan)
        if stored is not None:
            self._require_same(stored, wanted, plan)
            return
        if (folder / "report.html").exists() and not destination.force:
            raise self._refusal("holds other results")
        destination.reserve(manifest.name, self._lines.name)
        self._lines.unlink(missing_ok=True)
        write_text(manifest, json.dumps(wanted, indent=2) + "\n")

    def finished(self) -> dict[Point, list[Row]]:
        """Return the saved points. A line that a crash cut short is skipped, and done again."""
        points = {}
        for line in self._lines.read_bytes().splitlines() if self._lines.exists() else ():
            try:
                entry = json.loads(line)
                points[tuple(entry["point"])] = [dict(row) for row in entry["rows"]]
            except (ValueError, KeyError, TypeError):
                continue
        return points

    def add(self, point: Point, rows: list[Row]) -> None:
        line = json.dumps({"point": point, "rows": rows}).encode() + b"\n"
        try:
            with self._lines.open("a+b", buffering=0) as file:
                file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
                torn = file.read(1) not in (b"", b"\n")
                # A single write, so that Ctrl-C cannot leave half a line.
                file.write(b"\n" * torn + line)
        except OSError as error:
            raise InputError(
                f"cannot write to {self._lines}: {error.strerror}. Mend that, and run again"
            ) from error

    def _require_same(
        self, stored: Mapping[str, Any], wanted: Mapping[str, Any], plan: SweepPlan
    ) -> None:
        if stored["format"] != FORMAT:
            raise self._refusal("holds a sweep in a format that this heatproof does not know")
        for key in ("case", "vary", "methods", "terms"):
            if stored.get(key) != wanted[key]:
                raise self._refusal(f"holds a different sweep: its '{key}' differs")
        # A parameter that a later release adds had its default in the stored sweep.
        before = _as_json(plan.task.case.problem()) | stored.get("parameters", {})
        for name, value in wanted["parameters"].items():
            if before[name] != value:
                raise self._refusal(f"holds a different sweep: its {name} differs")
        if stored.get("heatproof") != wanted["heatproof"]:
            warn(f"the points already in {self._folder} are from another version of heatproof")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"the folder {self._folder} {reason}. Give another folder with --out")


def _read_manifest(path: Path) -> dict[str, Any] | None:
    """Return the stored description of a sweep, or None if the file is missing or is not ours."""
    try:
        manifest = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return manifest if {"format", "heatproof"} <= manifest.keys() else None


def _manifest_of(plan: SweepPlan) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "heatproof": version("heatproof"),
        "case": plan.task.case.name,
        "parameters": _as_json(plan.example.problem),
        "vary": [[name, values] for name, values in plan.axes.items()],
        "methods": [method.name for method in plan.task.methods],
        "terms": plan.task.terms,
    }


def _as_json(problem: Problem) -> dict[str, Any]:
    def refuse(value: object) -> None:
        raise InputError(
            f"a sweep that is saved must be recognised again, and {value!r} cannot be: give it as "
            "a formula, or leave out `out`"
        )

    return dict(json.loads(json.dumps(problem.model_dump(), default=refuse)))
