"""The URI `builtin:dictation`, which names no network: a transcriber hears it."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import quote, unquote

from trunkline.runtime.errors import GrammarError, shown

NAME = "builtin:dictation"
DEFAULT_TRANSCRIBER = "moonshine"
MAX_HINTS, MAX_HINT_CHARACTERS, MAX_HINT_WORDS = 100, 100, 8
_MAX_URI_CHARACTERS = 100_000
_URI = re.compile(
    r"\s*builtin:(?:(?:grammar|speech)/)?dictation\s*(?:\?(.*))?", re.IGNORECASE | re.DOTALL
)


class Dictation(NamedTuple):
    hints: tuple[str, ...] = ()
    transcriber: str = DEFAULT_TRANSCRIBER
    language: str = ""
    """If empty, the request's, or else the acoustic model's."""


def is_dictation(uri: str) -> bool:
    return _URI.fullmatch(uri) is not None


def dictation_uri(hints: Iterable[str], transcriber: str | None) -> str:
    pairs = [*(("hint", hint) for hint in hints), ("transcriber", transcriber)]
    settings = (f"{key}={quote(value, errors='replace')}" for key, value in pairs if value)
    return f"{NAME}?{';'.join(settings)}".removesuffix("?")


def read_dictation(uri: str) -> Dictation:
    if len(uri) > _MAX_URI_CHARACTERS:
        raise GrammarError(f"{NAME}: is longer than {_MAX_URI_CHARACTERS:,} characters.")
    hints: dict[str, str] = {}
    named: dict[str, str] = {}
    for setting in filter(str.strip, re.split("[;&]", uri.partition("?")[2])):
        key, _, written = setting.partition("=")
        key, value = key.strip().lower(), " ".join(unquote(written).lstrip("\ufeff").split())
        if key not in ("hint", "transcriber", "language"):
            raise GrammarError(
                f"{NAME}: has no parameter {shown(key)}. It takes: hint, transcriber, language. "
                'Within a hint, write ";" as %3B and "&" as %26.'
            )
        if value and key == "hint":
            hints.setdefault(value.casefold(), _checked_hint(value))
        elif value:
            named[key] = value.lower()
    if len(hints) > MAX_HINTS:
        raise GrammarError(
            f"{NAME}: has {len(hints)} hints, and the limit is {MAX_HINTS}. For a long list, use "
            "a phrase list or an application."
        )
    return Dictation(tuple(hints.values()), **named)


def _checked_hint(hint: str) -> str:
    is_short = len(hint) <= MAX_HINT_CHARACTERS and len(hint.split()) <= MAX_HINT_WORDS
    if not (is_short and hint.isprintable() and any(map(str.isalnum, hint))):
        raise GrammarError(
            f"{NAME}: the hint {shown(hint)} must be 1 to {MAX_HINT_WORDS} words, of at most "
            f"{MAX_HINT_CHARACTERS} printable characters in all."
        )
    return hint
