"""The tables for a paper. They need the package booktabs and nothing else."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import starmap
from pathlib import Path

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.shown_tables import (
    Best,
    MethodHeading,
    Table,
    comparison_table,
    gap_table,
    instance_table,
    summary_table,
)
from rwa_bench.instances.formats.text import write_text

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
_LINES_A_PAGE = 36
"""A tabular cannot run over a page, so a long table is several."""
_METHODS_ABREAST = 6
_LETTERS_OF_A_NAME, _LETTERS_OF_A_HEADING = 16, 11
"""A longer name is wrapped, so that the table fits the text's width."""


def write_latex(folder: Path, tables: Tables) -> None:
    write_text(folder / "summary.tex", rendered(summary_table(tables, "paper")))
    write_text(folder / "gaps.tex", rendered(gap_table(tables, "paper")))
    write_text(folder / "comparison.tex", rendered(comparison_table(tables)))
    write_text(folder / "instances.tex", rendered(instance_table(tables)))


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


def _name(text: str, most: int) -> str:
    """On several lines if it is long. They end at a space or punctuation where they can."""
    lines, used = [""], 0.0
    for word in re.split(r"(?<=[ ,_-])|(?=\[)", unicodedata.normalize("NFC", text)):
        if used + sum(map(_breadth, word)) > most >= sum(map(_breadth, word)):
            lines, used = [*lines, ""], 0.0
        for character in word:
            if used + _breadth(character) > most:
                lines, used = [*lines, ""], 0.0
            lines[-1], used = lines[-1] + _letter(character), used + _breadth(character)
    joined = "\\\\".join(lines)
    return joined if len(lines) == 1 else f"\\begin{{tabular}}[t]{{@{{}}l@{{}}}}{joined}\\end{{tabular}}"


def _breadth(character: str) -> float:
    """In mean letters."""
    return len("[U+0000]") if "U+" in _letter(character) else 1.5 if character.isupper() or character in "mw%&" else 1


def _figure(text: str) -> str:
    return (
        text.replace("<=", r"$\le$")
        .replace("<", "$<$")
        .replace("-", "$-$")
        .replace("*", "$^*$")
        .replace(" ± ", r"\,$\pm$\,")
    )


def rendered(table: Table) -> str:
    """More methods than fit side by side go on in a further block."""
    methods = [heading for heading in table.headings if isinstance(heading, MethodHeading)]
    others, count = table.headings[: len(table.headings) - len(methods)], -(-len(methods) // _METHODS_ABREAST)
    shares = [methods[len(methods) * k // count : len(methods) * (k + 1) // count] for k in range(count)] or [[]]
    blocks = [block for share in shares for block in _blocks(table, [*others, *share])]
    return _document(blocks, list(filter(None, [table.explanation, *table.notes])))


def _blocks(table: Table, shown: list[str]) -> list[str]:
    def cell(heading: str, text: str) -> str:
        if heading in table.text_headings:
            return _name(text, _LETTERS_OF_A_NAME)
        return f"\\textbf{{{_figure(text)}}}" if isinstance(text, Best) else _figure(text)

    pages: list[list[list[list[str]]]] = [[]]
    for group in table.groups:
        rows = [[""] * len(group.facts) + [cell(heading, row[heading]) for heading in shown] for row in group.rows]
        for part in _pages(rows):
            part[0][: len(group.facts)] = starmap(cell, group.facts.items())
            if pages[-1] and sum(_lines(row) for rows in (*pages[-1], part) for row in rows) > _LINES_A_PAGE:
                pages.append([])
            pages[-1].append(part)
    headings = [*table.fact_headings, *shown]
    columns = "".join("l" if heading in table.text_headings else "r" for heading in headings)
    return [_tabular(columns, list(map(_heading, headings)), page) for page in pages if page]


def _heading(text: str) -> str:
    """On two lines if it is wider than its figures would be."""
    if isinstance(text, MethodHeading):
        return _name(text.removesuffix(" "), _LETTERS_OF_A_HEADING).replace("[t]{@{}l", "[b]{@{}r")
    first, _, last = text.rpartition(" ")
    if len(text) <= 8 or not first:
        return escaped(text)
    if len(last) == 1:  # a unit stays with its word
        first, _, last = text.partition(" ")
    return f"\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{escaped(first)}\\\\{escaped(last)}\\end{{tabular}}"


def _lines(row: list[str]) -> int:
    return 1 + max(cell.count("\\\\") for cell in row)


def _pages(rows: list[list[str]]) -> Iterator[list[list[str]]]:
    page: list[list[str]] = []
    for row in rows:
        if page and sum(map(_lines, [*page, row])) > _LINES_A_PAGE:
            yield page
            page = []
        page.append(row)
    yield page


def _tabular(columns: str, headings: list[str], groups: list[list[list[str]]]) -> str:
    body = "\\midrule\n".join("".join(f"{' & '.join(row)} \\\\\n" for row in rows) for rows in groups)
    head = f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}\n\\toprule\n{' & '.join(headings)} \\\\\n\\midrule\n"
    return f"\\noindent{head}{body}\\bottomrule\n\\end{{tabular}}\n"


def _document(blocks: list[str], notes: list[str]) -> str:
    """No float and no caption, so that it can be put into the paper's own."""
    start = "% Made by rwa-bench. It needs \\usepackage{booktabs}.\n{\\footnotesize\\setlength{\\tabcolsep}{3pt}\n"
    note = f"\\par\\smallskip\\noindent{{\\raggedright {escaped(' '.join(notes))}\\par}}\n" if notes else ""
    return start + "\\par\\medskip\n".join(blocks) + note + "\\par}\n"
