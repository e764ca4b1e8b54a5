"""What a parsed sentence means to an application: its constituents as the values of slots."""

import copy
import datetime
from collections.abc import Iterator, Sequence
from typing import Any

from trunkline.application.definition import Application
from trunkline.application.meaning.interpretation import Mention, interpretation, options
from trunkline.application.slot_types import slot_type
from trunkline.language.understanding.sentences import DENIED, OTHER, Sentence, Span
from trunkline.language.understanding.slot_types import GrammarType, ListType, SlotType, one_of
from trunkline.language.understanding.trimming import MOST_TRIMMED, linkings, trimmings
from trunkline.language.understanding.word_classes import HESITATIONS

MAX_VALUE_WORDS = 120
_Words = tuple[str, ...]


class Values:
    """Cheap to make, and safe to share: the types that it reads are cached by content."""

    def __init__(self, application: Application) -> None:
        self._application = application

    def interpretation(self, sentence: Sentence, today: datetime.date) -> dict[str, Any]:
        """Of a sentence whose labels are taken as right."""
        mentions = self.mentions(sentence, today) if sentence.intent != OTHER else []
        return interpretation(sentence.intent, sentence.words, mentions)

    def mentions(self, sentence: Sentence, today: datetime.date) -> list[Mention]:
        """The sentence's constituents, with their values."""
        found = []
        for (label, start, end), words in self._phrases(sentence, today):
            slot = label.removeprefix(DENIED)
            value = self.tolerant(words, slot, today)
            found.append(Mention(slot, start, end, value, is_denied=slot != label))
        return found

    def widened(self, mention: Mention, others: Sequence[Mention], words: _Words) -> Mention:
        """In "New York but not JFK", New York is the list's other places that begin so."""
        denied = [
            v for m in others if m.is_denied and m.slot == mention.slot for v in options(m.value)
        ]
        if mention.is_denied or mention.value is None or mention.value not in denied:
            return mention
        rows = [
            row
            for each in self.types(mention.slot)
            if isinstance(each, ListType)
            for row in each.completions(words[mention.start : mention.end])
        ]
        rows.sort(key=lambda row: -row.weight)
        return mention._replace(value=one_of([mention.value, *(row.value for row in rows)]))

    def whole(self, words: Sequence[str], slot: str, today: datetime.date) -> Any:
        """The value if all the words, but for hesitations, are one; otherwise None."""
        fluent = tuple(word for word in words if word not in HESITATIONS)
        if not fluent or len(fluent) > MAX_VALUE_WORDS or slot not in self._application.slots:
            return None
        dates = self._application.slots[slot].dates
        found = (each.value(fluent, today, dates) for each in self.types(slot))
        return copy.deepcopy(next((value for value in found if value is not None), None))

    def keyed(self, keys: str, slot: str, today: datetime.date) -> Any:
        """The value of telephone keys by the slot's grammars, or None."""
        found = (
            each.keyed(keys, today, self._application.slots[slot].dates)
            for each in self._grammars(slot)
        )
        return next((value for value in found if value is not None), None)

    def takes_more_keys(self, keys: str, slot: str) -> bool:
        return any(each.takes_more_keys(keys) for each in self._grammars(slot))

    def kinds(self, slot: str) -> set[str]:
        return {each.builtin_name for each in self.types(slot)}

    def _grammars(self, slot: str) -> list[GrammarType]:
        types = self.types(slot) if slot in self._application.slots else ()
        return [each for each in types if isinstance(each, GrammarType)]

    def types(self, slot: str) -> Iterator[SlotType]:
        return (slot_type(self._application, name) for name in self._application.slots[slot].types)

    def _phrases(self, sentence: Sentence, today: datetime.date) -> list[tuple[Span, _Words]]:
        """Neighbours of one label are joined if they make one value: "Portland" in "Maine"."""
        spans: list[Span] = []
        for span in sentence.spans:
            slot = span.label.removeprefix(DENIED)
            if slot not in self._application.slots:
                continue
            if spans and spans[-1].label == span.label and span.start - spans[-1].end <= 2:
                words = sentence.words[spans[-1].start : span.end]
                if any(self.whole(way, slot, today) is not None for way in linkings(words)):
                    span = span._replace(start=spans.pop().start)
            spans.append(span)
        limits = [span.start for span in spans[1:]] + [len(sentence.words)]
        return [
            self._longest_listed(sentence.words[span.start : limit], span)
            for span, limit in zip(spans, limits, strict=False)
        ]

    def _longest_listed(self, words: _Words, span: Span) -> tuple[Span, _Words]:
        """The span's words, with the unmarked ones after it if they complete a listed phrase."""
        length = span.end - span.start
        lists = [t for t in self.types(span.label.removeprefix(DENIED)) if isinstance(t, ListType)]
        for end in range(min(length + MOST_TRIMMED, len(words)), length, -1):
            for way in linkings(words[:end]):
                if any(each.listed(way) for each in lists):
                    return span._replace(end=span.start + end), way
        return span, words[:length]

    def tolerant(self, words: _Words, slot: str, today: datetime.date) -> Any:
        names = {each.builtin_name for each in self._grammars(slot)}
        for way in trimmings(words, names):
            if (value := self.whole(way, slot, today)) is not None:
                return value
        return None
