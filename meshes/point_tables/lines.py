"""What one line of a table is (a row, a remark or a time), and the cells that it has."""

import csv
import re

from problems.text import read_number
from problems.units import converted

MOST_LINES_ABOVE = 1000
BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",")
_COMMENT_MARKS = "#%!"
# A line that gives the time of the rows under it: "# t = 1.5", "Step 3, time: 2 min".
_TIME_LINE = r"""
    (?: [\ \t]*[#%!] .*? | [\ \t"]* (?i:(?:time.?)?step\W*\d+\W+ | at\ )? )
    (?i: (?<!cpu.) (?<!wall.) (?<!elapsed.) (?<!delta.) (?<!end.) (?<!final.) (?<!run.) )
    \b (?:t | (?i:time)) [\ \t]* (?:[=:] | (?<=[eE])\ ) [\ \t]*
    (?P<time>[-+]?[\d.,]*\d\.?(?:[eEdD][-+]?\d+)?) [\ \t]* (?P<unit>s|ms|min|h|d)?
    (?:[\ \t,;")]* | (?:sec\w*)? [\ \t,;)]* (?<=\W) [^\W\d]+\ ?[=:].* | sec\w*)
"""
_TIME = re.compile(rf"^{_TIME_LINE}$", re.M | re.X)
_NO_ROW = re.compile(
    rf"""
    ^ (?: [\ \t]* (?:
        [#%!] (?![A-Z/0]+[!?]|N/A) .*                   # a comment, which #N/A is not
        | ```.* | [|:+\ ]* [-=]{{3}} [-=|:+\ \t]*        # Markdown's fences, and rules
        | (?:@Loc|Minimum|Maximum|At\ Node|Total)\ [^a-z\n]*   # round an Abaqus report's rows
        | \(+[a-z][\w/]*\ ".* | \)                      # round those of a Fluent plot
    ) | {_TIME_LINE} ) $
    """,
    re.MULTILINE | re.VERBOSE,
)
_TECPLOT_NAMES = re.compile(r"^\s*VARIABLES\s*=", re.I)
# Between blanks, a label keeps its unit and its time: "T (K) @ t=0.5".
_LABEL = re.compile(
    r"""
    "[^"]*" |
    (?:Node|Element)\ (?:Label|Number)\b |
    (?:[XYZ]\ Location | [^\s\[(]+) (?:\ ?\[[^\]]*\] | \ ?\((?:[^()]|\([^()]*\))*\))? [^\s\[(]*
    (?:\ @\ (?:\d+:\ )?\w+=\S+(?:\ (?:s|ms|min|h|d)(?!\S))?(?:(?<=,)\ \w+=\S+)*)?
    """,
    re.VERBOSE,
)


def first_lines(text: str) -> list[str]:
    """Return the lines among which the table has to begin."""
    return text[: 10**7].split("\n", MOST_LINES_ABOVE)[:MOST_LINES_ABOVE]


def is_row(line: str) -> bool:
    """Return whether a line is a header or has values, and is not empty or a remark."""
    return bool(line.strip(' \t,;|"')) and not _NO_ROW.match(line)


def without_remarks(text: str) -> str:
    """Empty the lines that are no rows. The others keep their numbers."""
    return _NO_ROW.sub("", text)


def delimiter_of(row: str) -> str:
    """Return what separates the cells in a row of numbers."""
    delimiter = next((mark for mark in DELIMITERS if mark in row.strip()), BLANKS)
    # Blanks between the numbers show that a comma is a decimal mark.
    return (
        BLANKS
        if delimiter == "," and '"' not in row and re.search(r"\d +[-+\d]", row)
        else delimiter
    )


def cells_of(line: str, delimiter: str) -> list[str]:
    """Split a row, and strip each cell of its blanks and quotes."""
    if delimiter == BLANKS:
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def header_cells(line: str, delimiter: str) -> list[str]:
    """Split a header, which may be a comment."""
    header = _TECPLOT_NAMES.sub("", line.strip(" ").lstrip(_COMMENT_MARKS))
    if delimiter == BLANKS:
        return [label.strip('"') for label in _LABEL.findall(header)]
    return cells_of(header, delimiter)


def stated_times(text: str) -> dict[int, float]:
    """Return the times that lines such as "# t = 1.5" give to the rows below, by line number."""
    times, line, position = {}, 1, 0
    for found in _TIME.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        if (time := read_number(found["time"])) is not None:
            times[line] = converted(time, found["unit"], "s") if found["unit"] else time
    return times
