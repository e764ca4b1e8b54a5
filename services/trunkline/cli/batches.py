"""Standard input in batches: large from a file, and a line at a time from a person or a script."""

import queue
import sys
import threading
from collections.abc import Iterator
from typing import NamedTuple

from trunkline.cli.lines import input_lines

_MAX_LINES, _FULL_CHARACTERS = 2000, 200_000


class Line(NamedTuple):
    number: int
    text: str
    fault: str
    """Empty if the line can be used."""


def input_batches(max_characters: int) -> Iterator[list[Line]]:
    """A batch ends when no more input is waiting, so no answer waits for a later line."""
    waiting: queue.Queue[Line | Exception | None] = queue.Queue(_MAX_LINES)

    def read(_held_open: object) -> None:
        try:
            for number, text in input_lines(max_characters):
                waiting.put(Line(number, text, _fault(number, text, max_characters)))
        except Exception as error:
            waiting.put(error)
        waiting.put(None)

    # If Python could free `sys.stdin` at exit, it would abort on finding the thread reading it.
    threading.Thread(target=read, args=[sys.stdin], daemon=True).start()
    batch, size = [], 0
    while isinstance(line := waiting.get(), Line):
        batch.append(line)
        size += len(line.text)
        if waiting.empty() or len(batch) == _MAX_LINES or size >= _FULL_CHARACTERS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
    if line is not None:
        raise line


def _fault(number: int, text: str, max_characters: int) -> str:
    if len(text) > max_characters:
        return f"line {number}: is longer than the limit of {max_characters:,} characters."
    if "\ufffd" in text:
        return f"line {number}: this is not valid UTF-8. Save the input as UTF-8."
    return ""
