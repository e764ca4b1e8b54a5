"""Collects a grammar's errors, so that its author sees them all at once."""

import difflib
from collections.abc import Iterable
from itertools import islice
from typing import NoReturn

from trunkline.language.grammar.limits import MAX_ERRORS
from trunkline.runtime.errors import GrammarError


class Problems:
    def __init__(self) -> None:
        self._found: dict[tuple[str, int, str], None] = {}

    def add(self, file: str, line: int, message: str) -> None:
        self._found[file, line, message] = None
        if len(self._found) >= MAX_ERRORS:
            self.raise_any()

    def stop(self, file: str, line: int, message: str) -> NoReturn:
        """For an error after which nothing more can be read."""
        self._found[file, line, message] = None
        raise self._error()

    def raise_any(self) -> None:
        if self._found:
            raise self._error()

    def _error(self) -> GrammarError:
        lines = (f"{file}:{line}: {message}" for file, line, message in sorted(self._found))
        return GrammarError("\n".join(lines))


def suggestion(wanted: str, known: Iterable[str], prefix: str = "") -> str:
    names = {name.lower(): name for name in islice(known, 500)}
    close = difflib.get_close_matches(wanted.lower()[:100], names, n=1)
    return f' Did you mean "{prefix}{names[close[0]]}"?' if close else ""
