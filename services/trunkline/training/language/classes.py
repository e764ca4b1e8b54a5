"""Classes of phrases, with weights within each (Erdogan, section 5.1)."""

import math
import posixpath
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from trunkline.application.definition import Application
from trunkline.language import network as nets
from trunkline.language.grammar.spellings import phrase_readings

Words = tuple[str, ...]
# The list's own weights lead, since a corpus names few of a long list's members. The even share
# keeps the smallest town within reach.
_LISTED_SHARE, _COUNTED_SHARE, _EVEN_SHARE = 0.55, 0.2, 0.25
_COUNTS_FOR_HALF_TRUST = 50


@dataclass(eq=False)
class WordClass:
    token: str
    listed: Mapping[Words, float]
    """Each member's weight before any counting, such as a city's traffic."""
    counts: Counter[Words] = field(default_factory=Counter)
    capitals: frozenset[str] = frozenset()
    """Its words that the list writes in capitals, which may be spelled out."""

    def probabilities(self, is_weighted: bool) -> dict[Words, float]:
        if not is_weighted:
            return dict.fromkeys(self.listed, 1 / len(self.listed))
        total, seen = sum(self.listed.values()), self.counts.total()
        shares = {
            words: _LISTED_SHARE * weight / total
            + _COUNTED_SHARE * self.counts[words] / (seen + _COUNTS_FOR_HALF_TRUST)
            + _EVEN_SHARE / len(self.listed)
            for words, weight in self.listed.items()
        }
        whole = sum(shares.values())
        return {words: share / whole for words, share in shares.items()}


def even_class(token: str, members: Iterable[Sequence[str]]) -> WordClass:
    return WordClass(token, dict.fromkeys(map(tuple, members), 1.0))


def read_class(application: Application, path: str) -> WordClass:
    listed: defaultdict[Words, float] = defaultdict(float)
    capitals = set()
    for phrase in application.phrases(path):
        readings = phrase_readings(phrase.text) if phrase.weight > 0 else []
        for words in readings:
            listed[words] += phrase.weight / len(readings)
            capitals |= {word for word in phrase.text.split() if word.isupper() and word.isalpha()}
    token = f"[{'_'.join(posixpath.splitext(path)[0].split())}]"
    return WordClass(token, dict(listed), capitals=frozenset(capitals))


def add_class(builder: nets.NetworkBuilder, probabilities: Mapping[Words, float]) -> int:
    """A rule that is a tree of the members' words, so "new york" and "new haven" share a path."""
    rule = builder.rule()
    start, end = builder.rules[rule]
    mass: defaultdict[Words, float] = defaultdict(float)
    for words, probability in probabilities.items():
        for length in range(len(words) + 1):
            mass[words[:length]] += probability
    inner = dict.fromkeys(words[:-1] for words in mass if len(words) > 1)
    states = {(): start} | {words: builder.state() for words in inner}
    for words in filter(None, mass):
        share = math.log(mass[words] / mass[words[:-1]])
        builder.word(states[words[:-1]], states.get(words, end), words[-1], share)
        if words in states and words in probabilities:
            builder.arc(states[words], end, log_prob=math.log(probabilities[words] / mass[words]))
    return rule
