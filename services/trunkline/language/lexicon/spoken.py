"""How a written token is read aloud: numerals, letters, symbols and abbreviations."""

import itertools
import re
import unicodedata
from collections.abc import Container, Iterable

from trunkline.language.lexicon import numerals
from trunkline.language.lexicon.numerals import Words

MAX_READINGS = 12

_SYMBOLS = {
    "&": ["and"], "@": ["at"], "%": ["percent"], "+": ["plus"], "=": ["equals"],
    "#": ["pound", "hash", "number"], "*": ["star", "asterisk"], "°": ["degrees"],
    "$": ["dollar", "dollars"], "€": ["euro", "euros"], "£": ["pound", "pounds"],
    "¢": ["cent", "cents"], "¥": ["yen"], "/": ["", "slash"], "_": ["", "underscore"],
    "-": ["", "dash"], "\\": ["backslash"], "×": ["times"], "§": ["section"],
}  # fmt: skip
# Alone, a mark that callers dictate is a word. The other marks only shape a sentence.
_LONE_MARKS = {
    "-": ["dash", "hyphen", "minus"], ".": ["dot", "point", "period"], "/": ["slash"],
    "_": ["underscore"],
}  # fmt: skip
_ABBREVIATIONS = {
    "apt": ["apartment", "apt"], "ave": ["avenue", "ave"], "blvd": ["boulevard"],
    "co": ["company", "co"], "corp": ["corporation", "corp"], "dept": ["department"],
    "dr": ["doctor", "drive"], "etc": ["et cetera"], "ft": ["fort", "feet"], "hwy": ["highway"],
    "inc": ["inc", "incorporated"], "intl": ["international"], "jr": ["junior"],
    "kg": ["kilograms", "kilos"], "km": ["kilometers"], "lb": ["pound", "pounds"],
    "lbs": ["pounds"], "ln": ["lane"], "ltd": ["limited"], "mt": ["mount"],
    "oz": ["ounce", "ounces", "oz"], "prof": ["professor"], "rd": ["road"], "sr": ["senior"],
    "st": ["saint", "street"], "vs": ["versus"],
}  # fmt: skip
_CURRENCIES = {"$": ("dollar", "cent"), "€": ("euro", "cent"), "£": ("pound", "pence")}
_PLAIN_LETTERS = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ø": "o", "Ø": "O", "ł": "l",
     "Ł": "L", "đ": "d", "Đ": "D", "ð": "th", "þ": "th", "Þ": "Th", "ı": "i",
     "\u2019": "'", "\u2018": "'", "\u02bc": "'", "\u02bb": "'", "\u2044": "/",
     "\u2010": "-", "\u2011": "-", "\u2013": "-", "\u2212": "-"}
)  # fmt: skip
SENTENCE_MARKS = ".,;:!?\"'()[]{}<>…“”„«»¿¡—"

_AMOUNT = r"(?:\d{1,3}(?:,\d{3})+|\d+)"
_PIECE = re.compile(
    rf"(?P<money>[$€£]{_AMOUNT}(?:\.\d\d)?(?!\.?\d))"
    r"|(?P<time>\d{1,2}:\d\d(?::[0-5]\d)?(?!\d))"
    r"|(?P<ordinal>\d+(?i:st|nd|rd|th)(?![A-Za-z]))"
    rf"|(?P<decimal>{_AMOUNT}?\.\d+)"
    r"|(?P<grouped>\d{1,3}(?:,\d{3})+)"
    r"|(?P<digits>\d+)"
    r"|(?P<word>[A-Za-z]+(?:'[A-Za-z]+)*)"
    r"|(?P<other>.)",
    re.ASCII | re.DOTALL,
)
_DAY, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:18|19|20|21)\d\d"
_DATE = re.compile(
    rf"{_DAY}([-/.]){_DAY}\1(?:{_YEAR}|\d\d)|{_YEAR}([-/.]){_DAY}\2{_DAY}|{_DAY}(/){_DAY}", re.ASCII
)
_DATE_MARKS = {"/": "slash", "-": "dash", ".": "dot"}
_SIGNS = ("minus", "negative", "dash")
_CAMEL_PART = re.compile(r"[A-Z]?[a-z']+|[A-Z]+(?![a-z])")


class UnspeakableError(ValueError):
    """The token holds a character for which English has no reading."""

    def __init__(self, character: str) -> None:
        super().__init__(f'"{character}" (U+{ord(character):04X}) has no English pronunciation')


def readings(token: str, known: Container[str]) -> list[Words]:
    """Each way to read `token`, as lower-case words; a letter's name is the letter and a stop.

    `known` holds the dictionary's words. A token that nobody says, such as a comma, has one
    reading with no words.
    """
    if len(token) > 1 and token.isalpha() and token.isascii():
        return _word(token, known)
    if " " in token:
        return combinations([readings(part, known) for part in token.split()], MAX_READINGS)
    plain = _without_accents(token)
    if plain in _LONE_MARKS:
        return _phrases(_LONE_MARKS[plain])
    if len(plain) == 2 and plain[0].isascii() and plain[0].isalpha() and plain[1] == ".":
        return [(plain.lower(),)]
    core = plain.rstrip(SENTENCE_MARKS)
    core = core if re.match(r"\.\d", core) else core.lstrip(SENTENCE_MARKS)
    if re.fullmatch(r"[A-Za-z]+(?:'[A-Za-z]+)*", core):
        return _word(core, known)
    if re.fullmatch(r"(?:[A-Za-z]\.)+[A-Za-z]", core):
        return [_spelled(core.replace(".", ""))]
    whole: list[Words] = [(core.lower(),)] if core.lower() in known else []
    if re.match(r"-[$€£]?\.?\d", core):
        return combinations([_phrases(_SIGNS), readings(core[1:], known)], MAX_READINGS)
    if dates := _date(core):
        return dates
    if re.fullmatch(r"[0-9]+(?:[-)][0-9]+)+", core):
        whole += numerals.digit_by_digit(re.sub(r"\D", "", core))
    pieces = [_piece(match, known) for match in _PIECE.finditer(core)]
    return list(dict.fromkeys(whole + combinations(pieces, MAX_READINGS)))


def combinations(choices: list[list[Words]], limit: int) -> list[Words]:
    """Up to `limit` joins of one choice from each list, those of the earliest choices first."""
    ranked: list[tuple[int, Words]] = [(0, ())]
    for options in choices:
        grown = itertools.product(ranked, enumerate(options))
        joined = [(rank + place, start + option) for (rank, start), (place, option) in grown]
        ranked = sorted(joined, key=lambda item: item[0])[:limit]
    return [words for _, words in ranked]


def _without_accents(token: str) -> str:
    parts = unicodedata.normalize("NFKD", token).translate(_PLAIN_LETTERS)
    return "".join(c for c in parts if unicodedata.category(c) not in ("Mn", "Cf"))


def _phrases(texts: Iterable[str]) -> list[Words]:
    return [tuple(text.split()) for text in texts]


def _spelled(letters: str) -> Words:
    return tuple(f"{letter}." for letter in letters.lower() if letter != "'")


def _word(word: str, known: Container[str]) -> list[Words]:
    lower = word.lower()
    if len(word) == 1:
        return [("a",)] if lower == "a" else [_spelled(word)]
    if lower in known and lower not in _ABBREVIATIONS and not word.isupper():
        return [(lower,)]
    spelled = [_spelled(word)] if word.isupper() and len(word) <= 4 and "'" not in word else []
    if lower in _ABBREVIATIONS:
        return _phrases(_ABBREVIATIONS[lower]) + spelled
    if lower in known:
        return [(lower,), *(spelled if len(word) <= 3 and lower not in _SHORT_WORDS else [])]
    if not re.search("[aeiouy]", lower):
        return [_spelled(word)]
    parts = _CAMEL_PART.findall(word)
    if len(parts) > 1 and all(len(part) == 1 or part.lower() in known for part in parts):
        return combinations([_word(part, known) for part in parts], MAX_READINGS)
    return [*(spelled or ([_spelled(word)] if len(word) <= 3 else [])), (lower,)]


# A grammar in capitals does not mean these to be spelled out.
_SHORT_WORDS = frozenset(
    "an and any are as at be but buy by can do for get go he how if in is may me my new no not "  # noqa: SIM905
    "now of off oh on one or out pay say six ten the to two up was way we yes you".split()
)


def _piece(match: re.Match[str], known: Container[str]) -> list[Words]:
    text = match[0]
    match match.lastgroup:
        case "money":
            return _money(text)
        case "time":
            hour, minutes, *seconds = text.split(":")
            ways = _time(hour, minutes)
            return ways + [ways[0] + numerals.pair(each) for each in seconds]
        case "ordinal":
            return [numerals.as_ordinal(way) for way in numerals.quantity(text[:-2])]
        case "decimal":
            whole, fraction = text.replace(",", "").split(".")
            before = numerals.quantity(whole) if whole.strip("0") else [("zero",), ()]
            after = numerals.digit_by_digit(fraction) + numerals.readings(fraction)[:1]
            return combinations([before, [("point",)], after], MAX_READINGS)
        case "grouped":
            return numerals.quantity(text.replace(",", ""))
        case "digits":
            return numerals.readings(text)
        case "word":
            near_digit = re.search(r"\d", match.string) and len(text) <= 2
            spelled = [_spelled(text)] if len(text) == 1 or near_digit else []
            return spelled + (_word(text, known) if len(text) > 1 or not near_digit else [])
    if text == ".":
        return [("dot",), ()]
    if text in _SYMBOLS:
        return _phrases(_SYMBOLS[text])
    if text in SENTENCE_MARKS or text in "®©`^~|" or unicodedata.category(text)[0] in "PZ":
        return [()]
    raise UnspeakableError(text)


def _money(text: str) -> list[Words]:
    unit, subunit = _CURRENCIES[text[0]]
    whole, _, cents = text[1:].replace(",", "").partition(".")
    amounts = numerals.quantity(whole)
    named = [(*way, unit if whole == "1" else unit + "s") for way in amounts]
    if not cents.strip("0"):
        return named
    small = numerals.cardinal(int(cents))
    small_named = (*small, "cents" if subunit == "cent" and cents != "01" else subunit)
    if not whole.strip("0"):
        return [small_named]
    endings = [("and", *small_named), small_named, small]
    return [*combinations([named, endings], MAX_READINGS - 1), (*amounts[0], *numerals.pair(cents))]


def _date(text: str) -> list[Words]:
    """Its parts are read whole, lest "22/04" pass for 2/2/04. "12-04-56" may be a code."""
    found = _DATE.fullmatch(text)
    if not found or re.fullmatch(r"\d\d+(?:-\d\d+)+", text):
        return []
    mark = found[found.lastindex or 0]
    parts = [numerals.readings(part)[0] for part in text.split(mark)]
    plain = tuple(itertools.chain(*parts))
    marked = tuple(word for part in parts for word in (_DATE_MARKS[mark], *part))[1:]
    # "24/7" is said with no mark, but "20/5" would then be twenty five.
    is_clear = len(parts) == 2 and not re.fullmatch("[23]0/[1-9]", text)
    return [plain, marked] if is_clear else [marked, plain]


def _time(hour: str, minutes: str) -> list[Words]:
    start = numerals.cardinal(int(hour))
    if minutes == "00":
        return [(*start, "o'clock"), start, (*start, "hundred")]
    return [start + numerals.pair(minutes)]


def is_letter(token: str) -> bool:
    """A lone letter that is no word as well, as "a" and "I" are."""
    return len(token.rstrip(".,")) == 1 and token[0].isalpha() and token[0] not in "aAiI"


def mark_letters(tokens: list[str]) -> list[str]:
    """Write "a" as the letter "a." where it stands alone or beside other letters."""
    return [
        "a."
        if token.lower() == "a"
        and (len(tokens) == 1 or any(map(is_letter, tokens[max(i - 2, 0) : i + 3])))
        else token
        for i, token in enumerate(tokens)
    ]
