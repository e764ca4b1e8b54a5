"""The limits on text that is given in place of speech."""

from collections.abc import Sequence

from trunkline.runtime.errors import InputError

MAX_TEXT_CHARACTERS = 10_000
MAX_HYPOTHESES = 100


def check_lengths(texts: Sequence[str]) -> None:
    if any(len(text) > MAX_TEXT_CHARACTERS for text in texts):
        raise InputError(
            f"The text is longer than the limit of {MAX_TEXT_CHARACTERS:,} characters."
        )
