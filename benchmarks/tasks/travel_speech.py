"""Real travel sentences with other cities, in synthetic voices, through a simulated line and noise.

`test` has sentences and voices that nothing was trained or tuned on. `tuning` has sentences held
back from the training text, in voices that the acoustic model knows, and so with more noise.
"""

import dataclasses
import functools
import hashlib
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.tasks import stored_frames
from recipes import travel_corpus
from testkit import voices
from testkit.data import DATA
from trunkline.application.catalog import Catalog
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal, speech_level
from trunkline.corpus.manifest import read_manifest
from trunkline.language.understanding.sentences import OTHER, Sentence, Span
from trunkline.recognition.stretch import Stretch
from trunkline.training.language.classes import read_class

CACHE = Path(__file__).parents[2] / "build/travel-speech"
SETS = {
    "test": (600, ("rms", "slt"), (10, 25)),
    "tuning": (300, ("awb", "kal16"), (3, 15)),
}
"""How many sentences, flite's voices, and the range of speech to noise in dB."""
_PLACE_LISTS = {"city": 0.7, "city_state": 0.22, "airport": 0.04, "city_airport": 0.04}


@dataclass(frozen=True)
class Recording:
    sentence: Sentence
    path: Path

    @property
    def text(self) -> str:
        return " ".join(self.sentence.words)

    def scores(self) -> list[Stretch]:
        return stored_frames.scores(self.path)


def recordings(name: str) -> list[Recording]:
    source = travel_corpus.unseen_sentences if name == "test" else travel_corpus.tuning_sentences
    sentences = sorted((s for s in source() if s.intent != OTHER), key=lambda s: _hash(s.words))
    return spoken(sentences[: SETS[name][0]], name)


def spoken(sentences: Sequence[Sentence], name: str) -> list[Recording]:
    """With other places, in the voices and noise of the set `name`."""
    _, speakers, decibels = SETS[name]
    made = []
    for sentence in sentences:
        rng = random.Random(_hash(sentence.words))
        said = _with_other_places(sentence, rng)
        made.append(Recording(said, CACHE / name / f"{_hash(said.words)}.wav"))
        if not made[-1].path.exists():
            made[-1].path.parent.mkdir(parents=True, exist_ok=True)
            signal = _call(said.words, rng.choice(speakers), rng.uniform(*decibels), rng)
            soundfile.write(made[-1].path, signal.samples, signal.rate_hz, "ULAW")
    return made


def _with_other_places(sentence: Sentence, rng: random.Random) -> Sentence:
    """Half of the places are drawn by traffic, and half evenly, so small towns are common."""
    words, spans, at = [], [], 0
    for label, start, end in sentence.spans:
        said = sentence.words[start:end]
        if label in ("origin", "destination"):
            [name] = rng.choices(list(_PLACE_LISTS), list(_PLACE_LISTS.values()))
            places = _places(name).listed
            [said] = rng.choices(
                list(places), list(places.values()) if rng.random() < 0.5 else None
            )
        words += sentence.words[at:start]
        spans.append(Span(label, len(words), len(words) + len(said)))
        words, at = [*words, *said], end
    return dataclasses.replace(sentence, words=(*words, *sentence.words[at:]), spans=tuple(spans))


def _call(words: Sequence[str], voice: str, decibels: float, rng: random.Random) -> Signal:
    capitals = {word for name in _PLACE_LISTS for word in _places(name).capitals}
    written = (" ".join(w.upper()) if w.upper() in capitals else w for w in words)
    speech = voices.flite(" ".join(written), voice, rng.uniform(0.9, 1.15))
    samples = np.pad(speech.samples, speech.rate_hz // 5)
    noise = read_audio_file(rng.choice(_noises()).path).at_rate(speech.rate_hz).samples
    level = speech_level(samples, speech.rate_hz)
    noise = noise * level / max(speech_level(noise, speech.rate_hz), 1e-5) * 10 ** (-decibels / 20)
    mixed = samples + np.resize(np.roll(noise, rng.randrange(len(noise))), len(samples))
    return telephone_line(Signal((mixed * 0.07 / level).astype(np.float32), speech.rate_hz))


def _hash(words: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:16]


@functools.cache
def _places(name: str):
    return read_class(Catalog().get("travel"), f"lists/{name}.tsv")


@functools.cache
def _noises():
    return read_manifest(DATA / "speech/train/noise/manifest.tsv")
