"""Dictation: word error, calibration, hints, sounds that are no speech, and long audio.

Usage: python -m benchmarks.dictation [accuracy] [hints] [noise] [length] [whisper]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import entries, print_table
from recipes.dictation.words import compared_words, right_words
from testkit import sounds
from testkit.data import DATA
from testkit.music import line_tone, music
from testkit.processes import COMMAND
from trunkline.audio.files import read_audio_file
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation.alignment import error_count
from trunkline.evaluation.metrics import calibration_error
from trunkline.language.grammar.builtin.dictation import dictation_uri
from trunkline.runtime import model_store
from trunkline.runtime.model_store.table import WHISPERS
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Result

HEADER = ["Set", "Recordings", "Words", "Word error", "No text", "Calibration error"]
HEADER += ["Of words", "CPU s per s"]
WHISPER_TURNS = 20
client = LocalClient(Services())


def places() -> list[str]:
    return (DATA / "apps/directions/lists/place.txt").read_text().splitlines()


def dictate(listed: Sequence[Entry], uri: str = "builtin:dictation") -> list[tuple[Result, float]]:
    """Each result, with its CPU seconds."""
    client.recognize(listed[0].path, uri)
    timed = []
    for entry in listed:
        began = time.process_time()
        timed.append((client.recognize(entry.path, uri), time.process_time() - began))
    return timed


def row(name: str, listed: Sequence[Entry], timed: Sequence[tuple[Result, float]]) -> list[object]:
    pairs = [(compared_words(e.text), r) for e, (r, _) in zip(listed, timed, strict=True)]
    errors = sum(error_count(said, compared_words(result.text)) for said, result in pairs)
    count = sum(len(said) for said, _ in pairs)
    texts = [(r.confidence, compared_words(r.text) == said) for said, r in pairs if r.text]
    words = [
        (word.confidence, is_right)
        for said, r in pairs
        for word, is_right in zip(
            r.words, right_words([w.text for w in r.words], said), strict=True
        )
    ]
    seconds = sum(soundfile.info(entry.path).duration for entry in listed)
    return [
        *(name, len(listed), count, f"{errors / count:.1%}", len(listed) - len(texts)),
        *(f"{calibration_error(*zip(*each, strict=True)):.3f}" for each in (texts, words)),
        f"{sum(cpu for _, cpu in timed) / seconds:.3f}",
    ]


def accuracy() -> None:
    every, confirmed = read_manifest(DATA / "speech/dev/calls/all.tsv"), entries("calls")
    heard = dict(zip((entry.path for entry in every), dictate(every), strict=True))
    rows = [
        row(name, listed, [heard[entry.path] for entry in listed])
        for name, listed in (
            ("calls, confirmed", confirmed),
            (f"calls, {WHISPER_TURNS} confirmed", _few_turns()),
            ("calls, all", every),
        )
    ]
    print_table(HEADER, [*rows, row("sentences", read := entries("sentences"), dictate(read))])


def hints() -> None:
    """With the places of the callers' application; and on sentences that have none of them."""
    uri = dictation_uri(places(), None)
    sets = {"calls, confirmed, hinted": entries("calls"), "sentences, hinted": entries("sentences")}
    print_table(HEADER, [row(name, each, dictate(each, uri)) for name, each in sets.items()])


def noise() -> None:
    """The tunes are not those of the fit, nor are the clips. The head has heard most clips."""
    clips = read_manifest(DATA / "speech/train/noise/manifest.tsv")[1::2]
    kinds = {
        "Noise clips": [read_audio_file(entry.path).at_rate(sounds.RATE) for entry in clips],
        "Synthetic music": [music(seed) for seed in range(1000, 1040)],
        "Line tones": [line_tone(seed) for seed in range(1000, 1014)],
    }
    uri, rows = dictation_uri(places(), None), []
    for name, signals in kinds.items():
        texts = [client.recognize(sounds.as_file(each.samples), uri).text for each in signals]
        hinted = sum(any(place in text for place in places()) for text in texts)
        rows.append([name, len(texts), sum(map(bool, texts)), hinted])
    print_table(["Sound", "Recordings", "With text", "With a hint"], rows)


def length() -> None:
    """The sentences end to end, through the command in a process of its own."""
    clips = [read_audio_file(e.path).at_rate(sounds.RATE).samples for e in entries("sentences")]
    rows = []
    for minutes in (1, 8):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "long.wav")
            samples = np.resize(np.concatenate(clips), minutes * 60 * sounds.RATE)
            soundfile.write(path, samples, sounds.RATE)
            arguments = [*COMMAND, "recognize", "--dictation", "--json", path]
            with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
                words = json.load(process.stdout)["words"]
                used = os.wait4(process.pid, 0)[2]
        cpu = used.ru_utime + used.ru_stime
        rows.append([minutes, len(words), f"{cpu:.0f}", round(used.ru_maxrss * 1024 / 1e6)])
    print_table(["Minutes", "Words", "CPU s", "Peak MB"], rows)


def whisper() -> None:
    for name in WHISPERS:
        model_store.pull(name)
    few = _few_turns()
    print_table(
        HEADER, [row(name, few, dictate(few, dictation_uri([], name))) for name in WHISPERS]
    )


def _few_turns() -> list[Entry]:
    confirmed = entries("calls")
    return confirmed[:: len(confirmed) // WHISPER_TURNS][:WHISPER_TURNS]


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, hints, noise, length, whisper)}
    for name in sys.argv[1:] or parts:
        parts[name]()
