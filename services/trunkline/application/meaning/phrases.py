"""Phrases that no slot's type takes, and that must not be read as a value inside them."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence

from trunkline.application.definition import Slot
from trunkline.application.meaning.candidates import Request
from trunkline.application.meaning.finder import Finder
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.parties import Member, head_count, parties
from trunkline.application.meaning.roles import ADULTS, CHILDREN, PEOPLE
from trunkline.application.meaning.usage import Usage
from trunkline.application.values import Values
from trunkline.language.lexicon.numerals import cardinal
from trunkline.language.understanding.word_classes import DETERMINERS, FUNCTION_WORDS

_SURE, _COUNTED = 0.9, 0.7
_HALVES = {
    **{part: ("in", "the", part) for part in ("morning", "afternoon", "evening")},
    **dict.fromkeys(("night", "tonight"), ("at", "night")),
}
_PARALLEL = (
    r"(?:and(?: also)?|no|(?:no )?sorry|i mean) {} (?P<own>\S+(?: \S+){{0,2}}?)"
    r"(?= (?:please|too|as well|and)\b|$)"
)
_TODAY = re.compile(r"\btonight\b|\bthis (?:morning|afternoon|evening)\b")
_FROM_THE_END = re.compile(
    r"\b(?:(?:second|third|next) (?:to|from) (?:the )?|(?:second|third) )(?:last|end|bottom)"
    r"(?: one)?\b|\blast but one\b"
)
_FROM_ANOTHER_DAY = re.compile(
    r"\b(?:the (?:day|week) (?:after|before)(?: that\b|$|(?= (?:instead|please|then|or)\b))"
    r"|(?:a|one|two|three) (?:day|week)s? (?:earlier|sooner)\b|the previous day\b)"
)


class Phrases:
    def __init__(
        self, slots: Mapping[str, Slot], finder: Finder, values: Values, usage: Usage
    ) -> None:
        self._kinds, self._values = finder.kinds, values
        self._future = [
            n for n, s in slots.items() if "date" in finder.kinds[n] and s.dates == "future"
        ]
        numbers = [
            slot
            for slot, kinds in finder.kinds.items()
            if kinds <= {"", "number"}
            and any(each.lengths(("two",)) for each in values.types(slot))
        ]
        everyone, self._adults, self._children = (
            next((slot for slot in numbers if finder.roles.is_named(slot, [*nouns])), "")
            for nouns in (PEOPLE, ADULTS, CHILDREN)
        )
        trailed = {usage.trails.get(noun) for noun in PEOPLE} - {self._adults, self._children}
        self._everyone = everyone or next((slot for slot in numbers if slot in trailed), "")

    def added(self, request: Request, mentions: Sequence[Mention]) -> list[Mention]:
        """Each takes the place of the mentions in it, unless a type gives all of it a value."""
        found = list(mentions)
        for phrase in (*self._parties(request, found), *self._relative(request, found)):
            inside = [m for m in found if m.start < phrase.end and phrase.start < m.end]
            is_known = any(
                m.start <= phrase.start + 1 and m.end >= phrase.end and m.value is not None
                for m in inside
                if m.slot in (phrase.slot, request.asked) or not _is_suggested(request, phrase)
            )
            if not is_known:
                found = [*(m for m in found if m not in inside), phrase]
        found += [*_unlisted(request.words, found)]
        found = [self._with_half_of_day(request, m) for m in self._with_today(request, found)]
        return sorted(found, key=lambda mention: mention.start)

    def _with_half_of_day(self, request: Request, mention: Mention) -> Mention:
        """The date grammar takes "Friday night", which also says when "at nine" is."""
        before, own, after = request.around(mention)
        if "time" in self._kinds[mention.slot] and str(mention.value).endswith("?"):
            for word in (*before[-3:], *after[:3]):
                if word in _HALVES and "good" not in before[-4:]:
                    value = self._values.whole((*own, *_HALVES[word]), mention.slot, request.today)
                    return mention._replace(value=value or mention.value)
        return mention

    def _with_today(self, request: Request, mentions: list[Mention]) -> list[Mention]:
        """The time grammar takes all of "tonight at seven", which gives a date as well."""
        dates = sorted(self._future, key=lambda slot: slot != request.asked)
        times = [mention for mention in mentions if "time" in self._kinds[mention.slot]]
        if not (dates and times) or any(mention.slot in self._future for mention in mentions):
            return mentions
        for start, end in _places(_TODAY, request.words):
            time = next((m for m in times if m.start <= end + 1 and start <= m.end), None)
            if time is None or (start <= time.start and time.end <= end):
                continue
            is_after = start > time.start
            rest = (
                time._replace(end=min(time.end, start))
                if is_after
                else time._replace(start=max(time.start, end))
            )
            today = Mention(dates[0], start, end, request.today.isoformat(), time.probability)
            return [
                *(m for m in mentions if m != time and (m.end <= start or end <= m.start)),
                rest,
                today,
            ]
        return mentions

    def _parties(self, request: Request, mentions: Sequence[Mention]) -> Iterator[Mention]:
        for members in parties(request.words) if self._everyone or self._adults else ():
            for slot, run in self._counted(members):
                start, end, size = run[0].start, run[-1].end, head_count(run)
                # "Four tickets, for me, my wife and the kids" has its number already.
                if not any(m.slot == slot and not start <= m.start < end for m in mentions):
                    value = (
                        self._values.whole(cardinal(size), slot, request.today) if size else None
                    )
                    yield Mention(slot, start, end, value, _COUNTED if value else _SURE)

    def _counted(self, members: Sequence[Member]) -> list[tuple[str, Sequence[Member]]]:
        """Adults and children are counted apart if the application has a slot for each."""
        runs = [list(run) for _, run in itertools.groupby(members, lambda m: m.is_child)]
        if not (self._adults and self._children) or (self._everyone and len(runs) != 2):
            return [(self._everyone or self._adults, members)]
        if len(runs) > 2:
            return [(self._adults, [member._replace(size=None) for member in members])]
        return [(self._children if run[0].is_child else self._adults, run) for run in runs]

    def _relative(self, request: Request, mentions: Sequence[Mention]) -> Iterator[Mention]:
        """Only the dialog knows what they count from, so they are passed on as unknown values."""
        for pattern in (_FROM_THE_END, _FROM_ANOTHER_DAY):
            for start, end in _places(pattern, request.words):
                slots = [m.slot for m in reversed(mentions) if m.start < end and start < m.end]
                if pattern is _FROM_ANOTHER_DAY:
                    named = (*slots, request.asked, *self._future)
                    slots = [slot for slot in named if "date" in self._kinds.get(slot, ())]
                if slots:
                    yield Mention(slots[0], start, end, None, _SURE)


def _unlisted(words: Sequence[str], mentions: Sequence[Mention]) -> Iterator[Mention]:
    """In "my insulin and my inhaler", the second is meant as a value, though no list has it."""
    for known in mentions:
        owner = "".join(words[: known.start][-1:])
        if not known.is_listed or known.value is None or owner not in DETERMINERS:
            continue
        rest = " ".join(words[known.end : known.end + 8])
        if found := re.match(_PARALLEL.format(owner), rest):
            own = found["own"].split()
            start = known.end + rest.count(" ", 0, found.start("own"))
            end = start + len(own)
            is_free = not any(m.start < end and start < m.end for m in mentions)
            if is_free and FUNCTION_WORDS.isdisjoint(own):
                yield known._replace(start=start, end=end, value=None, is_denied=False)


def _places(pattern: re.Pattern[str], words: Sequence[str]) -> Iterator[tuple[int, int]]:
    text = " ".join(words)
    for found in pattern.finditer(text):
        start = text.count(" ", 0, found.start())
        yield start, start + len(found[0].split())


def _is_suggested(request: Request, phrase: Mention) -> bool:
    """After "what about", "the day after" is another date, and no length of stay."""
    return request.words[: phrase.start][-1:] == ("about",) and not request.asked
