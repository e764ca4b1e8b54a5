"""The ways to cut a constituent's words down to those that make its value."""

from trunkline.language.understanding.word_classes import HESITATIONS, UNKNOWN, shape, word_set

MOST_TRIMMED = 3
# Words such as "after" and "next" change a value, and a second name may: "Paris Texas".
_SPARE = word_set(
    """a an the on in at to from for of by around about and or is it it's that's be my i me please
    thanks like maybe say just only then so well oh okay yes yeah no not this that one city airport
    area"""
)
_LINKS = word_set("in of the on at")
_Words = tuple[str, ...]


def trimmings(words: _Words, builtin_names: set[str]) -> list[_Words]:
    """The words, and then what is left without spare ones at the edges, longest first."""

    def is_spare(word: str) -> bool:
        if shape(word) and builtin_names:
            return shape(word) == "#daypart" and builtin_names == {"date"}
        return word in _SPARE or (builtin_names == {"number"} and word != UNKNOWN)

    words = tuple(word for word in words if word not in HESITATIONS)
    cuts = [
        words[left : len(words) - right]
        for left in range(min(MOST_TRIMMED + 1, len(words)))
        for right in range(min(MOST_TRIMMED + 1, len(words) - left))
        if all(map(is_spare, (*words[:left], *words[len(words) - right :])))
    ]
    ways = (way for cut in sorted(cuts, key=len, reverse=True) for way in linkings(cut))
    return list(dict.fromkeys(ways))


def linkings(words: _Words) -> list[_Words]:
    """As they are, and without the words that link two parts of a name or a date."""
    bare = (*words[:1], *(word for word in words[1:] if word not in _LINKS))
    return [words] if bare == words else [words, bare]
