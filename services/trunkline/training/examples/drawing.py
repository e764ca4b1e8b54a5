"""Fills the open places in examples with values drawn from the slots' types."""

import datetime
import itertools
import math
import random
import re
from collections.abc import Iterator, Sequence

from trunkline.application.definition import Application
from trunkline.application.slot_types import slot_type
from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.sampling import Sampler
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.lexicon.numerals import cardinal
from trunkline.language.understanding.builtin_values import Dates
from trunkline.language.understanding.sentences import DENIED, OTHER, Sentence, Span
from trunkline.language.understanding.shallow.lexicon import Words
from trunkline.language.understanding.slot_types import GrammarType, ListType, SlotType
from trunkline.runtime.errors import InputError
from trunkline.training.examples.format import Template

_SAMPLES = 250
_ANY_DAY = datetime.date(2030, 1, 15)
# What the built-in grammars allow around a value. In an example, the sentence has its own.
_CARRIER = re.compile(
    r"^(?:(?:um|uh|er|erm|hmm|well|okay|so|it's|it is|that's|that is|that would be|it would be"
    r"|make it|let's say|i think it's|(?:my|the) (?:number|code) is|on|for|at|by|around|about) )+"
    r"| (?:please|thanks|thank you|i think)$"
)
_Pool = tuple[Sequence[Words], Sequence[float]]


class TemplateSampler:
    """The same application and templates always give the same sentences."""

    def __init__(self, application: Application, problems: Problems) -> None:
        self._application, self._problems = application, problems
        self._rng = random.Random(0)
        self._pools: dict[tuple[str, Dates], _Pool] = {}

    def sentences(self, template: Template, count: int) -> Iterator[Sentence]:
        """`count` of an open template, and one of any other."""
        for _ in range(count if template.is_open else 1):
            words: list[str] = []
            spans = []
            for label, given in template.pieces:
                own = given or self._draw(label.removeprefix(DENIED), template)
                if not own:
                    return
                if label and template.intent != OTHER:
                    spans.append(Span(label, len(words), len(words) + len(own)))
                words += own
            yield Sentence(tuple(words), template.intent, tuple(spans), template.state)

    def _draw(self, slot: str, template: Template) -> Words:
        """A slot's first type is its usual one."""
        own = self._application.slots[slot]
        pools = [p for name in own.types if (p := self._pool(name, own.dates))[0]]
        if not pools:
            if template.file:
                message = f"the type of {slot} has no words to draw. Write {{{slot}: its words}}."
                self._problems.add(template.file, template.line, message)
            return ()
        [(phrases, sums)] = self._rng.choices(pools, [1 / n for n in range(1, len(pools) + 1)])
        return self._rng.choices(phrases, cum_weights=sums)[0]

    def _pool(self, name: str, dates: Dates) -> _Pool:
        if (key := (name, dates)) not in self._pools:
            self._pools[key] = (), ()
            try:
                weighted = _weighted(slot_type(self._application, name), dates)
            except InputError as error:
                self._report(error, name)
            else:
                self._pools[key] = list(weighted), list(itertools.accumulate(weighted.values()))
        return self._pools[key]

    def _report(self, error: InputError, name: str) -> None:
        for fault in str(error).split("\n"):
            if placed := re.fullmatch(r"(.+?):(\d+): (.*)", fault):
                self._problems.add(placed[1], int(placed[2]), placed[3])
            else:
                self._problems.add(self._application.bundle.place(name), 1, fault)


def _weighted(kind: SlotType, dates: Dates) -> dict[Words, float]:
    if isinstance(kind, ListType):
        # The square root lets rare values be seen, and still favours the common ones.
        weights: dict[Words, float] = {}
        for phrase in kind.phrases:
            weights[phrase.words] = weights.get(phrase.words, 0) + math.sqrt(phrase.weight)
        return weights
    # Samples are all different, so a common short value comes no more often than a long one.
    weights = {
        words: len(words) ** -1.5
        for words in samples(kind, _SAMPLES)
        if kind.value(words, _ANY_DAY, dates) is not None
    }
    if kind.builtin_name == "number":
        total = sum(weights.values())
        weights |= {cardinal(number): total / (1 + number) for number in range(1, 31)}
    return weights


def samples(kind: GrammarType, count: int) -> list[Words]:
    """Up to `count` different things that a caller could say for it."""
    if kind.builtin_name:
        # A built-in takes keys as well, and half of its sentences are those.
        texts = Sampler(kind.grammar).sentences(2 * count)
        texts = [_CARRIER.sub("", text) for text in texts if not re.search(r"[\d*#]", text)]
    else:
        texts = Sampler(kind.grammar).sentences(count)
    spoken = (tuple(spoken_words(text)) for text in texts if "..." not in text)
    return list(dict.fromkeys(filter(None, spoken)))[:count]
