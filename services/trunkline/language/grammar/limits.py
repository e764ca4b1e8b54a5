"""How large a grammar may be. `docs/reference/limits.md` lists the same figures for users."""

from trunkline.runtime.errors import GrammarError

MAX_BYTES = 16 * 2**20
"""A grammar together with the files it refers to."""
MAX_FILES = 500
MAX_PIECES = 1_500_000
"""Words, tags and markup in one grammar, counted roughly before it is parsed."""
MAX_PHRASES = 250_000
MAX_RULES = 20_000
MAX_ARCS = 2_000_000
MAX_NGRAMS = 1_000_000
MAX_NESTING = 100
MAX_REPEAT = 1000
MAX_REPEAT_COPIES = 100_000
MAX_TOKEN_CHARACTERS = 200
MAX_TAG_CHARACTERS = 256 * 1024
MAX_ENTITY_CHARACTERS = 64 * 1024
MAX_ERRORS = 100


def check_pieces(text: str, name: str) -> None:
    if len(text) < MAX_PIECES:
        return
    pieces = len(text.split(maxsplit=MAX_PIECES)) + sum(map(text.count, "<|([{"))
    if pieces > MAX_PIECES:
        raise GrammarError(
            f"{name}: has more than the limit of {MAX_PIECES:,} words and marks. "
            "Give long lists as phrase lists, or split the grammar."
        )
