"""CMUdict, from the BSD-licensed `pocketsphinx` wheel, with our additions."""

import functools
from collections.abc import Iterator

from trunkline.runtime.packages import distribution_file

Phones = tuple[str, ...]

PHONES: Phones = tuple(
    "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K "  # noqa: SIM905
    "L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH".split()
)

# What callers say and CMUdict lacks. A letter's name is the letter and a full stop.
_ADDITIONS = {
    "h.": ["HH EY CH"],
    "w.": ["D AH B AH Y UW"],
    "z.": ["Z EH D"],
    "nought": ["N AO T"],
    "mhm": ["M HH M", "AH M HH AH M"],
    "erm": ["ER M", "AH M"],
    "hmm": ["HH M"],
    "niner": ["N AY N ER"],
    "alfa": ["AE L F AH"],
    "juliett": ["JH UW L IY EH T"],
    "zeroth": ["Z IH R OW TH"],
}


class Dictionary:
    def __init__(self) -> None:
        path = distribution_file("pocketsphinx", "pocketsphinx/model/en-us/cmudict-en-us.dict")
        with path.open(encoding="utf-8") as file:
            self._entries = dict(line.split(" ", 1) for line in file)

    def __contains__(self, word: object) -> bool:
        return word in self._entries or word in _ADDITIONS

    def words(self) -> Iterator[str]:
        return (word for word in self._entries if not word.endswith(")"))

    def lookup(self, word: str) -> list[Phones]:
        """The variants of a lower-case word, the commonest first. Empty if it is unknown."""
        found, key = [], word
        while key in self._entries:
            found.append(self._entries[key])
            key = f"{word}({len(found) + 1})"
        found += _ADDITIONS.get(word, [])
        return list(dict.fromkeys(tuple(phones.split()) for phones in found))


@functools.cache
def cmu_dictionary() -> Dictionary:
    return Dictionary()
