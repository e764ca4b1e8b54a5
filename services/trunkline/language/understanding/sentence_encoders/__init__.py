"""Sentences as vectors that lie close when the meanings do. Each family of models has a file."""

from collections.abc import Sequence
from typing import Protocol

from trunkline.runtime.arrays import Floats


class SentenceEncoder(Protocol):
    dimensions: int
    max_tokens: int
    """The end of a longer sentence is left out."""

    def encode(self, sentences: Sequence[str]) -> Floats:
        """[sentence, dimension], of unit length, so that a dot product is a cosine.

        A sentence's vector does not depend on the others that it comes with.
        """
