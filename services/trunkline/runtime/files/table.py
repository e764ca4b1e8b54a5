"""Rows of cells, in text that an editor or a spreadsheet saved or is to open."""

import csv
import re
from collections.abc import Iterable, Iterator

from trunkline.runtime.errors import InputError

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_OPEN_CELL = re.compile(r'(?:^|\t)(")(?:[^"\t]|"")*+$')
_WHOLE_CELL = re.compile(r'"(?:[^"\t]|"")*+"(?=[\t\n]|$)')
_MAX_CELL_LINES = 20
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)


def declared_delimiter(text: str) -> str | None:
    """The delimiter in the `sep=;` line that Excel reads and some exporters write."""
    hint = _SEPARATOR_HINT.match(text)
    return hint[1] if hint else None


def rows(text: str, name: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with its line number. Cells are trimmed."""
    lines = text.split("\n")
    if declared_delimiter(text):
        lines[0] = ""
    for number, cells in _tabbed(lines) if delimiter == "\t" else _csv(lines, name, delimiter):
        if any(cells):
            yield number, cells


def line(cells: Iterable[object]) -> str:
    """A row with tabs, which `rows` reads back, and a spreadsheet does not take for a formula."""

    def written(cell: object) -> str:
        text = " ".join(str(cell).split())
        text = f" {text}" if text.startswith(("=", "+", "-", "@")) else text
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    return "\t".join(map(written, cells)) + "\n"


def _tabbed(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    # Quotes count only around a whole cell: a transcript may well open with one.
    following = 0
    for index, line in enumerate(lines):
        if index < following:
            continue
        if '"' in line and (opened := _OPEN_CELL.search(line)):
            ahead = "\n".join(lines[index : index + _MAX_CELL_LINES])
            if whole := _WHOLE_CELL.match(ahead, opened.start(1)):
                following = index + whole[0].count("\n") + 1
                line = " ".join(lines[index:following])
        cells = [cell.strip() for cell in line.split("\t")]
        if '"' in line:
            cells = [_unquoted(cell) for cell in cells]
        yield index + 1, cells


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell)
    return quoted[1].replace('""', '"').strip() if quoted else cell


def _csv(lines: list[str], name: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        (line.rstrip() + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for cells in reader:
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}:{number}: {error}. Put quotes around a whole cell, and double those inside it."
        ) from None
