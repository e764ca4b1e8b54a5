"""The format of example files: `## INTENT @STATE` headers, and sentences with `{slot}` marks."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from trunkline.application.definition import Application
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import DENIED
from trunkline.runtime.errors import shown

MAX_LINE_CHARACTERS = 2000
_HEADER = re.compile(r"##\s*([a-z][a-z0-9_]{0,63})\s*(?:@\s*(\S+))?\s*(?:#\s.*)?")
_MARK = re.compile(r"\{([^{}]*)\}")
_INSIDE = re.compile(r"\s*(not\s+)?([^\s:]+)\s*(?::(.*))?", re.IGNORECASE)


class Piece(NamedTuple):
    label: str
    """Empty for the words between values."""
    words: tuple[str, ...]
    """Empty for a value that is to be drawn."""


class Template(NamedTuple):
    intent: str
    state: str
    pieces: tuple[Piece, ...]
    file: str = ""
    line: int = 1

    @property
    def is_open(self) -> bool:
        return not all(piece.words for piece in self.pieces)


class _LineError(Exception):
    pass


def read_templates(
    text: str, file: str, application: Application, problems: Problems
) -> Iterator[Template]:
    header: tuple[str, str] | None = None
    for number, written in enumerate(text.split("\n"), 1):
        line = written.strip().strip("\ufeff")
        try:
            if len(line) > MAX_LINE_CHARACTERS:
                raise _LineError(
                    f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters."
                )
            if line.startswith("##") and line.strip("#"):
                # The sentences under a faulty header are still checked.
                header = "", ""
                header = _header(line, application)
            elif line and not re.match(r"#(?!\d)", line):
                if header is None:
                    header = "", ""
                    raise _LineError('this sentence has no intent. Put "## INTENT" above it.')
                pieces = read_pieces(line, application)
                if header[0] and pieces:
                    yield Template(*header, pieces, file, number)
        except _LineError as error:
            problems.add(file, number, str(error))


def _header(line: str, application: Application) -> tuple[str, str]:
    found = _HEADER.fullmatch(line.lower())
    if not found:
        raise _LineError(
            f'the header {shown(line)} must be "## INTENT" or "## INTENT @STATE". An intent is a '
            "letter, then up to 63 letters, digits and underscores."
        )
    intent, state = found[1], found[2] or ""
    if state and state not in application.states:
        hint = suggestion(state, application.states) or ' Add it to "states" in app.yaml.'
        raise _LineError(f"there is no state {shown(state)}.{hint}")
    return intent, state


def read_pieces(line: str, application: Application) -> tuple[Piece, ...]:
    pieces = []
    for number, text in enumerate(_MARK.split(line)):
        if number % 2:
            pieces.append(_value(text, application))
        elif "{" in text or "}" in text:
            raise _LineError("a brace has no partner. Write {slot} or {slot: its words}.")
        elif words := tuple(spoken_words(text)):
            pieces.append(Piece("", words))
    return tuple(pieces)


def _value(text: str, application: Application) -> Piece:
    found = _INSIDE.fullmatch(text)
    if not found:
        raise _LineError(
            f"{shown('{' + text + '}')} must be {{slot}}, {{slot: its words}} or {{not slot}}."
        )
    slot, words = found[2].lower(), tuple(spoken_words(found[3] or ""))
    if slot not in application.slots:
        hint = suggestion(slot, application.slots) or ' Add it to "slots" in app.yaml.'
        raise _LineError(f"there is no slot {shown(slot)}.{hint}")
    if found[3] is not None and not words:
        raise _LineError(f'no words follow "{slot}:". Add them, or remove the colon.')
    if application.slots[slot].dictation:
        if not words:
            raise _LineError(
                f"{shown(slot)} is free text, which only its own question takes. Write some words "
                f"in place of {{{slot}}}."
            )
        return Piece("", words)
    return Piece(DENIED + slot if found[1] else slot, words)
