"""Long text lists of labels, which are read several times faster than numbers in general."""

import re
from collections.abc import Iterator

import numpy as np

from meshes.results.formats.records import numbers_in
from problems.arrays import Array

_BYTES_AT_ONCE = 2**17  # so that the work stays in the processor's cache
_WORD = 8  # bytes
_SEPARATORS = b" \n\r()"
_SPACE = re.compile(rb"\s")
_BRACKETS_TO_SPACES = bytes.maketrans(b"()", b"  ")


def labels_in(text: bytes, start: int, end: int) -> tuple[Array, Array]:
    """Return the integers in a part of a text, and how many precede each closing bracket."""
    labels, closings, count = [np.zeros(0, np.int32)], [np.zeros(0, int)], 0
    for piece in _pieces(text, start, end):
        characters = np.frombuffer(piece, np.uint8)
        is_digit = characters - ord("0") < 10
        bounds = np.flatnonzero(is_digit[1:] != is_digit[:-1])
        before, lengths = bounds[::2], bounds[1::2] - bounds[::2]
        separators = sum(np.count_nonzero(characters == each) for each in _SEPARATORS)
        if separators + lengths.sum() == len(piece) and lengths.max(initial=0) <= _WORD:
            labels.append(_decimals(piece, before + 1, lengths))
        else:
            labels.append(numbers_in(piece.translate(_BRACKETS_TO_SPACES), int))
        closings.append(count + before.searchsorted(np.flatnonzero(characters == ord(")")) - 1))
        count += len(labels[-1])
    return np.concatenate(labels), np.concatenate(closings)


def _pieces(text: bytes, start: int, end: int) -> Iterator[bytes]:
    """Yield pieces that split no number, with a space before and a word of spaces after."""
    while start < end:
        space = _SPACE.search(text, start + _BYTES_AT_ONCE, end)
        stop = space.start() if space else end
        yield b"".join([b" ", text[start:stop], b" " * _WORD])
        start = stop


def _decimals(text: bytes, starts: Array, lengths: Array) -> Array:
    """Return the values of runs of up to eight digits, each worked on as one 64-bit word.

    The method is from D. Lemire, "Number parsing at a gigabyte per second", 2021.
    """
    words = np.ndarray(len(text) - _WORD + 1, "<u8", text, strides=(1,)).take(starts)
    words <<= (8 * (_WORD - lengths)).view(np.uint64)  # drops what follows the digits
    # Neighbouring digits are joined into pairs, the pairs into fours, and those into one number.
    for digits, mask in (1, 0x0F0F0F0F0F0F0F0F), (2, 0x00FF00FF00FF00FF), (4, 0x0000FFFF0000FFFF):
        words &= mask
        words *= (10**digits << 8 * digits) + 1
        words >>= 8 * digits
    return words.astype(np.int32)
