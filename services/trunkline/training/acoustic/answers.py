"""Lone digits, letters and commands: what callers say most, and the encoder hears worst."""

import string
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.numerals import UNITS
from trunkline.runtime.arrays import Floats
from trunkline.training.acoustic import views
from trunkline.training.acoustic.alignment import AlignedWord, columns
from trunkline.training.acoustic.cropping import cut, trim
from trunkline.training.acoustic.store import Notes, Store, write_shard

Answer = tuple[int, list[AlignedWord], int]
"""An item of the corpus, its words, and which of them to cut out."""
_DIGIT_SHARE, _MIN_SAYINGS = 3, 5


def draw_answers(aligned: Mapping[int, list[AlignedWord]], count: int) -> list[Answer]:
    """About as many of each word, and more of digits. "Tea" serves for "t"."""

    def sounds(words: Sequence[str]) -> set[tuple[int, ...]]:
        return {tuple(columns(cmu_dictionary().lookup(word)[0])) for word in words}

    digits = sounds(UNITS[:10])
    wanted = digits | sounds([f"{letter}." for letter in string.ascii_lowercase])
    found: defaultdict[tuple[int, ...], list[Answer]] = defaultdict(list)
    for item, words in aligned.items():
        for index, word in enumerate(words):
            # Only a word with room around it comes out whole.
            start = words[index - 1].end_seconds if index else -1.0
            end = words[index + 1].start_seconds if index + 1 < len(words) else np.inf
            if len(words) == 1 or (tuple(word.columns) in wanted and end - start >= 0.4):
                found[tuple(word.columns)].append((item, words, index))
    groups = [(sound, group) for sound, group in found.items() if len(group) >= _MIN_SAYINGS]
    if not groups:
        return []
    rng = np.random.default_rng(0)
    odds = np.array([min(len(g), 200) * (_DIGIT_SHARE if s in digits else 1) for s, g in groups])
    drawn = (groups[at][1] for at in rng.choice(len(groups), count, p=odds / odds.sum()))
    return [group[int(rng.integers(len(group)))] for group in drawn]


def encode_answers(
    shard: Path,
    audio_shards: Sequence[Path],
    answers: Sequence[Answer],
    backgrounds: views.Backgrounds,
    seed: int,
    encoder_path: Path | None,
) -> None:
    """Half are trimmed so hard that a weak first or last sound is lost, as a gateway may do."""
    audio, rng = Store(audio_shards), np.random.default_rng([seed, 2])
    augmenter = views.make_augmenter(audio, backgrounds, rng)

    def items() -> Iterator[tuple[Floats, Notes]]:
        for item, words, index in answers:
            if piece := cut(views.signal_of(audio, item), words, index, index + 1):
                is_tight = rng.random() < 0.5
                piece = trim(piece, rng.uniform(12, 34), 0) if is_tight else piece
                if piece.seconds >= 0.12:
                    heard = augmenter.call(piece, 0.2, is_tight)
                    yield (
                        views.encoder(encoder_path).encode(heard),
                        {"labels": words[index].columns},
                    )

    write_shard(shard, items())
