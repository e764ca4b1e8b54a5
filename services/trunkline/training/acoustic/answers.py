"""Lone digits, letters and commands: what callers say most, and the encoder hears worst."""

import random
import string
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import Signal, resample
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.numerals import UNITS
from trunkline.runtime.arrays import Floats
from trunkline.training.acoustic import views
from trunkline.training.acoustic.alignment import AlignedWord, columns
from trunkline.training.acoustic.cropping import cut, trim
from trunkline.training.acoustic.store import Notes, Store, write_shard

Sound = tuple[int, ...]
Answer = tuple[int, list[AlignedWord], int]
"""An item of the corpus, its words, and which of them to cut out."""
_DIGIT_SHARE, _MIN_SAYINGS = 3, 5
_REPEAT_ODDS = 0.45


def _sounds(words: Sequence[str]) -> set[Sound]:
    return {tuple(columns(cmu_dictionary().lookup(word)[0])) for word in words}


def _digits_and_letters() -> set[Sound]:
    return _sounds([*UNITS[:10], *(f"{letter}." for letter in string.ascii_lowercase)])


def _sayings(aligned: Mapping[int, list[AlignedWord]]) -> dict[Sound, list[Answer]]:
    """Every word said alone, and the digits and letters that can be cut out."""
    wanted = _digits_and_letters()
    found: defaultdict[Sound, list[Answer]] = defaultdict(list)
    for item, words in aligned.items():
        for index, word in enumerate(words):
            # Only a word with room around it comes out whole.
            start = words[index - 1].end_seconds if index else -1.0
            end = words[index + 1].start_seconds if index + 1 < len(words) else np.inf
            if len(words) == 1 or (tuple(word.columns) in wanted and end - start >= 0.4):
                found[tuple(word.columns)].append((item, words, index))
    return found


def draw_answers(aligned: Mapping[int, list[AlignedWord]], count: int) -> list[Answer]:
    """About as many of each word, and more of digits. "Tea" serves for "t"."""
    digits = _sounds(UNITS[:10])
    groups = [
        (sound, group) for sound, group in _sayings(aligned).items() if len(group) >= _MIN_SAYINGS
    ]
    if not groups:
        return []
    rng = np.random.default_rng(0)
    odds = np.array([min(len(g), 200) * (_DIGIT_SHARE if s in digits else 1) for s, g in groups])
    drawn = (groups[at][1] for at in rng.choice(len(groups), count, p=odds / odds.sum()))
    return [group[int(rng.integers(len(group)))] for group in drawn]


def draw_strings(
    aligned: Mapping[int, list[AlignedWord]], speakers: Mapping[int, str], count: int
) -> list[list[Answer]]:
    """Digits and letters of one speaker to join, with many repeats, which recordings lack."""
    wanted = _digits_and_letters()
    said_by: defaultdict[str, list[Answer]] = defaultdict(list)
    for sound, group in _sayings(aligned).items():
        for answer in group if sound in wanted else ():
            said_by[speakers[answer[0]]].append(answer)
    if not said_by:
        return []
    rng, pools = random.Random(0), list(said_by.values())
    strings = []
    for pool in rng.choices(pools, [min(len(pool), 20) for pool in pools], k=count):
        joined = [rng.choice(pool)]
        for _ in range(rng.randint(1, 5)):
            joined.append(joined[-1] if rng.random() < _REPEAT_ODDS else rng.choice(pool))
        strings.append(joined)
    return strings


def encode_strings(
    shard: Path,
    audio_shards: Sequence[Path],
    strings: Sequence[Sequence[Answer]],
    backgrounds: views.Backgrounds,
    seed: int,
    encoder_path: Path | None,
) -> None:
    """Each word gets a speed of its own, so that no repeat is exact."""
    audio, rng = Store(audio_shards), np.random.default_rng([seed, 3])
    augmenter = views.make_augmenter(audio, backgrounds, rng)

    def items() -> Iterator[tuple[Floats, Notes]]:
        for answers in strings:
            pieces, labels, longest_pause = [], [], rng.choice([0.02, 0.15, 0.5])
            for item, words, index in answers:
                if piece := cut(views.signal_of(audio, item), words, index, index + 1):
                    piece = trim(piece, rng.uniform(22, 36), 0.01)
                    rate_hz = piece.rate_hz * rng.uniform(0.95, 1.05)
                    pause = int(rng.uniform(0, longest_pause) * LINE_RATE_HZ)
                    pieces.append(
                        np.pad(resample(piece.samples, rate_hz, LINE_RATE_HZ), (0, pause))
                    )
                    labels += words[index].columns
            if pieces:
                heard = augmenter.call(Signal(np.concatenate(pieces), LINE_RATE_HZ), 0.16)
                yield views.encoder(encoder_path).encode(heard), {"labels": labels}

    write_shard(shard, items())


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
