"""Train the letter-to-sound network on CMUdict: `python -m` this module with a folder."""

import re
import sys
import zlib
from pathlib import Path

import numpy as np
import torch
from torch import nn

from trunkline.language.lexicon import letter_to_sound as lts
from trunkline.language.lexicon.dictionary import PHONES, Phones, cmu_dictionary
from trunkline.runtime.arrays import Doubles, Ints
from trunkline.runtime.files.model_files import write_json, write_tensors
from trunkline.runtime.kernels import kernel

_BASE = len(PHONES) + 1
_WIDTH, _EMBEDDING, _EPOCHS, _BATCH = 384, 20, 8, 512
_MIN_SOUND_COUNT = 25


def is_held_out(word: str) -> bool:
    return zlib.crc32(word.encode()) % 40 == 0


@kernel()
def _align(letters: Ints, phones: Ints, log_probs: Doubles) -> Ints:
    """The best sound for each letter: 0 for none, a phone, or `first * _BASE + second`."""
    best = np.full((len(letters) + 1, len(phones) + 1), -np.inf)
    chosen = np.zeros(best.shape, np.int32)
    best[0, 0] = 0
    for i in range(1, len(letters) + 1):
        for j in range(len(phones) + 1):
            sound = 0
            for taken in range(min(j, 2) + 1):
                if taken:
                    sound += phones[j - taken] * _BASE ** (taken - 1)
                score = best[i - 1, j - taken] + log_probs[letters[i - 1], sound]
                if score > best[i, j] + 1e-9:
                    best[i, j], chosen[i, j] = score, sound
    sounds, j = np.zeros(len(letters), np.int32), len(phones)
    for i in range(len(letters), 0, -1):
        sounds[i - 1] = chosen[i, j]
        j -= (chosen[i, j] > 0) + (chosen[i, j] >= _BASE)
    return sounds


def _align_all(entries: list[tuple[str, Phones]]) -> list[Ints]:
    """Viterbi training, started from the words that have as many phones as letters."""
    letters = [np.array([lts.LETTERS.index(c) for c in word], np.int32) for word, _ in entries]
    phones = [np.array([PHONES.index(p) + 1 for p in said], np.int32) for _, said in entries]
    counts = np.full((len(lts.LETTERS), _BASE**2), 0.01)
    for spelling, said in zip(letters, phones, strict=True):
        if len(spelling) == len(said):
            np.add.at(counts, (spelling, said), 1)
    counts[:, 0] = counts.sum(axis=1) * 0.1
    for _ in range(5):
        log_probs = np.log(counts / counts.sum(axis=1, keepdims=True))
        aligned = [_align(a, b, log_probs) for a, b in zip(letters, phones, strict=True)]
        counts[:] = 0.01
        np.add.at(counts, (np.concatenate(letters), np.concatenate(aligned)), 1)
    return aligned


class _Network(nn.Module):
    def __init__(self, sounds: int) -> None:
        super().__init__()
        self.letters = nn.Embedding(len(lts.LETTERS), _EMBEDDING)
        self.sounds = nn.Embedding(sounds + 1, _EMBEDDING)
        self.spelling = nn.Linear((lts.LETTERS_BEFORE + 1 + lts.LETTERS_AFTER) * _EMBEDDING, _WIDTH)
        self.history = nn.Linear(lts.SOUNDS_BEFORE * _EMBEDDING, _WIDTH, bias=False)
        self.hidden = nn.Linear(_WIDTH, _WIDTH)
        self.output = nn.Linear(_WIDTH, sounds)

    def forward(self, windows: torch.Tensor, history: torch.Tensor) -> torch.Tensor:
        first = self.spelling(self.letters(windows).flatten(1))
        first = first + self.history(self.sounds(history).flatten(1))
        logits: torch.Tensor = self.output(self.hidden(first.relu()).relu())
        return logits


def _fit(network: _Network, windows: Ints, sounds: Ints) -> None:
    inputs, outputs = torch.from_numpy(windows), torch.from_numpy(sounds).long()
    steps = len(inputs) // _BATCH
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.08, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 4e-3, _EPOCHS * steps, pct_start=0.05)
    for _ in range(_EPOCHS):
        for batch in torch.randperm(len(inputs))[: steps * _BATCH].view(steps, _BATCH):
            logits = network(inputs[batch], outputs[batch, :-1])
            optimizer.zero_grad()
            torch.autograd.backward(nn.functional.cross_entropy(logits, outputs[batch, -1]))
            optimizer.step()
            schedule.step()


def train(folder: Path) -> None:
    torch.manual_seed(0)
    dictionary = cmu_dictionary()
    words = [word for word in dictionary.words() if re.fullmatch("[a-z']{2,}", word)]
    entries = [
        (word, phones)
        for word in words
        for phones in dictionary.lookup(word)
        if len(phones) <= len(word) + 2 and not is_held_out(word)
    ]
    aligned = _align_all(entries)
    kept = np.flatnonzero(np.bincount(np.concatenate(aligned)) >= _MIN_SOUND_COUNT)
    index = {int(sound): number for number, sound in enumerate(kept)}
    windows, sounds = [], []
    for (word, _), path in zip(entries, aligned, strict=True):
        if all(sound in index for sound in path.tolist()):
            row = [len(kept)] * lts.SOUNDS_BEFORE + [index[sound] for sound in path.tolist()]
            windows.append(lts.letter_windows([word])[0])
            sounds += [row[i : i + lts.SOUNDS_BEFORE + 1] for i in range(len(word))]
    network = _Network(len(kept))
    _fit(network, np.concatenate(windows), np.array(sounds, np.int32))

    folder.mkdir(parents=True, exist_ok=True)
    names = [" ".join(PHONES[p - 1] for p in divmod(sound, _BASE) if p) for sound in index]
    write_json(folder / "letter-to-sound.json", lts.FORMAT_VERSION, {"sounds": names})
    tensors = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    write_tensors(folder / "letter-to-sound.safetensors", tensors)

    guesses = lts.LetterToSound(folder).guess([word for word in words if is_held_out(word)])
    first = [variants[0] in dictionary.lookup(word) for word, variants in guesses.items()]
    among = [bool(set(variants) & set(dictionary.lookup(w))) for w, variants in guesses.items()]
    print(f"{len(first)} held-out words: {np.mean(first):.1%} right at first guess, ", end="")
    print(f"{np.mean(among):.1%} among the variants kept")


if __name__ == "__main__":
    train(Path(sys.argv[1]))
