"""Searches for PocketSphinx's settings, one at a time, and prints rows for `chosen.SETTINGS`.

A dev set is tuned on a part of itself, which favours PocketSphinx. `calls` is tuned on training
calls, with the same number of turns from each caller as far as they go.
"""

import argparse
import dataclasses
import random
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import soundfile

from benchmarks import common
from benchmarks.baselines.sphinx.calls import CallDecoder, compared_words
from benchmarks.baselines.sphinx.chosen import SETTINGS
from benchmarks.baselines.sphinx.decoder import Decoder, Settings
from benchmarks.baselines.sphinx.grammars import GrammarDecoder
from testkit.data import DATA
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import metrics
from trunkline.evaluation.alignment import error_count
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services

_RECORDINGS = {
    "an4": 22,
    "an4-16k": 16,
    "digit": 90,
    "phone-number": 10,
    "spelling": 8,
    "coffee": 24,
    "coffee-12db": 24,
    "yes-no": 90,
    "calls": 40,
}
_LADDERS = {
    "remove_noise": (False, True),
    "folding": (0.0, 0.2, 1.0),
    "dither": (0.0, 0.01, 0.03, 0.1),
    "padding_seconds": (0.0, 0.2),
    "wip": (1e-8, 1e-6, 1e-4, 0.01, 0.65),
    "beam_power": (0.7, 1.0, 1.5, 2.5),
    "silprob": (0.005, 0.1, 1.0),
    "fillprob": (1e-8, 1e-3, 0.1),
}
# In a grammar the language weight only scales the penalties above.
_NGRAM_LADDERS = {
    "lw": (5.0, 6.5, 8.5, 11.0),
    "bestpath": (False, True),
    "general_share": (0.0, 0.05, 0.3, 1.0),
}
_REJECTION_LADDERS = {"garbage": (1e-30, 1e-20, 1e-10, 1e-5, 1.0), "rival_words": (0, 100, 500)}
# What a lost answer costs, in false accepts. It is high because Trunkline loses few.
_LOST_ANSWER = 5
# A trial is given up once it is this many errors behind the best on the same recordings.
_HOPELESS = 6


def subset(name: str, count: int) -> list[Entry]:
    is_calls = name == "calls"
    entries = (
        read_manifest(DATA / "speech/train/calls/manifest.tsv")
        if is_calls
        else common.entries(name)
    )
    random.Random(0).shuffle(entries)
    if is_calls:
        seen = Counter()

        def turn_number(entry: Entry) -> int:
            seen[entry.speaker] += 1
            return seen[entry.speaker]

        entries.sort(key=turn_number)
    return entries[:count]


def error_counter(name: str) -> Callable[[Entry, str], int]:
    if name == "yes-no":
        return lambda entry, text: (text != entry.text) * (_LOST_ANSWER if entry.text else 1)
    if not name.startswith("coffee"):
        return lambda entry, text: error_count(compared_words(entry.text), compared_words(text))
    client, grammar = LocalClient(Services()), common.grammar(name)
    return lambda entry, text: int(
        not metrics.has_slots(client.parse(text, grammar).interpretation, entry.slots)
    )


def tune(name: str, count: int, application: Path, only: list[str] | None) -> Settings:
    """From the stored settings, each moves along its ladder for as long as errors fall."""
    entries, errors_in = subset(name, count), error_counter(name)
    seconds = sum(soundfile.info(entry.path).duration for entry in entries)

    def decoder(settings: Settings) -> Decoder:
        if name == "calls":
            return CallDecoder(application, settings)
        return GrammarDecoder(common.grammar_path(name), settings)

    def trial(label: str, settings: Settings, to_beat: list[int]) -> list[int] | None:
        peer, errors, start = decoder(settings), [], time.process_time()
        for entry in entries:
            errors.append(errors_in(entry, peer.recognize(entry.path.read_bytes())))
            behind = sum(errors) - sum(to_beat[: len(errors)])
            if to_beat and (behind >= _HOPELESS or sum(errors) >= sum(to_beat)):
                print(f"  {label}: {behind:+} errors after {len(errors)} recordings", flush=True)
                return None
        cpu = (time.process_time() - start) / seconds
        print(f"  {label}: {sum(errors)} errors, {cpu:.3f} CPU s per audio s", flush=True)
        return errors

    best = SETTINGS[name]
    least = trial(name, best, [])
    extra = {"calls": _NGRAM_LADDERS, "yes-no": _REJECTION_LADDERS}.get(name, {})
    for field, ladder in (_LADDERS | extra).items():
        if only and field not in only:
            continue
        at = ladder.index(getattr(best, field))
        for values in (ladder[at + 1 :], ladder[:at][::-1]):
            for value in values:
                settings = dataclasses.replace(best, **{field: value})
                if not (errors := trial(f"{field}={value}", settings, least)):
                    break
                best, least = settings, errors
            if getattr(best, field) != ladder[at]:
                break
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=_RECORDINGS)
    parser.add_argument("--recordings", type=int, help="how many of each set to tune on")
    parser.add_argument("--application", type=Path, default=DATA / "apps/directions")
    parser.add_argument("--only", nargs="+", help="the settings to vary")
    arguments = parser.parse_args()
    defaults = dataclasses.asdict(Settings()).items()
    for name in arguments.sets:
        count = arguments.recordings or _RECORDINGS[name]
        best = tune(name, count, arguments.application, arguments.only)
        changed = (f"{k}={getattr(best, k)}" for k, v in defaults if getattr(best, k) != v)
        print(f'"{name}": Settings({", ".join(changed)}),', flush=True)


if __name__ == "__main__":
    main()
