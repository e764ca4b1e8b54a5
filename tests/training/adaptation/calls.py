"""Synthetic calls, written as the utterance log writes them, and a person to transcribe them."""

import random

from testkit import sounds
from trunkline.corpus import logged_grammar, transcripts
from trunkline.runtime.files import table
from trunkline_client import Grammar
from trunkline_client._requests import config

WORDS = ["red", "green", "yellow", "purple", "one", "nine", "five", "seven"]
LOOP_TEXT = f"#ABNF 1.0;\nlanguage en; root $a; $a = ({' | '.join(WORDS)})<1->;"
LOOP = Grammar.from_content(LOOP_TEXT)
_COLUMNS = ["path", "text", "source", "speaker", "grammar"]


def utterances(count, voice, seed, hiss=0.001):
    """The text of each, by its file's content."""
    rng, said = random.Random(seed), {}
    for _ in range(count):
        words = rng.sample(WORDS, 2)
        parts = [part for w in words for part in (sounds.say(w, voice), rng.uniform(0.01, 0.2))]
        samples = sounds.line(rng.uniform(0.1, 0.2), *parts)
        noisy = samples + sounds.hiss(len(samples) / sounds.RATE + 1, hiss)[: len(samples)]
        said[sounds.as_file(noisy)] = " ".join(words)
    return said


def write_calls(folder, said, is_logged=True, active=None):
    """Three recordings to a call. Logged ones have a text that must never be learned."""
    folder.mkdir(parents=True)
    (folder / "g.json").write_bytes(logged_grammar.to_bytes(active or config(LOOP, {})))
    rows = [_COLUMNS]
    for number, (data, text) in enumerate(said.items()):
        (folder / f"{number}.wav").write_bytes(data)
        own = ["misheard", "recognizer"] if is_logged else [text, ""]
        rows.append([f"{number}.wav", *own, f"{folder.name}-{number // 3}", "g.json"])
    (folder / "manifest.tsv").write_text("".join(map(table.line, rows)))
    return folder / "manifest.tsv"


def transcribe(sheet, said):
    for row in transcripts.read_rows(sheet):
        text = said[transcripts.audio_path(sheet, row).read_bytes()]
        transcripts.save_text(sheet, row["path"], text)
