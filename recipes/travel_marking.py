"""Marks the travel application's slots in a sentence, by rules, for sources that have no spans."""

import functools
import re
from collections.abc import Iterator, Sequence

from recipes.travel_lists import APPLICATION
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import Span

PLACE_LISTS = ("city", "city_state", "airport", "city_airport")
MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth",
    "fourteenth",
    "fifteenth",
    "sixteenth",
    "seventeenth",
    "eighteenth",
    "nineteenth",
    "twentieth",
]

_UNIT = "(?:one|two|three|four|five|six|seven|eight|nine)"
_TEEN = "(?:ten|eleven|twelve|(?:thir|four|fif|six|seven|eigh|nine)teen)"
_MONTH = f"(?:{'|'.join(MONTHS)})"
_WEEKDAY = "(?:mon|tues|wednes|thurs|fri|satur|sun)day"
_NTH = f"(?:(?:twenty |thirty )?(?:{'|'.join(ORDINALS)})|thirtieth)"
_DAY = f"(?:{_NTH}|(?:twenty|thirty)(?: {_UNIT})?|{_TEEN}|{_UNIT})"
_DATE = (
    f"(?:{_WEEKDAY} )?(?:{_MONTH} (?:the )?{_DAY}|(?:the )?{_NTH} of (?:{_MONTH}|this month))"
    f"|{_WEEKDAY} the {_NTH}|(?<=on )the {_NTH}(?! flight| class| available)"
    f"|(?:the )?day after tomorrow|tomorrow|today|tonight"
    f"|{_WEEKDAY}(?: of)? (?:this|next) week|(?:this coming |this |next )?{_WEEKDAY}"
)
_HOUR = f"(?:{_UNIT}|ten|eleven|twelve)"
_MINUTE = f"(?:oh {_UNIT}|{_TEEN}|(?:twenty|thirty|forty|fifty)(?: {_UNIT})?)"
_HALF = r"(?:[ap]\.m\.|in the (?:morning|afternoon|evening)|at night)"
_CLOCK = (
    f"(?:(?:twelve (?:o'clock )?)?(?:noon|midnight)"
    f"|{_HOUR}(?: {_MINUTE})?(?: o'clock(?: {_HALF})?| {_HALF}))"
)
_LOOSE_CLOCK = f"(?:{_CLOCK}|{_HOUR}(?: {_MINUTE})?)"
_TIME = (
    f"between {_LOOSE_CLOCK} and {_LOOSE_CLOCK}"
    f"|(?:before|after|by|no later than|later than|earlier than) {_LOOSE_CLOCK}|{_CLOCK}"
    "|(?:(?:early|late) (?:in the |at )?)?(?<!good )(?:morning|afternoon|evening|night)s?"
    "|(?:early|late)(?= flight)|anytime|any time|red eye|noontime"
)
_PASSENGERS = (
    f"{_UNIT}(?= (?:\\w+ ){{0,3}}(?:tickets?|seats?|people|persons?|passengers?|adults?)\\b"
    "| of us)(?! way| stop)"
)
_BEST = "cheapest|least expensive|lowest(?: cost| price)?|earliest|latest|shortest"
_OTHERS = "other|others|another|else|different|alternative|alternatives|later|earlier|cheaper"
_PLACE_CUES = {
    **dict.fromkeys(("from", "between", "leaving", "leave", "leaves", "departing", "depart",
                     "departs", "out", "originating", "starting"), "origin"),
    **dict.fromkeys(("to", "into", "arriving", "arrive", "arrives", "destination", "visit",
                     "visiting"), "destination"),
    **dict.fromkeys(("stop", "stops", "stopping", "stopover", "stopovers", "layover", "via",
                     "through", "connecting"), ""),
}  # fmt: skip
_BETWEEN_CUE_AND_PLACE = ("in", "at", "of", "the", "over")
_RETURNING = re.compile(r"\b(return\w*|back)\b(?!.*\b(leav|depart)\w*)")
_ARRIVING = re.compile(r"\b(arriv\w*|get|gets|reach\w*|land\w*)\b(?!.*\b(leav|depart)\w*)")


@functools.cache
def phrases(*lists: str) -> dict[tuple[str, ...], list[str]]:
    """Each phrase's words, and its values by falling weight."""
    found: dict[tuple[str, ...], list[str]] = {}
    for name in lists:
        for line in (APPLICATION / f"lists/{name}.tsv").read_text().splitlines():
            if not line.startswith(("# ", "phrase\t")):
                text, value, _ = line.split("\t")
                found.setdefault(tuple(spoken_words(text)), []).append(value)
    return found


def _listed(words: Sequence[str], label: str, *lists: str) -> Iterator[Span]:
    for start in range(len(words)):
        for end in range(start + 1, min(start + 7, len(words) + 1)):
            if tuple(words[start:end]) in phrases(*lists):
                yield Span(label, start, end)


def _matched(words: Sequence[str], label: str, pattern: str) -> Iterator[Span]:
    text = " ".join(words)
    for found in re.finditer(rf"(?<!\S)(?:{pattern})(?!\S)", text):
        start = text.count(" ", 0, found.start())
        yield Span(label, start, start + found[0].count(" ") + 1)


def find_passengers(words: Sequence[str], count: str) -> list[Span]:
    """Where a sentence that is known to give this number of passengers gives it."""
    spans = [
        span
        for span in _listed(words, "passengers", "passengers")
        if phrases("passengers")[tuple(words[span.start : span.end])] == [count]
        and "way" not in words[span.end : span.end + 1]
        and words[span.start - 1] not in ("that", "this", "the", "another")
    ]
    return spans[-1:]


def find_others(words: Sequence[str]) -> list[Span]:
    """Where a sentence that is known to ask for other flights does so."""
    return list(_matched(words, "choice", _OTHERS))[:1]


def _candidates(words: Sequence[str]) -> Iterator[Span]:
    yield from _matched(words, "date", _DATE)
    yield from _matched(words, "time", _TIME)
    yield from _matched(words, "passengers", _PASSENGERS)
    yield from _matched(words, "choice", _BEST)
    yield from _matched(words, "trip", "one way|round trips?|two way")
    yield from _listed(words, "place", *PLACE_LISTS)
    for label in ("cabin", "stops", "airline"):
        for span in _listed(words, label, label):
            is_business_trip = words[span.start] == "business" and "trip" in words[span.end :][:1]
            if not is_business_trip:
                yield span


def _place_role(words: Sequence[str], span: Span, before: Sequence[Span]) -> str | None:
    """Empty for a place on the way, and None if no rule says."""
    at = span.start - 1
    while at > 0 and words[at] in _BETWEEN_CUE_AND_PLACE:
        at -= 1
    if at >= 0 and words[at] in _PLACE_CUES:
        return _PLACE_CUES[words[at]]
    if before and before[-1].label == "origin" and words[at] in ("and", "for"):
        return "destination"
    if "to" in words[span.end : span.end + 1]:
        return "origin"
    return "" if " ".join(words[span.start : span.end]) in ("nice", "split", "national") else None


def _role(words: Sequence[str], span: Span, before: Sequence[Span]) -> str | None:
    left = " ".join(words[: span.start])
    if span.label == "place":
        return _place_role(words, span, before)
    if span.label in ("date", "time") and _RETURNING.search(left):
        return f"return_{span.label}"
    if span.label == "time" and _ARRIVING.search(left):
        return "arrival_time"
    if span.label == "date" and any(each.label == "date" for each in before):
        return "return_date" if words[span.start - 1] in ("to", "through", "until") else "date"
    return span.label


def mark(words: Sequence[str], known: Sequence[Span] = ()) -> tuple[Span, ...] | None:
    """The known spans and those that rules find, or None if they leave a doubt."""
    chosen = list(known)
    for span in sorted(_candidates(words), key=lambda span: span.start - span.end):
        if all(span.end <= other.start or other.end <= span.start for other in chosen):
            chosen.append(span)
    spans: list[Span] = []
    for span in sorted(chosen, key=lambda span: span.start):
        label = span.label if span in known else _role(words, span, spans)
        if label is None:
            return None
        if label:
            spans.append(span._replace(label=label))
    said = {(span.label, *words[span.start : span.end]) for span in spans}
    return tuple(spans) if len(said) == len({span.label for span in spans}) else None
