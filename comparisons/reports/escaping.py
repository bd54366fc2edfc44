"""Keeping text as text in formats that would otherwise run it or lay it out."""

import re
import unicodedata

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MARKDOWN_SPECIALS = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^#")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})

_LATEX = {
    **{special: "\\" + special for special in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    # A row that starts with [ or * would be read as an argument of the line break before it.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{digit: f"$_{value}$" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"$^{value}$" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"°": r"$^\circ$", "×": r"$\times$", "·": r"$\cdot$", "−": "$-$", "±": r"$\pm$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "∞": r"$\infty$", "√": r"$\surd$", "∂": r"$\partial$"},
    **{"…": r"\dots{}", "–": "--", "→": r"$\to$", "∫": r"$\int$", '"': "''", "λ": r"$\lambda$"},
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower()}$"
        for letter in "αβγδεζηθκμνξπρστφχψω"
    },
    **{letter: f"$\\{unicodedata.name(letter).split()[-1].title()}$" for letter in "ΓΔΘΣΦΨΩ"},
}


def for_spreadsheets(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not text.lstrip(" ").startswith(_FORMULA_STARTS):
        return text
    try:
        float(text)
    except ValueError:
        return "'" + text
    return text


def for_markdown(text: str) -> str:
    return _MARKDOWN_SPECIALS.sub(r"\\\g<0>", " ".join(text.split())).translate(_ENTITIES)


def for_latex(text: str) -> str:
    """Escape text for pdfLaTeX with no package. A letter that it lacks is given by its code."""
    return "".join(
        _LATEX.get(letter, letter if " " <= letter <= "~" else f"(U+{ord(letter):04X})")
        for letter in " ".join(text.split())
    )


def for_terminals(text: str) -> str:
    """Blank out the control characters, which could move the cursor or change the colours."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
