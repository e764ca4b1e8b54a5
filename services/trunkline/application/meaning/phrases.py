"""Phrases that no slot's type takes, and that must not be read as the value inside them."""

import itertools
import re
from collections.abc import Iterator, Sequence

from trunkline.application.meaning.finder import Finder, Request
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.parties import head_count, parties
from trunkline.application.values import Values
from trunkline.language.lexicon.numerals import cardinal

_SURE, _COUNTED = 0.9, 0.7
_FROM_THE_END = re.compile(
    r"\b(?:(?:second|third|next) (?:to|from) (?:the )?|(?:second|third) )(?:last|end|bottom)"
    r"(?: one)?\b|\blast but one\b"
)
_FROM_ANOTHER_DAY = re.compile(
    r"\b(?:the (?:day|week) (?:after|before)(?: that\b|$|(?= (?:instead|please|then|or)\b))"
    r"|(?:a|one|two|three) (?:day|week)s? (?:earlier|sooner)\b|the previous day\b)"
)


def with_phrases(
    request: Request, mentions: Sequence[Mention], finder: Finder, values: Values
) -> list[Mention]:
    found = list(mentions)
    for phrase in (*_parties(request, found, finder, values), *_relative(request, found, finder)):
        inside = [m for m in found if m.start < phrase.end and phrase.start < m.end]
        is_known = any(
            m.start <= phrase.start + 1 and m.end >= phrase.end and m.value is not None
            for m in inside
        )
        if not is_known:
            found = sorted([*(m for m in found if m not in inside), phrase], key=lambda m: m.start)
    return found


def _parties(
    request: Request, mentions: Sequence[Mention], finder: Finder, values: Values
) -> Iterator[Mention]:
    """Adults and children are counted apart if the application has a slot for each."""
    for members in parties(request.words) if any(finder.head_counts) else ():
        everyone, adults, children = finder.head_counts
        runs = [list(run) for _, run in itertools.groupby(members, lambda m: m.is_child)]
        if adults and children and (len(runs) == 2 or not everyone):
            counted = [(children if run[0].is_child else adults, run) for run in runs[:2]]
            counted = (
                counted if len(runs) < 3 else [(adults, [m._replace(size=None) for m in members])]
            )
        else:
            counted = [(everyone or adults, members)]
        for slot, run in counted:
            start, end, size = run[0].start, run[-1].end, head_count(run)
            # "Four tickets, for me, my wife and the kids" has its number already.
            if slot and not any(m.slot == slot and not start <= m.start < end for m in mentions):
                value = values.whole(cardinal(size), slot, request.today) if size else None
                yield Mention(slot, start, end, value, _COUNTED if value else _SURE)


def _relative(request: Request, mentions: Sequence[Mention], finder: Finder) -> Iterator[Mention]:
    """Only the dialog knows what they count from, so they are passed on as unknown values."""
    text = " ".join(request.words)
    for pattern in (_FROM_THE_END, _FROM_ANOTHER_DAY):
        for found in pattern.finditer(text):
            start = text.count(" ", 0, found.start())
            end = start + len(found[0].split())
            slots = [m.slot for m in mentions if m.start < end and start < m.end]
            if pattern is _FROM_ANOTHER_DAY:
                named = (*slots, request.asked, *finder.kinds)
                slots = [slot for slot in named if "date" in finder.kinds.get(slot, ())]
            if slots:
                yield Mention(slots[0], start, end, None, _SURE)
