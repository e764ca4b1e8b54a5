"""All that a travel agent hears: sentences, short answers, and what must be rejected.

No real travel calls are at hand, so the first two are synthetic. For the rest, `tuning` has real
speakers that the acoustic model was not trained on, through the simulated line, and `test` has the
dev sets, and other noise clips.
"""

import calendar
import itertools
import random
from collections.abc import Iterable
from pathlib import Path

import soundfile

from benchmarks import common
from benchmarks.tasks import travel_speech
from benchmarks.tasks.travel_speech import CACHE, Recording
from testkit.data import DATA
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.corpus.manifest import read_manifest
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER, Sentence, Span
from trunkline.language.understanding.word_classes import shape
from trunkline.training.acoustic.corpus import HELD_OUT_ONE_IN, read_corpus

_TRAIN = DATA / "speech/train"
_SECONDS = 4
_STATES = ("start", "confirm", "destination", "date")
_COMMANDS = {
    "help": ("help", "help me please"),
    "agent": ("agent", "operator", "representative", "let me talk to a person"),
    "repeat": ("repeat", "say that again", "pardon"),
    "back": ("go back",),
    "restart": ("start over", "start again"),
    "goodbye": ("goodbye", "bye"),
}
# The other commands, such as "right", "stop" and "two", could be answers to a travel agent.
_STRAY = ("down", "left", "off", "on", "up", "bed", "bird", "cat", "dog", "house", "tree", "learn")


def recordings(name: str) -> dict[str, list[Recording]]:
    """By kind."""
    noises = [entry.path for entry in read_manifest(_TRAIN / "noise/manifest.tsv")]
    if name == "tuning":
        commands, an4 = _held_out("commands"), _held_out("an4")
        talk = [*list(_held_out("librispeech"))[::6][:30], *list(_held_out("accented"))[::7][:40]]
        stray = [path for path, text in commands.items() if text in _STRAY][::2]
        noises = noises[::HELD_OUT_ONE_IN]
    else:
        commands, an4 = ({e.path: e.text for e in common.entries(n)} for n in ("yes-no", "an4"))
        talk = [entry.path for entry in common.entries("coffee")][::2]
        stray = [p for p in commands if p.name.removeprefix("unknown-").startswith(_STRAY)]
        noises = noises[2::4]
    return {
        "Sentences": travel_speech.recordings(name),
        "Short answers": travel_speech.spoken(_short_answers(name), name),
        "Real yes or no": [
            _recording(path, Sentence((text,), text, state="confirm"))
            for path, text in commands.items()
            if text in ("yes", "no")
        ],
        "Real dates": [
            _recording(path, Sentence(words, "inform", (Span("date", 0, len(words)),), "date"))
            for path, text in an4.items()
            if path.name.startswith("cen8") and shape((words := tuple(text.split()))[0]) == "#month"
        ],
        "Stray words": _to_reject(stray),
        "Off-topic speech": _to_reject(talk),
        "Noise": _to_reject(noises),
    }


def _short_answers(name: str) -> list[Sentence]:
    """The places are stand-ins, which `travel_speech.spoken` replaces."""
    rng = random.Random(name)
    values = [(rng.choice(("origin", "destination")), f"{name} {n}") for n in range(60)]
    values += [("date", f"{rng.choice(calendar.month_name[1:])} {n}th") for n in range(4, 21)]
    values += [("time", f"{n}:{rng.choice((15, 30, 45))} {rng.choice('ap')}m") for n in range(1, 9)]
    answers = [
        Sentence(words, "inform", (Span(slot, 0, len(words)),), slot)
        for slot, text in values
        if (words := tuple(spoken_words(text)))
    ]
    return answers + [
        Sentence(tuple(text.split()), intent, state=rng.choice(_STATES))
        for intent, texts in _COMMANDS.items()
        for text in texts
    ]


def _held_out(name: str) -> dict[Path, str]:
    corpus = read_corpus([_TRAIN / name / "manifest.tsv"])
    return {u.path: " ".join(u.words) for u in corpus if u.held_out}


def _to_reject(paths: Iterable[Path]) -> list[Recording]:
    return [
        _recording(path, Sentence((), OTHER, state=state))
        for path, state in zip(paths, itertools.cycle(_STATES))
    ]


def _recording(source: Path, sentence: Sentence) -> Recording:
    path = (
        CACHE / "real" / f"{source.parts[-3]}-{source.parent.name}-{source.name.split('.')[0]}.wav"
    )
    if not path.exists():
        signal = read_audio_file(source)
        if _TRAIN in source.parents:
            signal = telephone_line(
                Signal(signal.samples[: _SECONDS * signal.rate_hz], signal.rate_hz)
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, signal.samples, signal.rate_hz, "ULAW")
    return Recording(sentence, path)
