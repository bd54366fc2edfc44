"""Text and numbers as people save and type them."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from pathlib import Path

from problems.errors import InputError

_MEGABYTE = 10**6
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN_FORMS = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{MINUS SIGN}": "-",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{THIN SPACE}": " ",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{BYTE ORDER MARK}": "",
    "\x1a": "",  # the end-of-file mark of DOS
}
_FULL_WIDTH = re.compile("[\uff01-\uff5e]+")

# Fortran writes 1.5D+02, and drops the letter from an exponent of three digits: 1.5-102.
_FORTRAN = re.compile(r"([-+]?[\d.]+)[dq]([-+]?\d+)|([-+]?\d*\.\d+)([-+]\d{3})", re.I)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
# Accountants write a negative number as (1.5) or 1.5-.
_ACCOUNTED = re.compile(r"\((\d*\.\d+)\)|(\d*\.\d+)-")
_THOUSAND_OR_DECIMAL = re.compile(r"\s*[-+]?[1-9]\d{0,2}([.,])\d{3}\s*")


_FILES_READ: ContextVar[list[Path]] = ContextVar("files read")


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Collect the paths that `read_bytes` is given in this block, so that none is overwritten."""
    token = _FILES_READ.set([])
    try:
        yield _FILES_READ.get()
    finally:
        _FILES_READ.reset(token)


def read_bytes(path: Path, kind: str, most_megabytes: int) -> bytes:
    """Return the contents of a file or a pipe. A file that is too large is refused unread."""
    _FILES_READ.get([]).append(path.absolute())
    limit = most_megabytes * _MEGABYTE
    try:
        with path.open("rb") as file:
            # Read in parts, because one read would set aside memory for the whole limit.
            parts = islice(iter(partial(file.read, _MEGABYTE), b""), most_megabytes + 1)
            data = b"".join(parts) if path.stat().st_size <= limit else None
    except OSError as error:
        raise InputError(f"cannot read the {kind} {path}: {error.strerror}") from error
    if data is None or len(data) > limit:
        raise InputError(f"{path} is too large: a {kind} may have up to {most_megabytes} MB")
    return data


def decode(data: bytes, path: Path) -> str:
    """Return the text, with plain line ends, spaces and minus signs, whatever its encoding."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # Numbers, and the signs ° and µ, are the same in the Windows code pages.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file, or is damaged: save it again as UTF-8 text")
    for fancy, plain in _PLAIN_FORMS.items():
        text = text.replace(fancy, plain)
    if text.isascii():
        return text
    return _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:1000:2].count(0), data[1:1000:2].count(0)
    if max(even, odd) > len(data[:1000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_number(text: str) -> float | None:
    """Return the value of 1.5, 1,5, 1.5D+00 or 1 234,5, and None if the text is no number.

    A lone comma is taken as a decimal mark: ask `may_be_thousands` where it could be otherwise.
    """
    plain = text.replace(",", ".")
    try:
        return float(plain)
    except ValueError:
        pass
    if grouped := _GROUPED.fullmatch(text.strip()):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if fortran := _FORTRAN.fullmatch(plain.strip()):
        return read_number("e".join(filter(None, fortran.groups())))
    if negative := _ACCOUNTED.fullmatch(plain.strip()):
        return -float(negative[1] or negative[2])
    return None


def may_be_thousands(text: str, mark: str = ",") -> bool:
    """Return whether the mark could as well group digits as begin the decimals, as in 1,250."""
    match = _THOUSAND_OR_DECIMAL.fullmatch(text)
    return match is not None and match[1] == mark


def ambiguous_number(text: str) -> str:
    """Return the two readings of a number that `may_be_thousands`, for a message."""
    whole, decimals = re.split("[.,]", text.strip())
    return f"'{text.strip()}' could be {whole}{decimals} or {whole}.{decimals}"
