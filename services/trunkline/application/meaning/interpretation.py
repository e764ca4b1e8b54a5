"""The values in a request as one flat object: which are corrections, alternatives or additions."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from trunkline.language.understanding.slot_types import one_of
from trunkline.language.understanding.word_classes import HESITATIONS, UNKNOWN

NOT = "not"
MORE_VALUES = "and:values"
MORE_REQUESTS = "and:requests"
_CORRECTS = re.compile(
    r"\b(?:no|nope|sorry|i meant?|or rather|actually|wait|oops|scratch that|make (?:that|it)"
    r"|correction|on second thoughts?|i said|better yet)\b"
)
_CORRECTED = re.compile(r"(?:instead|i meant?|rather|sorry)\b(?! of| than)")
_ADDS = re.compile(r"\b(?:and|also|plus|as well as|along with|together with)\b")
_Link = Literal["corrects", "or", "and", ""]


class Mention(NamedTuple):
    """Words that give a slot a value."""

    slot: str
    start: int
    end: int
    value: Any
    """None if they are none of the slot's values."""
    probability: float = 1.0
    is_denied: bool = False
    is_listed: bool = False
    """A phrase list gave the value."""


def interpretation(
    intent: str, words: Sequence[str], mentions: Sequence[Mention]
) -> dict[str, Any]:
    given: dict[str, Any] = {}
    denied: dict[str, Any] = {}
    more: dict[str, list[Any]] = {}
    for slot in dict.fromkeys(mention.slot for mention in mentions):
        own = [mention for mention in mentions if mention.slot == slot]
        wanted = _wanted(words, [mention for mention in own if not mention.is_denied])
        unwanted = [_value(words, each) for each in _known([m for m in own if m.is_denied])]
        # In "Newark, not New York", the caller does not rule out Newark with the rest.
        named = [group[0] for group in wanted if len(group) == 1]
        excluded = [
            v for each in map(options, unwanted) for v in each if len(each) == 1 or v not in named
        ]
        left = [[value for value in group if value not in excluded] for group in wanted]
        if values := [one_of(group) for group in left if group]:
            given[slot] = values[0]
        if values[1:]:
            more[slot] = values[1:]
        if excluded:
            denied[slot] = one_of(excluded)
    extras = {NOT: denied, MORE_VALUES: more}
    return {"intent": intent, **given, **{key: each for key, each in extras.items() if each}}


def options(value: Any) -> list[Any]:
    """What an ambiguous value may be."""
    is_ambiguous = isinstance(value, dict) and isinstance(value.get("one_of"), list)
    return list(value["one_of"]) if is_ambiguous else [value]


def _value(words: Sequence[str], mention: Mention) -> Any:
    if mention.value is not None:
        return mention.value
    return {"unknown": " ".join(w for w in words[mention.start : mention.end] if w != UNKNOWN)}


def _known(mentions: Sequence[Mention]) -> Sequence[Mention]:
    return [mention for mention in mentions if mention.value is not None] or mentions[:1]


def _wanted(words: Sequence[str], mentions: Sequence[Mention]) -> list[list[Any]]:
    """A group of alternatives for each thing that is wanted."""
    links = [_link(words, *pair) for pair in itertools.pairwise(mentions)]
    groups: list[list[Any]] = []
    known = _known(mentions)
    for number, mention in enumerate(mentions):
        # In "A, B and C" the last link stands for all.
        link = next(filter(None, links[number - 1 :]), "") if number else "and"
        new = options(_value(words, mention))
        is_linked = links[number - 1] in ("and", "corrects") if number else links[:1] == ["and"]
        if mention not in known and not (is_linked and mention.is_listed):
            continue
        if not groups or link == "and":
            groups += [new] * (new not in groups)
        elif shared := [value for value in new if value in groups[-1] and link != "or"]:
            groups[-1] = shared
        elif link == "or" or (mention.is_listed and not (number and links[number - 1])):
            groups[-1] = groups[-1] + new
        else:
            groups[-1] = new
    return sorted(groups, key=lambda group: isinstance(group[0], dict) and "unknown" in group[0])


def _link(words: Sequence[str], first: Mention, second: Mention) -> _Link:
    between = words[first.end : second.start]
    text, following = " ".join(between), " ".join(words[second.end : second.end + 2])
    if added := [*_ADDS.finditer(text)]:
        return "corrects" if _CORRECTS.search(text, added[-1].end()) else "and"
    if _CORRECTS.search(text) or _CORRECTED.match(following):
        return "corrects"
    if "or" in between or text in ("maybe", "possibly", "perhaps"):
        return "or"
    if following.startswith(("too", "as well")):
        return "and"
    # "From Monday to Tuesday" for one slot is a change, and "to Austin, to Boston" a new start.
    is_restart = between and (between[-1] in ("to", "from") or HESITATIONS.issuperset(between))
    return "corrects" if is_restart else ""
