"""Manifests: tables that list recordings with what was said in them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trunkline.runtime.errors import InputError
from trunkline.runtime.files import table
from trunkline.runtime.files.textfile import read_text

FORMAT_VERSION = 1
MANIFEST_FILE = "manifest.tsv"
"""What the utterance log calls each of its own."""
MAX_BYTES = 256 * 2**20
AUTOMATIC = "recognizer"
"""The `source` of a text that nobody has checked."""
_HEADER_SEARCH_LINES = 20


@dataclass(frozen=True)
class Entry:
    path: Path
    speaker: str
    text: str
    slots: dict[str, Any] | None
    place: str
    """`file:line`, for messages."""
    state: str = ""
    """The dialog state in which it was said, if the manifest has that column."""
    grammar: Path | None = None
    """What was active, as the utterance log keeps it."""
    is_automatic: bool = False
    """The text is a recognizer's, which nobody has checked."""


def read_manifest(path: Path) -> list[Entry]:
    text = read_text(path, MAX_BYTES)
    delimiter, header_line, columns = find_header(text, str(path))
    entries = []
    for line, cells in table.rows(text, str(path), delimiter):
        if line <= header_line or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        place = f"{path}:{line}"
        if any(cells[len(columns) :]):
            raise InputError(
                f"{place}: has {len(cells)} cells, but the header names {len(columns)}. "
                f"Put quotes around a cell that holds {delimiter!r}."
            )
        entries.append(_entry(dict(zip(columns, cells, strict=False)), path.parent, place))
    if not entries:
        raise InputError(f"{path}: lists no recordings below its header.")
    return entries


def find_header(text: str, name: str) -> tuple[str, int, list[str]]:
    """The delimiter, the header's line, and its columns in lower case."""
    for number, line in enumerate(text.split("\n", _HEADER_SEARCH_LINES)[:-1] or [text], 1):
        for delimiter in "\t,;|":
            columns = [cell.strip().strip('"').strip().lower() for cell in line.split(delimiter)]
            if "path" in columns and ("text" in columns or "slots" in columns):
                for column in ("path", "speaker", "text", "slots", "state", "grammar", "source"):
                    if columns.count(column) > 1:
                        raise InputError(f'{name}:{number}: the column "{column}" is there twice.')
                return delimiter, number, columns
    raise InputError(
        f'{name}:1: no header found. The first row must name the columns "path" and "text" '
        '(or "slots"), with tabs or commas between them.'
    )


def _entry(row: dict[str, str], folder: Path, place: str) -> Entry:
    if row.get("version", "").removesuffix(".0") not in ("", str(FORMAT_VERSION)):
        raise InputError(
            f'{place}: manifest version "{row["version"]}" is unknown. Upgrade Trunkline.'
        )
    if not row.get("path"):
        raise InputError(f'{place}: the "path" cell is empty.')
    slots = None
    if row.get("slots"):
        try:
            slots = json.loads(row["slots"])
        except (ValueError, RecursionError) as error:
            raise InputError(f'{place}: "slots" is not valid JSON: {error}.') from None
        if not isinstance(slots, dict):
            raise InputError(
                f'{place}: "slots" must be a JSON object, such as {{"size": "large"}}.'
            )
    path = folder / row["path"].replace("\\", "/")
    text, speaker = (" ".join(row.get(column, "").split()) for column in ("text", "speaker"))
    grammar = row.get("grammar", "").replace("\\", "/")
    return Entry(
        *(path, speaker, text, slots, place, row.get("state", "").lower()),
        grammar=folder / grammar if grammar.lower().endswith(".json") else None,
        is_automatic=row.get("source", "").lower() == AUTOMATIC,
    )
