"""Which of the slots of one type a value is for, by the words around it.

English marks few roles, and authors name slots after them. So "until" points to `date_to`,
`check_out` or `return_date`, though no example has it.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Literal

from trunkline.application.definition import Slot
from trunkline.application.meaning.usage import Usage, stem
from trunkline.language.understanding.word_classes import DETERMINERS, FUNCTION_WORDS, word_set

Side = Literal["source", "goal", ""]
"""Where or when something starts, or ends."""
PEOPLE = word_set(
    "people person persons guests guest passengers passenger travelers travellers party visitors "
    "diners covers seats seat tickets ticket attendees heads us group family"
)
ADULTS = word_set("adults adult grown grownups")
CHILDREN = word_set("kids kid children child toddlers toddler infants infant babies baby teenagers")
_SYNONYMS = (
    PEOPLE,
    ADULTS,
    CHILDREN,
    word_set("dob birth born birthday birthdate"),
    word_set("phone callback telephone mobile cell reach"),
    word_set("arrival arrive arriving land landing"),
    word_set("rx prescription"),
    word_set("zip postcode postal"),
    word_set("rooms bedrooms suites"),
)
_NAMES: Mapping[Side, re.Pattern[str]] = {
    "source": re.compile(r"\b(?:from|origin|source|start|begin|pick ?up|check ?in|old|outbound)\b"),
    "goal": re.compile(
        r"\b(?:to|dest|destination|target|end|until|drop ?off|check ?out|new|return|inbound"
        r"|recipient)\b"
    ),
}
_PLACE_CUES = re.compile(
    r"\b(?:(?P<goal>(?:leav|depart|head)\w* for|(?<!want )(?<!like )(?<!need )to|into|towards?"
    r"|visit\w*|arriv\w*|reach\w*|land\w*|destination|see|be (?:in|at))"
    r"|(?P<source>from|out of|leav\w*|depart\w*|start\w*|origin\w*"
    r"|(?:i'm|i am|we're|we are|i live)(?: \w+ly| now)? (?:in|at)))\b"
)
_TIME_CUES = re.compile(
    r"\b(?:(?P<goal>back|return\w*|until|till?|through|thru|end(?:s|ing)?|check\w* ?out|home"
    r"|(?<!want )(?<!like )(?<!need )to(?= the$|$))"
    r"|(?P<source>from|start\w*|begin\w*|check\w* ?in|onward|outbound|between)"
    r"|(?P<leaving>leav\w*|depart\w*)|(?P<arriving>arriv\w*))\b"
)
_ON_THE_WAY = re.compile(
    r"\b(?:via|by way of|(?:stop|connect|layover|chang|transfer)\w*(?: over| planes)? (?:in|at))$"
)
_GENERIC = word_set("date time day number type name city id code count")
_REACH = 5


class Roles:
    def __init__(self, slots: Mapping[str, Slot], usage: Usage) -> None:
        self._usage = usage
        self.alike = {
            name: [n for n, other in slots.items() if n != name and {*slot.types} & {*other.types}]
            for name, slot in slots.items()
        }
        """For each slot, the others that have one of its types."""
        marked = {name: self._marked_side(name) if self.alike[name] else "" for name in slots}
        self._sides = {name: marked[name] or _opposite(name, self.alike, marked) for name in slots}
        self._names = {name: _name_stems(name) for name in slots}
        self._is_journey = any(re.search("return|inbound", name) for name in slots)

    def _marked_side(self, slot: str) -> Side:
        named = (side for side, name in _NAMES.items() if name.search(slot.replace("_", " ")))
        leads = self._usage.leads
        used: Side = "source" if leads.get("from") == slot else ""
        return next(named, used or ("goal" if leads.get("to") == slot else ""))

    def side(self, slot: str) -> Side:
        return self._sides[slot]

    def side_said(self, before: Sequence[str], after: Sequence[str], is_time: bool) -> Side:
        """`before` and `after` reach no further than the neighbouring values."""
        cues = [*(_TIME_CUES if is_time else _PLACE_CUES).finditer(" ".join(before[-_REACH - 2 :]))]
        kinds = [cue.lastgroup for cue in cues]
        if is_time and self._is_journey and "goal" in kinds:
            return "goal"  # "The flight back leaves on Friday."
        match kinds[-1:]:
            case ["source"]:
                return "source"
            case ["goal"]:
                return "goal"
            # A journey begins by leaving, and a stay by arriving.
            case ["leaving"]:
                return "source" if self._is_journey else "goal"
            case ["arriving"]:
                return "" if self._is_journey else "source"
        return "source" if after[:1] in (("to",), ("until",), ("till",)) and len(after) < 3 else ""

    def is_on_the_way(self, slot: str, before: Sequence[str]) -> bool:
        """A place that a journey passes through is neither of its ends."""
        return bool(self._sides[slot] and _ON_THE_WAY.search(" ".join(before[-3:])))

    def is_named(self, slot: str, words: Sequence[str]) -> bool:
        return any(stem(word) in self._names[slot] for word in words)

    def is_led(self, slot: str, before: Sequence[str]) -> bool:
        """By its name, as in "my reading is", or by a word that the examples put before it."""
        last = next((word for word in reversed(before) if word not in DETERMINERS), "")
        return self._usage.leads.get(last) == slot or self.is_named(slot, before[-_REACH:])

    def is_measured(self, slot: str, before: Sequence[str]) -> bool:
        """As in "a party of four"."""
        return before[-1:] == ("of",) and self.is_named(slot, before[-2:-1])

    def is_trailed(self, slot: str, after: Sequence[str]) -> bool:
        """By what it counts, as in "two double rooms" and "four of us"."""
        if not after or after[0] in FUNCTION_WORDS:
            return after[:1] == ("of",) and self.is_named(slot, after[1:2])
        return self._usage.trails.get(after[0]) == slot or self.is_named(slot, after[:2])


def _opposite(slot: str, alike: Mapping[str, Sequence[str]], marked: Mapping[str, Side]) -> Side:
    """Beside `return_date`, a plain `date` is the start."""
    sides = {marked[other] for other in alike[slot]} - {""}
    return "source" if sides == {"goal"} else "goal" if sides == {"source"} else ""


def _name_stems(slot: str) -> frozenset[str]:
    words = set(slot.split("_")) - FUNCTION_WORDS - _GENERIC
    words.update(*(group for group in _SYNONYMS if group & words))
    return frozenset(map(stem, words))
