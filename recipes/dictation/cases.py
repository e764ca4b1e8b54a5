"""The training recordings that dictation is fitted on, and what the services make of them."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from recipes.dictation.words import compared_words
from testkit.music import line_tone, music
from trunkline.audio.files import read_audio_file
from trunkline.audio.signal import Signal
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.language.grammar.builtin.dictation import dictation_uri
from trunkline.recognition.dictation import DictationPipeline
from trunkline.recognition.pauses import Recording
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest
from trunkline.server.services import Services
from trunkline.training.acoustic.corpus import read_corpus
from trunkline.training.acoustic.lines import split_calls
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.grammar_pb2 import Grammar

_READ = {"librispeech": 40, "accented": 60, "commands": 60, "an4": 20}
_FOREIGN, _TUNES, _TONES = 20, 60, 14
_RATE_HZ, _RARE, _PLACES_SHARE = 8000, 8, 0.4


class Case(NamedTuple):
    kind: str
    """"confirmed" or "unconfirmed" for a real call, "read", "foreign" or "noise"."""
    text: str
    request: ChooseTextRequest


def cases(data: Path) -> Iterator[Case]:
    """All have hints, which the fit can leave out."""
    pipeline, rng = Services().pipeline, random.Random(0)
    places = (data / "apps/directions/lists/place.txt").read_text().splitlines()
    recordings = list(_recordings(data / "speech/train"))
    counts = Counter(word for _, text, *_ in recordings for word in compared_words(text))
    rare = {word for word, n in counts.items() if n <= _RARE and word.isascii() and len(word) > 2}
    for kind, text, signal in recordings:
        hints = places if rng.random() < _PLACES_SHARE else _few_hints(text, rare, rng)
        grammar = Grammar(builtin=dictation_uri(hints, None))
        dictation = DictationPipeline(
            pipeline, pipeline.configure(RecognitionConfig(grammars=[grammar]))
        )
        windows = list(Recording(signal.at_rate(_RATE_HZ)).windows())
        if len(windows) == 1:
            stretch = pipeline.score(*windows[0], None)
            yield Case(kind, text, dictation.evidence(windows[0][0], stretch))


def _few_hints(text: str, rare: set[str], rng: random.Random) -> list[str]:
    """Some rare words, and one that was said if there is any."""
    said = sorted(rare.intersection(compared_words(text)))
    return rng.sample(sorted(rare), rng.choice((1, 3, 10))) + rng.sample(said, min(len(said), 1))


def _recordings(train: Path) -> Iterator[tuple[str, str, Signal]]:
    """No speaker is one that the phone head was trained on, whose phones would fit too well."""

    def manifest(name: str) -> Path:
        return train / name / "manifest.tsv"

    corpus = read_corpus([manifest(name) for name in ("calls", *_READ)])
    trained = {utterance.path for utterance in corpus if not utterance.held_out}
    calls = split_calls([utterance for utterance in corpus if utterance.source == 0])
    callers = {call.speaker.partition("/")[2] for call in calls if call.held_out}
    confirmed = read_manifest(manifest("calls"))
    known = {entry.path for entry in confirmed}
    others = [e for e in read_manifest(train / "calls/all.tsv") if e.path not in known and e.text]
    chosen = [
        ("confirmed", [e for e in confirmed if e.speaker in callers]),
        ("unconfirmed", [e for e in others if e.speaker in callers]),
        *(
            ("read", _some([e for e in read_manifest(manifest(name)) if e.path not in trained], n))
            for name, n in _READ.items()
        ),
        ("foreign", _some(read_manifest(manifest("prompts-it")), _FOREIGN)),
        ("noise", read_manifest(manifest("noise"))[::2]),
    ]
    for kind, entries in chosen:
        for entry in entries:
            yield kind, entry.text, read_audio_file(entry.path)
    for signal in (*map(music, range(_TUNES)), *map(line_tone, range(_TONES))):
        yield "noise", "", signal


def _some(entries: Sequence[Entry], count: int) -> list[Entry]:
    return random.Random(0).sample(entries, min(count, len(entries)))
