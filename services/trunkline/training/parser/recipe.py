"""Trains the shallow parser from labelled sentences."""

import dataclasses
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import OUT_OF_SCOPE, Sentence
from trunkline.language.understanding.shallow.chain import Weights, allowed_steps, tag_set, tags_of
from trunkline.language.understanding.shallow.features import Observation, Rows
from trunkline.language.understanding.shallow.lexicon import Lexicon, Words
from trunkline.language.understanding.shallow.parser import ShallowParser, fluent_places
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, UNKNOWN
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import InputError
from trunkline.training.parser import crf
from trunkline.training.parser.noise import Noise, respelled
from trunkline.training.parser.vectors import Kinds, train_vectors

MAX_INTENTS = 1000
MAX_LABELS = 400
MAX_TRAINING_WORDS = 2_000_000
_NOISY_WORDS = 600_000
"""A corpus of more words than this has variety enough, and gets no noisy copies."""
_SENTENCES_PER_INTENT = 200
_MOST_COPIES = 20
_EXCESS = 0.6
"""The power of the off-topic examples' excess that training takes as their prior."""
_TAGGED = 4000
"""How many noisy sentences the CRF gets at least."""
_TAGS = crf.Schedule(epochs=8, rate=0.15, dropout=0.25, smallest=0.04)
_INTENTS = crf.Schedule(epochs=16, rate=0.5, dropout=0.4, smallest=0.04)


def train_shallow_parser(
    sentences: Sequence[Sentence],
    lists: Mapping[str, Iterable[Words]] | None = None,
    states: Sequence[str] = (),
    encoder: SentenceEncoder | None = None,
    kinds: Kinds | None = None,
    *,
    with_slots: bool = True,
) -> ShallowParser:
    """`lists` are phrases by class; without them, the sentences' own constituents serve.

    `states` are those that may come, beside those that the sentences have. Without an `encoder`,
    intents come from the word features alone.
    """
    clean = [fluent for sentence in sentences if (fluent := _fluent(sentence)).words]
    intents = sorted({sentence.intent for sentence in clean})
    labels = sorted({span.label for sentence in clean for span in sentence.spans})
    _check_size(clean, intents, labels)
    labels = labels if with_slots else []
    vocabulary = {word for sentence in clean for word in sentence.words}
    lexicon = Lexicon.build(vocabulary, _own_lists(clean) if lists is None else lists)
    noise = Noise(clean, states)
    intent_weights = _fit_intents(_for_intents(clean, intents, noise), intents, lexicon)
    # Values in off-topic sentences are seldom marked, and would teach that they are not values.
    marked = [s for s in clean if s.spans or s.intent not in OUT_OF_SCOPE]
    marked = marked if labels else [dataclasses.replace(clean[0], spans=())]
    tag_weights, transitions = _fit_tags(_for_tags(marked, noise), labels, lexicon)
    in_scope = [intent for intent in intents if intent not in OUT_OF_SCOPE]
    vectors = None
    if encoder and in_scope:
        vectors = train_vectors(clean, in_scope, kinds or {}, lexicon, encoder)
    return ShallowParser(
        intents, labels, lexicon, intent_weights, tag_weights, transitions, vectors
    )


def _fluent(sentence: Sentence) -> Sentence:
    kept = set(fluent_places(sentence.words))
    if len(kept) == len(sentence.words):
        return sentence
    return respelled(sentence, [[w] if at in kept else [] for at, w in enumerate(sentence.words)])


def _check_size(
    sentences: Sequence[Sentence], intents: Sequence[str], labels: Sequence[str]
) -> None:
    if not sentences:
        raise InputError("There is no sentence to train on. Add some.")
    for name, count, limit in (
        ("intents", len(intents), MAX_INTENTS),
        ("labels", len(labels), MAX_LABELS),
        ("words", sum(len(sentence.words) for sentence in sentences), MAX_TRAINING_WORDS),
    ):
        if count > limit:
            raise InputError(f"The sentences have {count:,} {name}, past the limit of {limit:,}.")


def _own_lists(sentences: Sequence[Sentence]) -> dict[str, set[Words]]:
    """Phrases that are mostly constituents, by their label's last part: "city" of "from.city"."""
    marked = Counter(
        (s.words[start:end], label.rpartition(".")[2])
        for s in sentences
        for label, start, end in s.spans
    )
    occurrences = Counter(word for sentence in sentences for word in sentence.words)
    lists = defaultdict(set)
    for (phrase, name), count in marked.items():
        is_usual = len(phrase) > 1 or count > 0.3 * occurrences[phrase[0]]
        if is_usual and count > 1 and not {*phrase} <= {*FUNCTION_WORDS, UNKNOWN}:
            lists[name].add(phrase)
    return lists


def _for_tags(sentences: Sequence[Sentence], noise: Noise) -> list[Sentence]:
    copies = min(math.ceil(_TAGGED / len(sentences)), _MOST_COPIES) - _is_large(sentences)
    return [*sentences, *(noise.misheard(s) for s in sentences for _ in range(copies))]


def _is_large(sentences: Sequence[Sentence]) -> bool:
    return sum(len(sentence.words) for sentence in sentences) > _NOISY_WORDS


def _for_intents(
    sentences: Sequence[Sentence], intents: Sequence[str], noise: Noise
) -> list[Sentence]:
    """Intents with few examples get more copies, so that the rest do not drown them."""
    counts = Counter(sentence.intent for sentence in sentences)
    other = next((name for name in OUT_OF_SCOPE if name in intents), None)
    is_large = _is_large(sentences)
    heard = list(sentences)
    for number, sentence in enumerate(sentences):
        copies = min(math.ceil(_SENTENCES_PER_INTENT / counts[sentence.intent]), _MOST_COPIES)
        heard += [noise.opened(noise.misheard(sentence)) for _ in range(copies - is_large)]
        if other and (copies > 1 or number % 8 == 0):
            made = (noise.off_topic(sentence, other) for _ in range(1 + copies // 4))
            heard += map(noise.opened, filter(None, made))
    return heard


def _fit_intents(
    sentences: Sequence[Sentence], intents: Sequence[str], lexicon: Lexicon
) -> Weights:
    rows = Rows()
    for sentence in sentences:
        Observation(sentence.words, sentence.state, lexicon).add_intent_row(rows)
    # Off-topic examples are cheap, so their number says little about callers. Training has their
    # excess as a prior, and parsing does not.
    counts = Counter(sentence.intent for sentence in sentences)
    usual = np.median(list(counts.values()))
    priors = [max(counts[i] / usual, 1.0) ** _EXCESS if i in OUT_OF_SCOPE else 1.0 for i in intents]
    numbers = {intent: number for number, intent in enumerate(intents)}
    return crf.fit(
        rows,
        [1] * len(sentences),
        [numbers[sentence.intent] for sentence in sentences],
        _outcomes([intent.split("#") for intent in intents]),
        np.tile(priors, (len(intents) + 1, 1)),
        _INTENTS,
    )[0]


def _fit_tags(
    sentences: Sequence[Sentence], labels: Sequence[str], lexicon: Lexicon
) -> tuple[Weights, Floats]:
    rows, tags = Rows(), tag_set(labels)
    for sentence in sentences:
        Observation(sentence.words, sentence.state, lexicon).add_tag_rows(rows, sentence.intent)
    numbers = {tag: number for number, tag in enumerate(tags)}
    return crf.fit(
        rows,
        [len(sentence.words) for sentence in sentences],
        [numbers[tag] for s in sentences for tag in tags_of(s.spans, len(s.words))],
        _outcomes([_tag_parts(tag) for tag in tags]),
        allowed_steps(len(tags)).astype(np.float64),
        _TAGS,
    )


def _tag_parts(tag: str) -> list[str]:
    """So "return_date" learns from "date", and "not:origin" from "origin" and any other "not:"."""
    mark, _, label = tag.partition("-")
    pieces = re.split("[.:]", label)
    return [
        f"{mark}-",
        label,
        *pieces,
        *(piece.partition("_")[0] for piece in pieces[:-1]),
        pieces[-1].rpartition("_")[2],
    ]


def _outcomes(parts: Sequence[Sequence[str]]) -> Floats:
    """Parts that belong to the very same outcomes are one."""
    owners = defaultdict(set)
    for outcome, own in enumerate(parts):
        for part in own:
            owners[part].add(outcome)
    distinct = sorted({tuple(sorted(outcomes)) for outcomes in owners.values()})
    matrix = np.zeros((len(distinct), len(parts)), np.float32)
    for row, outcomes in enumerate(distinct):
        matrix[row, list(outcomes)] = 1
    return matrix
