"""Users' names and figures as LaTeX, and about how wide they are when set."""

import re
import unicodedata

_LETTER_NAMES = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
_SPECIAL = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # Braces keep these from joining a ligature, or being read as an option of the \\ before them.
    **{character: f"{{{character}}}" for character in "[]*-'"},
    **{letter: f"\\{name}{{}}" for letter, name in _LETTER_NAMES.items()},
    "×": r"$\times$",
    "±": r"$\pm$",
    "–": "--",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_FONT_POINTS = 8
_EMS = {
    character: ems
    for characters, ems in ((" .,", 0.25), ("ijltfrI:;()[]-'/!", 0.34), ("mw", 0.78), ("MW%&@", 0.95), ("±", 0.65))
    for character in characters
}
"""In Times, rounded up. The other small letters and the digits have half an em."""


def escaped(text: str) -> str:
    """Text that pdfLaTeX prints as it is, with any font encoding. A letter that it lacks is given by its number."""
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _letter(character: str) -> str:
    if character in _SPECIAL or " " <= character <= "~":
        return _SPECIAL.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if greek := re.fullmatch(r"GREEK SMALL LETTER (?!OMICRON)([A-Z]+)", unicodedata.name(character, "")):
        return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def points(text: str) -> float:
    """Its width in the tables' font."""
    return _FONT_POINTS * sum(map(_ems, unicodedata.normalize("NFC", text)))


def _ems(character: str) -> float:
    if "U+" in (letter := _letter(character)):
        return 0.56 * len(letter)
    return _EMS.get(character, 0.5 if character.isascii() and (character.islower() or character.isdigit()) else 0.8)


def wrapped(text: str, most_points: float) -> list[str]:
    """Lines of plain text. They end at a space or punctuation where they can."""
    lines = [""]
    for word in re.split(r"(?<=[ ,_/-])|(?=\[)", unicodedata.normalize("NFC", text)):
        if points(lines[-1] + word.rstrip()) > most_points >= points(word.rstrip()):
            lines.append("")
        for character in word:
            if character != " " and lines[-1] and points(lines[-1] + character) > most_points:
                lines.append("")
            lines[-1] += character
    return [line.strip() for line in lines]


def stacked(lines: list[str], anchor: str, side: str) -> str:
    joined = "\\\\".join(map(escaped, lines))
    return joined if len(lines) == 1 else f"\\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{joined}\\end{{tabular}}"


def figure(text: str) -> str:
    return (
        text.replace("<=", r"$\le$")
        .replace("<", "$<$")
        .replace(">", "$>$")
        .replace("-", "$-$")
        .replace(" ± ", r"\,$\pm$\,")
    )


def superscript(marks: str) -> str:
    return f"$^{{\\mathrm{{{marks}}}}}$" if marks else ""
