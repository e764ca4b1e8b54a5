"""The transcription sheet: a manifest whose `text` a person fills in, on a page or by other means.

Whatever else the person has put in it, such as a column of notes, is kept.
"""

import contextlib
import fcntl
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from trunkline.corpus import manifest
from trunkline.runtime.errors import InputError, NotFoundError
from trunkline.runtime.files import table
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.textfile import read_text

FILE = "transcripts.tsv"
DEV, TRAIN = "dev", "train"
"""The values of the column `set`."""
MAX_CHARACTERS = 1000

Row = Mapping[str, str]


def is_skipped(text: str) -> bool:
    return "[skip]" in text.lower()


class _Cells:
    def __init__(self, sheet: Path) -> None:
        self._sheet = sheet
        text = read_text(sheet, manifest.MAX_BYTES)
        delimiter, header_line, self.columns = manifest.find_header(text, str(sheet))
        if "text" not in self.columns or "source" in self.columns:
            raise InputError(
                f"{sheet}:{header_line}: is not a transcription sheet. Name the {FILE} that "
                "`trunkline adapt` wrote."
            )
        numbered = list(table.rows(text, str(sheet), delimiter))
        self._above = [cells for line, cells in numbered if line < header_line]
        self.rows = [cells for line, cells in numbered if line > header_line]

    def named(self, cells: list[str]) -> Row:
        return dict(zip(self.columns, cells, strict=False))

    def put(self, cells: list[str], column: str, value: str) -> None:
        if column not in self.columns:
            self.columns += [""] * (max(map(len, self.rows)) - len(self.columns)) + [column]
        cells += [""] * (len(self.columns) - len(cells))
        cells[self.columns.index(column)] = value

    def write(self) -> None:
        """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
        lines = map(table.line, [*self._above, self.columns, *self.rows])
        write_files(self._sheet.parent, {self._sheet.name: "".join(lines).encode("utf-8-sig")})


def read_rows(sheet: Path) -> list[Row]:
    """Each recording's cells, by column. A row may lack its last ones."""
    cells = _Cells(sheet)
    rows = map(cells.named, cells.rows)
    return [row for row in rows if row.get("path") and not row["path"].startswith("#")]


def audio_path(sheet: Path, row: Row) -> Path:
    return sheet.parent / row["path"].replace("\\", "/")


def add_rows(sheet: Path, rows: Sequence[Row]) -> None:
    with _locked(sheet):
        if not sheet.exists():
            write_files(sheet.parent, {sheet.name: table.line(rows[0]).encode()})
        cells = _Cells(sheet)
        for row in rows:
            cells.rows.append([])
            for column, value in row.items():
                cells.put(cells.rows[-1], column, value)
        cells.write()


def save_text(sheet: Path, path: str, text: str) -> str:
    """For the row with this `path`. Returns the text as it is kept."""
    text = " ".join(text.split())
    if len(text) > MAX_CHARACTERS or not text.replace("\u200c", "").isprintable():
        raise InputError(
            f"A transcript must be printable, and at most {MAX_CHARACTERS} characters."
        )
    with _locked(sheet):
        cells = _Cells(sheet)
        rows = [row for row in cells.rows if cells.named(row).get("path") == path]
        if not rows:
            raise NotFoundError("That recording is no longer on the sheet. Reload the page.")
        for row in rows:
            cells.put(row, "text", text)
        cells.write()
    return text


@contextlib.contextmanager
def _locked(sheet: Path) -> Iterator[None]:
    """The lock is on the folder, since each write replaces the file."""
    try:
        folder = os.open(sheet.parent, os.O_RDONLY)
    except OSError as error:
        raise InputError(f"{sheet}: cannot be written: {error.strerror}.") from None
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)
