"""Synthesize what the recorded corpora lack: rare words, names, letters and numbers.

Usage: python -m recipes.synthesize_training_speech [--lines] FOLDER

`--lines` makes the smaller set of `recipes.train_on_lines`, with repeats and hesitations.
"""

import argparse
import random
import string
from pathlib import Path

import pocketsphinx
import soundfile
from tqdm import tqdm

from testkit import voices
from trunkline.audio.signal import Signal
from trunkline.language.lexicon import numerals
from trunkline.language.lexicon.dictionary import cmu_dictionary

UTTERANCES = {
    "flite-awb": 1700, "flite-kal16": 1100, "festival-ked": 800, "espeak": 1400,
    "pico-en-US": 1500, "pico-en-GB": 1100, "pico-es-ES": 450, "pico-it-IT": 450, "pico-de-DE": 450,
}  # fmt: skip
VOCABULARY_SIZE = 30000
FUNCTION_WORDS = 150
LINES_ONE_IN = 5
LETTERS = [f"{letter}." for letter in string.ascii_lowercase]
DIGITS = [*numerals.UNITS[:10], "oh"]


def vocabulary() -> list[str]:
    """The commonest words first. Synthesizers know these, so they say what the label says."""
    model = pocketsphinx.NGramModel.readfile(pocketsphinx.get_model_path("en-us/en-us.lm.bin"))
    dictionary = cmu_dictionary()
    words = [
        word
        for word in dictionary.words()
        if word.isalpha() and len(word) > 1 and len(dictionary.lookup(word)[0]) <= len(word) + 1
    ]
    return sorted(words, key=lambda word: -model.prob([word]))[:VOCABULARY_SIZE]


def draw_words(rng: random.Random, words: list[str]) -> list[str]:
    kind = rng.random()
    if kind < 0.18:
        return rng.choices(LETTERS, k=rng.choice([1, 2, 4, 5, 6, 7]))
    if kind < 0.26:
        return rng.choices(DIGITS, k=rng.choice([1, 1, 3, 4, 7]))
    if kind < 0.30:
        return rng.choices(LETTERS + DIGITS * 2, k=rng.randint(3, 7))
    if kind < 0.35:
        number = numerals.cardinal(rng.randrange(10 ** rng.choice([2, 2, 3, 4])))
        return list(numerals.as_ordinal(number) if rng.random() < 0.3 else number)
    count = rng.choice([1, 2, 3, 4, 5, 6])
    return [
        rng.choice(words[:FUNCTION_WORDS] if count > 2 and rng.random() < 0.2 else words)
        for _ in range(count)
    ]


def draw_faltering_words(rng: random.Random, words: list[str]) -> list[str]:
    """A third are numbers or spellings as callers give them, with repeats and hesitations."""
    if rng.random() < 2 / 3:
        return draw_words(rng, words)
    symbols, said = rng.choice([DIGITS, DIGITS, LETTERS]), []
    for symbol in rng.choices(symbols, k=rng.randint(1, 4)):
        if rng.random() < 0.25:
            said.append(rng.choice(["uh", "uh", "um"]))
        said += [symbol] * rng.choice([1, 1, 2, 3, 4])
    return said


def script(words: list[str], speaker: str, rng: random.Random) -> str:
    """What to give the synthesizer, so that it says `words` with some pauses."""
    language = speaker.removeprefix("pico-")
    foreign = speaker.startswith("pico-") and not language.startswith("en")
    pause = rng.choice([0.0, 0.2, 0.9])
    text = ""
    for word in words:
        is_letter = word.endswith(".")
        if foreign:
            text += voices.respell(word, language)
        else:
            text += {"a.": "eigh", "z.": "zee"}.get(word, word[0].upper()) if is_letter else word
        text += ", " if rng.random() < pause else " "
    return text.rstrip(", ") + rng.choice(".....?")


def speak(speaker: str, texts: list[str], rng: random.Random) -> list[Signal]:
    engine, _, voice = speaker.partition("-")
    if engine == "festival":
        return voices.festival(texts, rng)
    spoken = []
    for text in tqdm(texts, speaker, disable=None):
        if engine == "flite":
            spoken.append(voices.flite(text, voice, rng.uniform(0.85, 1.4), rng.uniform(85, 190)))
        elif engine == "pico":
            spoken.append(voices.pico(text, voice, rng.uniform(0.7, 1.15), rng.uniform(0.65, 1.2)))
        else:
            spoken.append(voices.espeak(text, rng))
    return spoken


def main(folder: Path, for_lines: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rng, words = random.Random(int(for_lines)), vocabulary()
    draw, one_in = (draw_faltering_words, LINES_ONE_IN) if for_lines else (draw_words, 1)
    rows = ["path\tspeaker\ttext"]
    for speaker, count in UTTERANCES.items():
        said = [draw(rng, words) for _ in range(count // one_in)]
        signals = speak(speaker, [script(line, speaker, rng) for line in said], rng)
        for number, (line, signal) in enumerate(zip(said, signals, strict=True)):
            name = f"{speaker}-{number}.wav"
            soundfile.write(folder / name, signal.samples.clip(-1, 1), signal.rate_hz)
            rows.append(f"{name}\t{speaker}\t{' '.join(line)}")
    (folder / "manifest.tsv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lines", action="store_true")
    arguments = parser.parse_args()
    main(arguments.folder, arguments.lines)
