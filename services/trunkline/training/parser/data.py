"""Labelled sentences as JSON lines: `text`, `intent`, and optionally `tags` and `state`."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from trunkline.language.grammar.problems import Problems
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.chain import OUTSIDE, spans_of
from trunkline.language.understanding.shallow.parser import MAX_WORDS
from trunkline.language.understanding.written_values import written_words
from trunkline.runtime.errors import InputError, shown
from trunkline.runtime.files.textfile import read_text
from trunkline.training.parser.noise import respelled

VERSION = 1
MAX_BYTES = 128 * 2**20
MAX_NAME_CHARACTERS = 200


class _RowError(Exception):
    pass


def read_labelled(paths: Sequence[Path]) -> list[Sentence]:
    """Raises every fault at once."""
    problems, sentences = Problems(), []
    for path in paths:
        content = read_text(path, MAX_BYTES)
        if re.match(r"\s*\[\s*\{", content):
            raise InputError(f"{path}:1: is a JSON array. Write one object a line, with no commas.")
        for number, line in enumerate(content.split("\n"), 1):
            try:
                if text := line.strip().strip("\ufeff"):
                    sentences.append(_sentence(_row(text)))
            except _RowError as error:
                problems.add(str(path), number, str(error))
    problems.raise_any()
    if not sentences:
        raise InputError(f"{paths[0]}: has no sentences. Write one JSON object a line.")
    return sentences


def with_spoken_numerals(sentences: Sequence[Sentence]) -> list[Sentence]:
    """Adds a copy in words of each sentence with digits, since a recognizer writes words."""
    return [
        *sentences,
        *(
            respelled(s, [spoken_words(w) if re.search(r"\d", w) else [w] for w in s.words])
            for s in sentences
            if re.search(r"\d", "".join(s.words))
        ),
    ]


def _row(line: str) -> dict[str, Any]:
    try:
        row = json.loads(line)
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        raise _RowError(
            'the line is not a JSON object, such as {"text": "hello", "intent": "greet"}.'
        )
    return {key.strip().lower(): value for key, value in row.items() if value is not None}


def _sentence(row: dict[str, Any]) -> Sentence:
    if row.get("version", VERSION) != VERSION:
        raise _RowError(f"this release reads version {VERSION} only. Upgrade Trunkline.")
    if not isinstance(row.get("text"), str):
        raise _RowError('"text" is missing, or is not a string.')
    words = written_words(row["text"])
    if len(words) > MAX_WORDS:
        raise _RowError(f"the text is longer than the limit of {MAX_WORDS:,} words.")
    tags = row.get("tags") or [OUTSIDE] * len(words)
    tags = tags.split() if isinstance(tags, str) else tags
    if not isinstance(tags, list):
        raise _RowError('"tags" must be a list, such as ["O", "B-city", "I-city"].')
    if len(tags) != len(words):
        raise _RowError(
            f"there are {len(tags)} tags for {len(words)} words. Give one for each word."
        )
    spans = spans_of([_tag(tag) for tag in tags])
    state = _name(row["state"], "state") if row.get("state") else ""
    return Sentence(words, _name(row.get("intent"), "intent"), spans, state)


def _tag(given: object) -> str:
    tag = re.sub("^[bi]-|^o$", lambda found: found[0].upper(), _name(given, "tag"))
    if tag in ("B-", "I-"):
        raise _RowError(f'the tag {shown(tag)} has no label. Write it like "B-city".')
    return tag


def _name(given: object, kind: str) -> str:
    name = str(given).strip() if isinstance(given, str | int) else ""
    if not name or not name.isprintable() or len(name) > MAX_NAME_CHARACTERS:
        raise _RowError(
            f"the {kind} is missing, or is not a name of up to {MAX_NAME_CHARACTERS} characters."
        )
    return name
