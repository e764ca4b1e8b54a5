"""Written text as the words that a recognizer would give for it."""

import re

from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import cmu_dictionary

_PLAIN = re.compile(r"[a-z]+(?:'[a-z]+)*|[a-z]\.|[ap]\.m\.")
_HALF_OF_DAY = re.compile(r"(?:(?<=\d) ?([ap])\.? ?m|\b([ap])\.m|\b(p)m)\b\.?", re.IGNORECASE)
_RUN_TOGETHER = re.compile(
    r"(?<=[a-z]{2})[.,;:!?]+(?=[A-Za-z]{2}|I\b)|,(?=[A-Za-z])|\.\.+|[\u2013\u2014]"
)
_IN_PAIRS = re.compile(r"(?<!\S)([1-9])(\d{3})(?=[.,;!?]*(?:\s|$))", re.ASCII)
_AFTER_SIGN = re.compile(r"(?<=[$€£]) (?=\d)")
_SHORT_FORMS = {"st": "saint", "ft": "fort", "mt": "mount", "ok": "okay"}


def spoken_words(text: str, as_amounts: bool = False) -> list[str]:
    """Lower case, with numerals read aloud and no marks. What it gives, it leaves unchanged.

    A letter is itself and a stop, as in "b.". An abbreviation such as "JFK" stays one word.
    With `as_amounts`, 1250 is read as 1,250: as money, "twelve fifty" would be 12.50.
    """
    text = _AFTER_SIGN.sub("", text)
    if as_amounts:
        text = _IN_PAIRS.sub(r"\1,\2", text)
    text = _HALF_OF_DAY.sub(lambda m: f" {m[m.lastindex or 0].lower()}.m. ", text)
    return [word for token in _RUN_TOGETHER.sub(" ", text).split() for word in _words(token)]


def _words(token: str) -> list[str]:
    if token in ("a.", "i.", "a.m.", "p.m."):
        return [token]
    core = token.replace("\u2019", "'").strip(spoken.SENTENCE_MARKS).lower()
    if _PLAIN.fullmatch(core):
        return [f"{core}." if len(core) == 1 and core not in "ai" else _SHORT_FORMS.get(core, core)]
    if not any(map(str.isalnum, core)) and core != "&":
        return []
    parts = re.split(r"[-/]", core)
    if len(parts) > 1 and all(re.search("[a-z]", part) for part in parts):
        return [word for part in parts for word in _words(part)]
    try:
        ways = spoken.readings(token, cmu_dictionary())
    except spoken.UnspeakableError:
        return [core]
    plain = (way for way in ways if all(map(_PLAIN.fullmatch, way)))
    return [_SHORT_FORMS.get(word, word) for word in next(plain, ways[0])]
