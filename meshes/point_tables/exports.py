"""Programs' exports that wrap their table in other text, reduced to the table alone."""

import re

from problems.errors import InputError, warn

_HEAD = 20_000  # the characters in which a format is recognised
# Exports that only look like tables, by a line that they have.
_LOOKALIKES = {
    r"% *(Coordinates|Grid)[\s,]*$": "COMSOL wrote it in sections. Export it as a Spreadsheet",
    r"# *Probe \d+ \(": "OpenFOAM's probes have no columns of coordinates. Give the case's folder",
    r"Probe Values Report": "it is an Abaqus probe report. Write a field report of COORD and NT11",
}
_NUMBERS = re.compile(r"\s*\d+(\s+(?:[-+]?\.?\d\S*|NaN|NoValue))+\s*")


def plain_table(text: str) -> str:
    """Return the text with only its table left. The rows keep their line numbers."""
    head = text[:_HEAD]
    for mark, message in _LOOKALIKES.items():
        if re.search(f"^{mark}", head, re.MULTILINE):
            raise InputError(message)
    if re.search(r"^Field Output Report\b", head, re.MULTILINE):
        return _abaqus_report(text)
    if re.search(r"^\[Data\]", head, re.MULTILINE):
        return _cfd_post_export(text)
    if re.search(r"^% [XR]\n[-+\d]", head, re.MULTILINE):
        return _comsol_point(text)
    return text


def _abaqus_report(text: str) -> str:
    """Keep the headers and rows of all parts, and the times if there are several frames."""
    lines = text.split("\n")
    headers = {number for number, line in enumerate(lines[1:]) if "@Loc" in line}
    if not headers:
        return text
    if len({tuple(lines[number].split()) for number in headers}) > 1:
        raise InputError("its tables have different columns. Report only COORD and NT11")
    if len(set(re.findall(r"^\s*Step: (.*)", text, re.MULTILINE))) > 1:
        raise InputError("it has several steps, and Step Time starts anew in each. Report one step")
    step_time = re.compile(r"Step Time\s*=\s*(\S+)")
    times = set(step_time.findall(text))
    if len(times) > 1:
        warn("each frame's Step Time is taken as its time, which is right only in the first step")
    elif times:
        warn(f"Step Time = {min(times)} need not be the total time, so only --time gives the time")

    first_header = min(headers)

    def kept(number: int, line: str) -> str:
        if len(times) > 1 and (time := step_time.search(line)):
            return f"# t = {time[1]}"
        return line if number == first_header or _NUMBERS.fullmatch(line) else ""

    return "\n".join(kept(number, line) for number, line in enumerate(lines))


def _cfd_post_export(text: str) -> str:
    """Keep the sections [Data], and empty the others, such as [Name] and [Faces]."""
    sections = re.split(r"^(?=\[[\w ]+\][ ,]*$)", text, flags=re.MULTILINE)
    return "".join(
        section.removeprefix("[Data]")
        if section.startswith("[Data]")
        else "\n" * section.count("\n")
        for section in sections
    )


def _comsol_point(text: str) -> str:
    """Turn COMSOL's export of a point, with each value under its own name, into one row."""
    pair = re.compile(r"^% (.+)\n([-+\dN].*)\n?", re.MULTILINE)
    names, values = zip(*pair.findall(text), strict=True)
    return pair.sub("", text) + "\t".join(names) + "\n" + "\t".join(values)
