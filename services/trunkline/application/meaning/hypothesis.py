"""One hypothesis of a turn, as its fluent words, and the values in any stretch of them."""

import datetime
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.application.definition import Application
from trunkline.application.meaning.candidates import Request
from trunkline.application.meaning.finder import Finder
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.negation import with_exclusions
from trunkline.application.meaning.phrases import Phrases
from trunkline.application.meaning.usage import Usage
from trunkline.application.values import Values
from trunkline.language.understanding.sentences import OTHER
from trunkline.language.understanding.shallow.parser import Parse
from trunkline.language.understanding.word_classes import HESITATIONS

MAX_SEARCHED_WORDS = 150
"""A longer turn gets only the values that the parser labels."""


class Knowledge:
    """What is worked out once for an application. Several threads may use it."""

    def __init__(self, application: Application, values: Values) -> None:
        self.slots, self.values = application.slots, values
        self.usage = Usage.load(application.model)
        self.finder = Finder(application, values, self.usage)
        self.phrases = Phrases(self.slots, self.finder, values, self.usage)


class Part(NamedTuple):
    """A stretch of the fluent words that is one request."""

    start: int
    end: int
    intent: str
    probability: float
    mentions: Sequence[Mention] = ()
    """By their places in the whole turn."""


class Hypothesis:
    def __init__(self, knowledge: Knowledge, parse: Parse, today: datetime.date) -> None:
        self.knowledge, self.usage, self.parse = knowledge, knowledge.usage, parse
        self.today = today
        said, self.state = parse.sentence.words, parse.sentence.state
        self.asked = self.state if self.state in knowledge.slots else ""
        self.is_open = self.state in ("", "start")
        """No question was asked but what the caller wants."""
        self._places = [at for at, word in enumerate(said) if word not in HESITATIONS]
        self.words = tuple(said[at] for at in self._places)
        self.is_searched = len(self.words) <= MAX_SEARCHED_WORDS

    def labelled(self, parse: Parse, offset: int = 0) -> list[Mention]:
        """The constituents of a parse of the words from `offset` on."""
        sentence, found = parse.sentence, []
        places = [
            *itertools.accumulate((w not in HESITATIONS for w in sentence.words), initial=offset)
        ]
        for mention in self.knowledge.values.mentions(sentence, self.today):
            own = zip(sentence.spans, parse.span_probabilities, strict=True)
            probability = min(p for span, p in own if mention.start <= span.start < mention.end)
            start, end = places[mention.start], places[mention.end]
            if start < end:
                found.append(mention._replace(start=start, end=end, probability=probability))
        return found

    def with_values(self, part: Part, labelled: Sequence[Mention]) -> Part:
        known, start, words = self.knowledge, part.start, self.words[part.start : part.end]
        own = [_shifted(m, -start) for m in labelled if start <= m.start and m.end <= part.end]
        if self.is_searched:
            request = Request(words, part.intent, self.asked, own, self.today)
            own = known.phrases.added(request, known.finder.find(request))
        own = with_exclusions(words, part.intent, own, self.usage)
        mentions = [_shifted(known.values.widened(m, own, words), start) for m in own]
        return part._replace(mentions=mentions)

    def declined(self, part: Part) -> Part:
        """It keeps only the values of sensitive slots, which show that the turn holds a secret."""
        slots = self.knowledge.slots
        secrets = [
            mention
            for mention in self.labelled(self.parse)
            if slots[mention.slot].is_sensitive
            and part.start <= mention.start < mention.end <= part.end
        ]
        return Part(part.start, part.end, OTHER, 1.0, secrets)

    def unlabelled(self, part: Part) -> list[str]:
        inside = {at for mention in part.mentions for at in range(mention.start, mention.end)}
        return [self.words[at] for at in range(part.start, part.end) if at not in inside]

    def has_topic(self, part: Part) -> bool:
        """Whether, values apart, it has a telling word of its intent's examples."""
        return any(self.usage.is_topic(part.intent, word) for word in self.unlabelled(part))

    def as_said(self, mention: Mention) -> Mention:
        """By its place among all the words, with the hesitations."""
        start, last = self._places[mention.start], self._places[mention.end - 1]
        return mention._replace(start=start, end=last + 1)


def _shifted(mention: Mention, offset: int) -> Mention:
    return mention._replace(start=mention.start + offset, end=mention.end + offset)
