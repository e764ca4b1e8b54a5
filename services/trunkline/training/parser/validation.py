"""How well an application's intents are learned: each example is parsed by a model without it."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.application.flow import BUILT_IN_INTENTS
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.language.understanding.sentences import OTHER, Sentence
from trunkline.language.understanding.shallow.parser import ShallowParser

FOLDS = 5
ENOUGH_EXAMPLES = 8
ENOUGH_RIGHT = 0.7
_MOST_TRAINED = 20_000
"""Sentences, over all the folds. Of a large application only some folds are run."""
_MOST_CONFUSIONS = 10


class Trial(NamedTuple):
    sentence: Sentence
    found: str
    """`other` if it would be a no-match."""


class Confusion(NamedTuple):
    intent: str
    taken_for: str
    times: int
    example: str


class Weakness(NamedTuple):
    intent: str
    examples: int
    tried: int
    right: int


@dataclass(frozen=True)
class Validation:
    examples: Counter[str]
    """How many wordings each intent has."""
    trials: Sequence[Trial]

    @property
    def right(self) -> int:
        return sum(sentence.intent == found for sentence, found in self.trials)

    @property
    def confusions(self) -> list[Confusion]:
        """The commonest. A no-match is not one."""
        pairs = defaultdict(list)
        for sentence, found in self.trials:
            if found not in (sentence.intent, OTHER):
                pairs[sentence.intent, found].append(" ".join(sentence.wording))
        every = [Confusion(*pair, len(texts), min(texts, key=len)) for pair, texts in pairs.items()]
        return sorted(every, key=lambda each: (-each.times, each))[:_MOST_CONFUSIONS]

    @property
    def weaknesses(self) -> list[Weakness]:
        """The application's own intents that need more examples, weakest first."""
        tried = Counter(sentence.intent for sentence, _ in self.trials)
        right = Counter(found for sentence, found in self.trials if found == sentence.intent)
        weak = [
            Weakness(intent, count, tried[intent], right[intent])
            for intent, count in self.examples.items()
            if intent not in BUILT_IN_INTENTS
            and (count < ENOUGH_EXAMPLES or right[intent] < ENOUGH_RIGHT * tried[intent])
        ]
        return sorted(weak, key=lambda each: (each.right / max(each.tried, 1), each))


def cross_validate(
    own: Sequence[Sentence], train: Callable[[Sequence[Sentence]], ShallowParser], size: int
) -> Validation:
    """All the sentences of one wording are held out together, and one of them is tried.

    `size` is about how many sentences `train` learns from, with those that it adds.
    """
    wordings = {(sentence.intent, sentence.wording): sentence for sentence in own}
    order = sorted(wordings)
    random.Random(0).shuffle(order)
    order.sort(key=lambda key: key[0])
    trials: list[Trial] = []
    for fold in range(min(max(_MOST_TRAINED // size, 1), FOLDS, len(order))):
        held = {key: wordings[key] for key in order[fold::FOLDS]}
        parser = train([s for s in own if (s.intent, s.wording) not in held])
        trials += _trials(parser, list(held.values()))
    return Validation(Counter(intent for intent, _ in order), trials)


def _trials(parser: ShallowParser, sentences: Sequence[Sentence]) -> Iterator[Trial]:
    for sentence in sentences:
        [parse] = parser.parse_all([sentence.words], sentence.state)
        is_accepted = parse.intent_probability >= DEFAULT_THRESHOLD
        yield Trial(sentence, parse.sentence.intent if is_accepted else OTHER)
