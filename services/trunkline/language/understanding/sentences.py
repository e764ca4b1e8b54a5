"""Labelled sentences: what the parsers and the language model learn from, and what parsers give."""

from dataclasses import dataclass
from typing import NamedTuple

OTHER = "other"
"""The intent of what an application does not handle. It is always a no-match."""
OUT_OF_SCOPE = (OTHER, "oos", "out_of_scope")
"""Its names in public data sets, too."""
ANSWERS = ("yes", "no", "inform")
"""The intents that answer a question, and ask for nothing."""
DENIED = "not:"
"""Starts the label of a value that the caller rules out, as in "not Los Angeles"."""


class Span(NamedTuple):
    label: str
    start: int
    end: int
    """Just past its last word."""


@dataclass(frozen=True)
class Sentence:
    words: tuple[str, ...]
    intent: str
    spans: tuple[Span, ...] = ()
    """In order, and none overlaps another."""
    state: str = ""
    """The dialog state in which it was said, if that is known."""

    @property
    def wording(self) -> tuple[str, ...]:
        """Its words with each value's label in its place: the same for all draws of an example."""
        words = list(self.words)
        for label, start, end in reversed(self.spans):
            words[start:end] = ["{" + label.replace(DENIED, "not ") + "}"]
        return tuple(words)
