"""The ways in which people write and say one name: "Mill St", "Mill Street" and "mill st."."""

import re
from collections.abc import Sequence

from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.lexicon.spoken import combinations

Words = tuple[str, ...]
_MOST_READINGS = 4
_COMPASS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_IN_FULL = {
    "st": "street saint", "dr": "drive doctor", "ave": "avenue", "av": "avenue", "rd": "road",
    "blvd": "boulevard", "ln": "lane", "ct": "court", "pl": "place", "sq": "square",
    "hwy": "highway", "pkwy": "parkway", "fwy": "freeway", "expy": "expressway", "rte": "route",
    "cir": "circle", "ter": "terrace", "cres": "crescent", "hts": "heights", "mt": "mount",
    "ft": "fort", "pt": "point", "ctr": "center centre", "stn": "station", "bldg": "building",
    "apt": "apartment", "hosp": "hospital", "univ": "university", "dept": "department",
    "intl": "international", "natl": "national", "co": "company", "corp": "corporation",
    "inc": "incorporated", "ltd": "limited", "bros": "brothers", "jr": "junior", "sr": "senior",
    "mr": "mister", "prof": "professor", "mg": "milligrams milligram", "oz": "ounces ounce",
}  # fmt: skip
_SHORTENED = {
    **{full: short for short, words in reversed(_IN_FULL.items()) for full in words.split()},
    **{full: short for short, full in _COMPASS.items()},
    "av": "ave",
    "and": "n",
    "theater": "theatre",
}
_PLURAL = re.compile(r"(.{3,}?)(?:(ies)|(?<=[sxzh])es|(?<![su])s)")


def other_spellings(token: str) -> list[Words]:
    """What a typed text may have in the place of a grammar's token, in lower case."""
    word = token.lower().replace("\u2019", "'").rstrip(".,")
    found = _IN_FULL.get(word, "").split()
    if word in _SHORTENED:
        found.append(_SHORTENED[word])
    if len(word) > 3:
        # "We'll" and "it's" are other words without their mark.
        is_name = token[0].isupper() or "-" in word or len(word) > 5
        if is_name and re.fullmatch(r"[a-z]+(?:['-][a-z]+)+", word):
            found += re.sub("['-]", "", word), word.replace("'", "")
        elif is_name and word.isalpha() and word.endswith("s"):
            found.append(f"{word[:-1]}'s")
    return [(each,) for each in dict.fromkeys(found) if each != word]


def in_full(text: str) -> list[str]:
    """A listed phrase with its abbreviations written out, the likeliest way first."""
    tokens = text.split()
    if not any(token.lower().rstrip(".,") in _IN_FULL for token in tokens):
        return [" ".join(tokens)]
    ways: list[list[Words]] = [
        [(word,) for word in _meant(tokens, at)] for at in range(len(tokens))
    ]
    return [" ".join(way) for way in combinations(ways, _MOST_READINGS)]


def _meant(tokens: Sequence[str], at: int) -> list[str]:
    """Capitals are a code, such as the state in "Hartford CT", unless all the phrase has them."""
    token, is_last = tokens[at], at == len(tokens) - 1
    word = token.lower().rstrip(".,")
    if len(tokens) == 1 or not (word in _IN_FULL or word in _COMPASS):
        return [token]
    if word in _COMPASS:
        return [_COMPASS[word], token] if len(tokens) > 2 else [token]
    ways = _IN_FULL[word].split()
    if word in ("st", "dr"):
        return ways[1:] if at == 0 else ways[:1] if is_last else ways[::-1]
    if token.isupper():
        return [token, ways[0]] if all(map(str.isupper, tokens)) else [token]
    return ways[:1] if word not in ("co", "corp", "inc") else [token, ways[0]]


def phrase_readings(text: str) -> list[Words]:
    """The words that a recognizer may give for a listed phrase, the likeliest first."""
    ways = (tuple(spoken_words(way)) for way in in_full(text))
    return [words for words in dict.fromkeys(ways) if words]


def shortened(word: str) -> str:
    """The same for "street" and "st". The word is in lower case, with no marks."""
    return _SHORTENED.get(word, word)


def singulars(word: str) -> list[str]:
    """What the word may be the plural or the possessive of."""
    if word.endswith("'s"):
        return [word[:-2]]
    found = _PLURAL.fullmatch(word)
    return list(dict.fromkeys([found[1] + "y" * bool(found[2]), word[:-1]])) if found else []
