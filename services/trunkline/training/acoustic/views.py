"""The heavy steps of training, each over one shard of the corpus, run in worker processes."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trunkline.audio.files import read_audio_file
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.features.encoders import load_encoder
from trunkline.features.encoders.moonshine import RATE_HZ
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import InputError
from trunkline.training.acoustic.alignment import AlignedWord
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance
from trunkline.training.acoustic.cropping import crops, trim
from trunkline.training.acoustic.store import Notes, Store, write_shard

_SPEED_RANGE = 0.16
_NOISE_ONLY_SHARE = 0.03
_MAX_NOISES, _MAX_TALKERS = 200, 40

encoder = functools.cache(load_encoder)


@dataclass(frozen=True)
class Source:
    """An utterance to make augmented copies of."""

    item: int
    words: list[AlignedWord]
    copies: float


@dataclass(frozen=True)
class Backgrounds:
    """The items that may be mixed in, and what mixes them."""

    noises: list[int]
    talkers: list[int]
    augmenter: type[Augmenter] = Augmenter


def backgrounds(corpus: Sequence[Utterance], held_out: bool) -> Backgrounds:
    side = [(i, u) for i, u in enumerate(corpus) if u.held_out == held_out]
    return Backgrounds(
        noises=[i for i, u in side if not u.words],
        talkers=[i for i, u in side if len(u.words) >= 15],
    )


def signal_of(audio: Store, item: int) -> Signal:
    return Signal(audio.array(item), audio.notes[item]["rate_hz"])


def make_augmenter(audio: Store, backgrounds: Backgrounds, rng: np.random.Generator) -> Augmenter:
    return backgrounds.augmenter(rng, *background_sounds(audio, backgrounds, rng))


def background_sounds(
    audio: Store, backgrounds: Backgrounds, rng: np.random.Generator
) -> tuple[list[Signal], list[Signal]]:
    """Some of the noises, and some of the talkers."""

    def some(items: list[int], limit: int) -> list[Signal]:
        return [signal_of(audio, item) for item in rng.permutation(items)[:limit].tolist()]

    return some(backgrounds.noises, _MAX_NOISES), some(backgrounds.talkers, _MAX_TALKERS)


def read_audio(shard: Path, utterances: Sequence[Utterance]) -> None:
    def items() -> Iterator[tuple[Floats, Notes]]:
        for utterance in utterances:
            try:
                signal = read_audio_file(utterance.path)
            except InputError as error:
                raise InputError(f"{utterance.place}: {error}") from None
            signal = trim(signal.at_rate(min(signal.rate_hz, RATE_HZ)), 32, 0.25)
            yield signal.samples, {"rate_hz": signal.rate_hz}

    write_shard(shard, items())


def encode_whole(shard: Path, audio_shard: Path, encoder_path: Path | None) -> None:
    """Each recording once with its timing untouched, for alignment as well as training."""
    audio = Store([audio_shard])

    def items() -> Iterator[tuple[Floats, Notes]]:
        for item in range(len(audio)):
            signal = signal_of(audio, item)
            yield encoder(encoder_path).encode(telephone_line(signal) if item % 4 else signal), {}

    write_shard(shard, items())


def encode_copies(
    shard: Path,
    audio_shards: Sequence[Path],
    sources: Sequence[Source],
    backgrounds: Backgrounds,
    seed: int,
    encoder_path: Path | None,
) -> None:
    audio, rng = Store(audio_shards), np.random.default_rng(seed)
    augmenter, encode = make_augmenter(audio, backgrounds, rng), encoder(encoder_path).encode

    def items() -> Iterator[tuple[Floats, Notes]]:
        for source in sources:
            signal = signal_of(audio, source.item)
            for _ in range(int(source.copies + rng.random())):
                for piece, words in crops(signal, source.words, rng):
                    labels = [column for word in words for column in word.columns]
                    yield encode(augmenter.call(piece, _SPEED_RANGE)), {"labels": labels}
                    if rng.random() < _NOISE_ONLY_SHARE:
                        yield encode(augmenter.noise_only()), {"labels": []}

    write_shard(shard, items())


def encode_events(
    shard: Path,
    audio_shards: Sequence[Path],
    count: int,
    backgrounds: Backgrounds,
    seed: int,
    encoder_path: Path | None,
) -> None:
    augmenter = make_augmenter(Store(audio_shards), backgrounds, np.random.default_rng([seed, 1]))
    write_shard(
        shard,
        ((encoder(encoder_path).encode(augmenter.event()), {"labels": []}) for _ in range(count)),
    )
