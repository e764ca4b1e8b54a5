"""Pronunciations for words that the dictionary lacks.

A small network reads a window of letters and the sounds already chosen, and gives each letter
zero, one or two phones. A beam search over all words at once keeps it to matrix products.
"""

import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from trunkline.language.lexicon.dictionary import Phones
from trunkline.runtime.arrays import Floats, Ints
from trunkline.runtime.files.model_files import read_json, read_tensors
from trunkline.runtime.packages import MODELS

FORMAT_VERSION = 1
LETTERS = " 'abcdefghijklmnopqrstuvwxyz"
LETTERS_BEFORE, LETTERS_AFTER, SOUNDS_BEFORE = 4, 6, 3
_BEAM = 3
_VARIANT_NATS = 2.0
_WORDS_AT_ONCE = 2048


def letter_windows(words: Sequence[str]) -> Ints:
    """[word, position, window] letter ids, for words of one length."""
    padded = [" " * LETTERS_BEFORE + word + " " * LETTERS_AFTER for word in words]
    ids = np.array([[LETTERS.index(letter) for letter in word] for word in padded], np.int32)
    return np.lib.stride_tricks.sliding_window_view(ids, LETTERS_BEFORE + 1 + LETTERS_AFTER, 1)


class LetterToSound:
    def __init__(self, folder: Path) -> None:
        sounds = read_json(folder / "letter-to-sound.json", FORMAT_VERSION)["sounds"]
        self._sounds = [tuple(sound.split()) for sound in sounds]
        self._weights = read_tensors(folder / "letter-to-sound.safetensors")

    def guess(self, words: Sequence[str]) -> dict[str, list[Phones]]:
        """The likely variants of each word, best first. Words are made of `LETTERS`."""
        by_length: dict[int, list[str]] = {}
        for word in words:
            by_length.setdefault(len(word), []).append(word)
        guesses: dict[str, list[Phones]] = {}
        for group in by_length.values():
            for start in range(0, len(group), _WORDS_AT_ONCE):
                batch = group[start : start + _WORDS_AT_ONCE]
                guesses.update(zip(batch, self._search(batch), strict=True))
        return guesses

    def _search(self, words: Sequence[str]) -> list[list[Phones]]:
        windows = letter_windows(words)
        count, length = windows.shape[:2]
        paths = np.full((count, 1, SOUNDS_BEFORE), len(self._sounds), np.int32)
        scores = np.zeros((count, 1), np.float32)
        each = np.arange(count)[:, None]
        for position in range(length):
            step = self._log_probs(windows[:, position], paths[:, :, -SOUNDS_BEFORE:])
            totals = (scores[:, :, None] + step).reshape(count, -1)
            best = np.empty((count, _BEAM), np.int32)
            scores = np.empty((count, _BEAM), np.float32)
            for rank in range(_BEAM):
                best[:, rank] = totals.argmax(axis=1)
                scores[:, rank] = totals[each[:, 0], best[:, rank]]
                totals[each[:, 0], best[:, rank]] = -np.inf
            parents, sounds = np.divmod(best, len(self._sounds))
            paths = np.concatenate([paths[each, parents], sounds[:, :, None]], axis=2)
        close = (scores > scores[:, :1] - _VARIANT_NATS).tolist()
        return [
            self._variants([path for path, keep in zip(beam, kept, strict=True) if keep])
            for beam, kept in zip(paths[:, :, SOUNDS_BEFORE:].tolist(), close, strict=True)
        ]

    def _variants(self, paths: list[list[int]]) -> list[Phones]:
        spoken = [tuple(p for sound in path for p in self._sounds[sound]) for path in paths]
        return [phones for phones in dict.fromkeys(spoken) if phones]

    def _log_probs(self, windows: Ints, history: Ints) -> Floats:
        w = self._weights
        count, beam = history.shape[:2]
        letters = w["letters.weight"][windows].reshape(count, -1) @ w["spelling.weight"].T
        sounds = w["sounds.weight"][history].reshape(count * beam, -1) @ w["history.weight"].T
        hidden = sounds.reshape(count, beam, -1) + (letters + w["spelling.bias"])[:, None]
        hidden = np.maximum(hidden, 0).reshape(count * beam, -1)
        hidden = np.maximum(hidden @ w["hidden.weight"].T + w["hidden.bias"], 0)
        logits = hidden @ w["output.weight"].T + w["output.bias"]
        logits -= logits.max(axis=1, keepdims=True)
        log_probs: Floats = logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))
        return log_probs.reshape(count, beam, -1)


@functools.cache
def english_letter_to_sound() -> LetterToSound:
    return LetterToSound(MODELS / "spelling-en")
