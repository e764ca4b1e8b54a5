"""Phrase lists: a phrase a row, with an optional value and an optional weight."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.limits import MAX_PHRASES
from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.spellings import in_full
from trunkline.language.lexicon import spoken
from trunkline.runtime.errors import GrammarError, InputError, shown
from trunkline.runtime.files import table

SUFFIXES = (".txt", ".csv", ".tsv", ".list")
_COLUMNS = ("phrase", "value", "weight")
_OTHER_NAMES = {"name": "phrase", "text": "phrase", "id": "value", "code": "value"}
_HEADER_SEARCH_ROWS = 5
_OTHER_WORDING_SHARE = 0.3


class Phrase(NamedTuple):
    text: str
    value: str | None
    weight: float
    line: int


def phrase_document(phrases: Iterable[Phrase], name: str, problems: Problems) -> doc.Document:
    """An empty list is allowed, since a caller may have no payees; it never matches."""
    document = doc.Document(name, "list", problems, tag_format=doc.LITERAL_TAGS)
    choice = doc.Choice([], [])
    for text, value, weight, line in phrases:
        if not any(map(str.isalnum, text)) and text.strip() not in ("#", "*"):
            document.error(
                line, f"the phrase {shown(text)} has no words. Fill it in, or remove it."
            )
        for way in (text, *_other_wordings(text)):
            items: list[doc.Expansion] = [doc.Token(word, line) for word in way.split()]
            if value is not None or way != text:
                items.append(doc.Tag(text if value is None else value, line))
            choice.items.append(doc.series(items))
            choice.weights.append(weight if way == text else weight * _OTHER_WORDING_SHARE)
    document.root = re.sub(r"\W", "_", PurePosixPath(name).stem) or "phrases"
    document.rules[document.root] = doc.Rule(document.root, choice, True, 1)
    return document


def _other_wordings(text: str) -> list[str]:
    """Those that reading each word by itself does not give: "N Elm Ct" as "north Elm court"."""
    words = text.split()
    found = [" ".join(words[1:])] if len(words) > 1 and words[0] == "The" else []
    for way in in_full(text):
        pairs = zip(words, way.split(), strict=True)
        if any(old != new and (new,) not in spoken.readings(old, ()) for old, new in pairs):
            found.append(way)
    return found


def check_count(count: int, name: str) -> None:
    if count > MAX_PHRASES:
        raise GrammarError(f"{name}: has more than the limit of {MAX_PHRASES:,} phrases. Split it.")


def read_phrase_list(text: str, name: str, problems: Problems) -> doc.Document:
    if text.count("\n") > MAX_PHRASES:
        check_count(sum(1 for line in text.split("\n") if line.strip(" \t,;")) - 1, name)
    try:
        return phrase_document(read_phrases(text, name, problems), name, problems)
    except InputError as error:
        raise GrammarError(str(error)) from None


def read_phrases(text: str, name: str, problems: Problems) -> Iterator[Phrase]:
    delimiter = _delimiter(text, name)
    rows = [row for row in table.rows(text, name, delimiter) if not _is_comment(row[1])]
    columns, has_header = list(_COLUMNS), False
    for number, (line, cells) in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        names = [_OTHER_NAMES.get(cell.lower(), cell.lower()) for cell in cells]
        known = set(names) & set(_COLUMNS)
        if len(known) > 1 or (number == 0 and "phrase" in map(str.lower, cells)):
            if "phrase" not in known:
                problems.stop(name, line, 'the header has no "phrase" column. Add one.')
            columns, has_header, rows = names, True, rows[number + 1 :]
            break
    at = columns.index("weight") if "weight" in columns else len(columns)
    has_decimal_commas = any("," in "".join(cells[at : at + 1]) for _, cells in rows)
    for line, cells in rows:
        if any(cells[len(columns) :]):
            expected = "the header names" if has_header else "a phrase, a value and a weight are"
            problems.add(
                name,
                line,
                f"there are {len(cells)} cells, and {expected} {len(columns)}. "
                f"Put quotes around a cell that holds {delimiter!r}.",
            )
        row = dict(zip(columns, cells, strict=False))
        weight = _weight(row.get("weight", ""), has_decimal_commas, name, line, problems)
        yield Phrase(row.get("phrase", ""), row.get("value") or None, weight, line)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("# ") and not any(cells[1:])


def _delimiter(text: str, name: str) -> str:
    """Only a `.csv` file is expected to have anything but tabs, so others must show it plainly."""
    if declared := table.declared_delimiter(text):
        return declared
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in text.split("\n", 200)[:200]]
    if not name.lower().endswith(".csv"):
        filled = [line for line in lines if line.strip(" ,;") and not line.startswith("# ")]
        plain = (m for m in ";," if all(re.search(rf"^[^\t]*[^\d\s]{m}\S", row) for row in filled))
        return next(plain, "\t")
    uses = {mark: sum(mark in line.rstrip("\t") for line in lines) for mark in "\t;|,"}
    return max(uses, key=uses.__getitem__) if any(uses.values()) else ","


def _weight(cell: str, has_decimal_commas: bool, name: str, line: int, problems: Problems) -> float:
    if has_decimal_commas and re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", cell):
        problems.add(
            name,
            line,
            f"the weight {shown(cell)} could be read two ways. Write it like 1200 or 1.2.",
        )
        return 1.0
    if re.fullmatch(r"\d+,\d+", cell):
        cell = cell.replace(",", ".")
    return doc.Document(name, "list", problems).weight(cell, line) if cell else 1.0
