"""Training text in a file: a sentence a line."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from trunkline.language.ngram.packing import unpacked
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.textfile import decode_text, read_bytes

MAX_TEXT_BYTES = 512 * 2**20
_LINE = re.compile(r"[^\n]+")


def read_corpus(path: Path) -> str:
    """The file may be gzipped."""
    data = unpacked(read_bytes(path, MAX_TEXT_BYTES), str(path), MAX_TEXT_BYTES)
    text = decode_text(data, str(path))
    if "\0" in text:
        raise InputError(f"{path}: is not a text file.")
    if not text or text.isspace():
        raise InputError(f"{path}: has no text. Give a sentence a line.")
    return text


def read_sentences(path: Path) -> Iterator[list[str]]:
    """Words are split at white space, and keep their case. Empty lines are passed over."""
    text = unicodedata.normalize("NFC", read_corpus(path)).replace("\ufeff", "")
    return filter(None, (line[0].split() for line in _LINE.finditer(text)))
