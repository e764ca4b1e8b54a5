"""Lines of standard input, as they arrive, in whatever way they were saved."""

import io
import sys
from collections.abc import Iterator

from trunkline.runtime.files.textfile import marked_encoding


def input_lines(max_characters: int) -> Iterator[tuple[int, str]]:
    """Numbered lines. One past the limit comes cut, though still past it; bad bytes as U+FFFD."""
    raw = sys.stdin.buffer
    assert isinstance(raw, io.BufferedReader)
    text = io.TextIOWrapper(raw, marked_encoding(raw.peek(200)) or "utf-8", errors="replace")
    for number, line in enumerate(iter(lambda: text.readline(max_characters + 2), ""), 1):
        rest = line
        while rest and not rest.endswith("\n") and len(line) > max_characters:
            rest = text.readline(2**16)
        yield number, line.rstrip("\n").strip("\ufeff\x1a")
