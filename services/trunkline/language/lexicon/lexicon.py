"""Every token gets pronunciations, or an error that says why it cannot."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import Phones, cmu_dictionary
from trunkline.language.lexicon.letter_to_sound import english_letter_to_sound
from trunkline.language.lexicon.numerals import Words

MAX_VARIANTS = 24
_MIN_COMPOUND_PART = 4


class UnspeakableTokenError(ValueError):
    REMEDY = "Write it in Latin letters, or give its pronunciation in a PLS lexicon."

    def __init__(self, token: str, cause: str) -> None:
        super().__init__(f'"{token}" cannot be said: {cause}')
        self.token = token


@dataclass(frozen=True, slots=True)
class Pronunciations:
    variants: Sequence[Phones]
    """Empty for a token that nobody says, such as a comma."""
    guessed: bool
    """Some part of it came from letter-to-sound."""


def pronounce(tokens: Iterable[str]) -> dict[str, Pronunciations]:
    """Pronounce many tokens at once, which lets letter-to-sound work in batches."""
    dictionary = cmu_dictionary()
    readings: dict[str, list[Words]] = {}
    for token in dict.fromkeys(tokens):
        try:
            readings[token] = spoken.readings(token, dictionary)
        except spoken.UnspeakableError as error:
            raise UnspeakableTokenError(token, str(error)) from None
    words = {word for ways in readings.values() for way in ways for word in way}
    sounds = {word: dictionary.lookup(word) for word in words}
    unknown = {word for word, variants in sounds.items() if not variants}
    if unknown:
        sounds.update(_guess(sorted(unknown)))
    return {
        token: Pronunciations(_variants(ways, sounds), not unknown.isdisjoint(ways[-1] + ways[0]))
        for token, ways in readings.items()
    }


def _variants(ways: list[Words], sounds: Mapping[str, list[Phones]]) -> list[Phones]:
    if len(ways) == 1 and len(ways[0]) == 1:
        return sounds[ways[0][0]]
    share = max(MAX_VARIANTS // len(ways), 1)
    variants = [
        phones
        for way in ways
        for phones in spoken.combinations([sounds[word] for word in way], share)
    ]
    return [phones for phones in dict.fromkeys(variants) if phones]


def _guess(words: list[str]) -> dict[str, list[Phones]]:
    dictionary = cmu_dictionary()
    guesses = english_letter_to_sound().guess(words)
    for word, variants in guesses.items():
        # Product names are often two words run together, which the letter window reads as one.
        for cut in range(len(word) - _MIN_COMPOUND_PART, _MIN_COMPOUND_PART - 1, -1):
            if word[:cut] in dictionary and word[cut:] in dictionary:
                joined = dictionary.lookup(word[:cut])[0] + dictionary.lookup(word[cut:])[0]
                if joined not in variants:
                    variants.append(joined)
                break
        if not variants:
            names = (dictionary.lookup(f"{letter}.")[0] for letter in word if letter != "'")
            variants.append(tuple(phone for name in names for phone in name))
    return guesses
