"""Surnames and e-mail addresses, in synthetic voices that were never trained on.

The surnames are a model-written list, halved by a hash: the weights were set with one half in view.
Each is said by flite's `rms` and `slt` through the telephone band.
"""

import random
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import common
from testkit import sounds, voices
from trunkline.audio.line import telephone_line
from trunkline.language.lexicon.names import name_model
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services

_GIVEN = ("John", "Maria", "David", "Sarah", "Peter", "Linda", "Kevin", "Emma", "Omar", "Grace")
_DOMAINS = {
    "gmail.com": "gee mail dot com",
    "yahoo.com": "yahoo dot com",
    "example.org": "example dot org",
    "outlook.com": "outlook dot com",
    "hotmail.co.uk": "hot mail dot co dot U K",
}


def surnames(half: int) -> list[str]:
    """Half 0 is for development, and half 1 is held out."""
    names = (Path(__file__).parent / "tasks/surnames.txt").read_text().split()
    return [name for name in names if zlib.crc32(name.encode()) % 2 == half]


def spelled(word: str, gap: str = ", ") -> str:
    """Without a comma, flite reads "A" as the article."""
    return gap.join(word.upper()).replace("A ", "A, ")


def _full(name: str, rng: random.Random) -> tuple[str, str]:
    given = rng.choice(_GIVEN)
    return f"My name is {given} {name}, {spelled(name)}", f"{given} {name}"


def _email(name: str, rng: random.Random, says: Callable[[str], str]) -> tuple[str, str]:
    given, domain = rng.choice(_GIVEN), rng.choice(list(_DOMAINS))
    return f"{given} dot {says(name)}, at {_DOMAINS[domain]}", f"{given}.{name}@{domain}"


WAYS: dict[str, Callable[[str, random.Random], tuple[str, str]]] = {
    "Said, then spelled": lambda name, _: (f"{name}, {spelled(name)}", name),
    "The same, with no pauses": lambda name, _: (f"{name}, {spelled(name, ' ')}", name),
    "Only spelled": lambda name, _: (spelled(name), name),
    "Only said": lambda name, _: (name, name),
    "A full name, the surname spelled": _full,
    "E-mail, said": lambda name, rng: _email(name, rng, str),
    "E-mail, the surname spelled": lambda name, rng: _email(name, rng, spelled),
}


def trials(way: str, half: int) -> Iterator[tuple[str, str, str, str]]:
    """The surname, the text, its value, and a voice. Only the first way has every name."""
    is_main, both = way == next(iter(WAYS)), ("rms", "slt")
    for number, name in enumerate(surnames(half)[:: 1 if is_main else 4]):
        for voice in both if is_main else [both[number % 2]]:
            yield name, *WAYS[way](name, random.Random(name)), voice


def recording(text: str, voice: str) -> bytes:
    return sounds.as_file(telephone_line(voices.flite(text, voice)).samples)


def main() -> None:
    client, rows = LocalClient(Services()), []
    for way in WAYS:
        grammar = "builtin:email" if way.startswith("E-mail") else "builtin:name"
        client.recognize(recording("Smith, S, M, I, T, H", "rms"), grammar)
        outcomes, seconds = [], 0.0
        for name, text, value, voice in trials(way, 1):
            audio, started = recording(text, voice), time.process_time()
            match = client.recognize(audio, grammar).match
            seconds += time.process_time() - started
            is_right = match and match.interpretation.lower() == value.lower()
            outcomes.append((bool(match), bool(is_right), name.lower() in name_model()))
        count, unlisted = len(outcomes), [right for _, right, listed in outcomes if not listed]
        right, accepted = (sum(outcome[n] for outcome in outcomes) for n in (1, 0))
        shares = [f"{part / count:.1%}" for part in (right, accepted - right)]
        rare = f"{sum(unlisted)} of {len(unlisted)}"
        rows.append([way, count, *shares, rare, f"{seconds / count:.2f} s"])
    common.print_table(
        ["Way", "Trials", "Right", "Wrong and accepted", "Right, unlisted", "CPU"], rows
    )


if __name__ == "__main__":
    main()
