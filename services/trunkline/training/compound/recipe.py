"""Training a compound model.

The classifier's network must learn what its evidence is worth on new text. So it is trained on
blocks of the corpus, each with evidence from the other blocks alone.
"""

import array
from collections.abc import Iterable, Iterator

import numpy as np

from trunkline.compound import classifier
from trunkline.compound.classifier import Classifier, Evidence
from trunkline.compound.model import CompoundModel
from trunkline.compound.particles import CONNECTOR, Particles, particles_of
from trunkline.compound.relatives import Relatives
from trunkline.compound.spelling import Spelling, windows_at
from trunkline.compound.writing import attach_suffixes, read_units
from trunkline.language.ngram.model import END_ID, START_ID
from trunkline.runtime.arrays import Flags, Floats, Ints, Positions
from trunkline.runtime.errors import InputError
from trunkline.training.compound.corpus import Marked
from trunkline.training.compound.fitting import fit_network, fit_regression
from trunkline.training.compound.ngrams import train_hidden_event, train_spies

MAX_PARTICLES = 20_000_000
MIN_PAIRS_FOR_CLASSIFIER = 100
_MAX_REPEATS = 8
_SMALL_CORPUS, _MAX_NETWORK_GAPS = 400_000, 250_000


def train_compound_model(
    sentences: Iterable[Marked], name: str, min_count: int = 1
) -> CompoundModel:
    """`name` is shown in errors. N-grams seen fewer than `min_count` times are left out."""
    particles, joins = _read(sentences, name)
    if not joins.any():
        raise InputError(
            f"{name}: has no compounds marked. Put {CONNECTOR} between their particles, or give "
            "CoNLL-U whose lemmas have _ or # there."
        )
    corpus = _Corpus(particles, joins, min_count)
    network = fit_network(*corpus.held_out_features(), corpus.rng)
    evidence = corpus.evidence(np.ones(len(joins), bool))
    pair_count = np.count_nonzero(evidence.relatives.pairs[:, 2])
    return CompoundModel(
        train_hidden_event(particles.types, particles.tokens, joins, min_count),
        train_spies(particles.types, particles.tokens, joins, min_count),
        Classifier(evidence, network),
        "classifier" if pair_count >= MIN_PAIRS_FOR_CLASSIFIER else "hidden-event",
    )


def _read(sentences: Iterable[Marked], name: str) -> tuple[Particles, Flags]:
    """As joining reads a text, but for letter case, which the marks overrule."""
    is_open, joins = array.array("b"), array.array("b")

    def bare() -> Iterator[list[str]]:
        for tokens, marks in sentences:
            apart = [False] * len(tokens)
            units = attach_suffixes([token.lower() for token in tokens], apart)
            reading = read_units(units, apart)
            is_open.extend([gap > 0 for gap in reading.gaps])
            joins.extend([gap > 0 and marks[units[gap].first] for gap in reading.gaps])
            if len(joins) > MAX_PARTICLES:
                raise InputError(f"{name}: is past the limit of {MAX_PARTICLES:,} particles.")
            yield from filter(None, reading.sentences)

    particles = particles_of(bare(), [CONNECTOR])
    is_word, joined = particles.tokens > END_ID, np.zeros(len(particles.tokens), bool)
    particles.is_open[is_word], joined[is_word] = is_open, joins
    return particles, joined


class _Corpus:
    def __init__(self, particles: Particles, joins: Flags, min_count: int) -> None:
        self._particles, self._joins, self._min_count = particles, joins, min_count
        self._spelling = Spelling(particles.types)
        self.rng = np.random.default_rng(0)
        self._gaps = self._examples()
        windows = windows_at(particles.tokens, self._gaps)
        self._sides = windows[:, 1], windows[:, 2]
        self._gap_places, *self._side_places = (
            classifier.weight_places(templates, self._spelling, windows)
            for templates in (
                classifier.GAP_REGRESSION,
                classifier.HEAD_REGRESSION,
                classifier.TAIL_REGRESSION,
            )
        )

    def _pair_keys(self, gaps: Positions) -> Positions:
        tokens = self._particles.tokens
        return tokens[gaps - 1].astype(np.int64) * len(self._particles.types) + tokens[gaps]

    def _examples(self) -> Positions:
        """A few gaps of each pair. The n-grams know the common pairs; these are for the rest."""
        gaps = self.rng.permutation(np.flatnonzero(self._particles.is_open))
        gaps = gaps[np.argsort(self._pair_keys(gaps), kind="stable")]
        keys = self._pair_keys(gaps)
        return np.sort(gaps[np.arange(len(keys)) - keys.searchsorted(keys) < _MAX_REPEATS])

    def held_out_features(self) -> tuple[Floats, Flags]:
        types, tokens, is_open = self._particles
        sentences = np.cumsum(tokens == START_ID) - 1
        blocks = sentences * (10 if len(tokens) < _SMALL_CORPUS else 6) // (sentences[-1] + 1)
        is_example = np.zeros(len(tokens), bool)
        is_example[self._gaps] = True
        features: list[Floats] = []
        joins: list[Flags] = []
        for block in np.unique(blocks[self._gaps]):
            held = blocks == block
            hidden_event = train_hidden_event(
                types, tokens[~held], self._joins[~held], self._min_count
            )
            posteriors = hidden_event.probabilities(tokens[held], is_open[held])
            used, renumbered = np.unique(tokens[held], return_inverse=True)
            part = Particles([types[n] for n in used], renumbered.astype(np.int32), is_open[held])
            rows = self.evidence(~held).features(part, Spelling(part.types), posteriors)
            features.append(np.vstack(list(rows))[is_example[held & is_open]])
            joins.append(self._joins[held & is_example])
            if sum(map(len, joins)) >= _MAX_NETWORK_GAPS:
                break
        return np.vstack(features), np.concatenate(joins)

    def evidence(self, kept: Flags) -> Evidence:
        """From the tokens that are `kept`."""
        rows, joins = np.flatnonzero(kept[self._gaps]), self._joins[self._gaps]
        weights = self._regression(self._gap_places, rows, epochs=3, rate=0.15)
        for places, words in zip(self._side_places, self._sides, strict=True):
            distinct = np.unique(2 * words[rows] + joins[rows], return_index=True)[1]
            weights += self._regression(places, rows[distinct], epochs=5, rate=0.1)
        steps = np.clip(np.round(weights / classifier.WEIGHT_STEP), -127, 127).astype(np.int8)
        return Evidence(steps, Relatives(self._spelling, *self._counts(kept)))

    def _regression(self, places: Ints, rows: Positions, epochs: int, rate: float) -> Floats:
        order = np.concatenate([self.rng.permutation(rows) for _ in range(epochs)])
        size = 2**classifier.WEIGHT_BITS
        return fit_regression(size, places, self._joins[self._gaps], order, rate)

    def _counts(self, kept: Flags) -> tuple[Ints, Ints]:
        """The roles and the pairs that `Relatives` takes."""
        types, tokens, is_open = self._particles
        gaps = np.flatnonzero(is_open & kept)
        keys, rows, totals = np.unique(
            self._pair_keys(gaps), return_inverse=True, return_counts=True
        )
        joined = np.bincount(rows, self._joins[gaps], len(keys))
        apart = totals - joined
        left, right = np.divmod(keys, len(types))
        endings = self._spelling.of("last2")[:, 0]
        agrees = apart * (endings[left] == endings[right])
        having_role = [
            *(left[joined > 0], left[apart > 0], right[joined > 0], right[apart > 0]),
            *(np.unique(tokens[kept]), left[agrees > 0], right[agrees > 0]),
        ]
        roles = np.column_stack([np.bincount(ids, minlength=len(types)) for ids in having_role])
        is_useful = (joined > 0) | ((roles[left, 0] > 0) & (apart >= self._min_count))
        pairs = np.column_stack([left, right, joined, apart])[is_useful]
        return roles.astype(np.int32), pairs.astype(np.int32)
