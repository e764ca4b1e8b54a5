"""The spellings that may have been heard as some letters."""

import functools
import string
from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.language.lexicon.names import name_model
from trunkline.runtime.arrays import Floats, Ints

_ALPHABET = string.ascii_lowercase
_ALIKE = ("bcdegptvz", "ahjk", "mnl", "fsx", "iyr", "qu", "ol", "ae", "gj", "ai", "ou", "el")
_ALIKE_NATS, _OTHER_NATS, _GAP_NATS = 2.5, 6.0, 5.0
_RUN_ON_NATS = 1.5
"""For a lost E, A or I, which runs on from the letter before: "D E" is heard as "D"."""
_LEADING_NATS = 1.5
"""For each letter at the start that was really the name being said."""
_SAID_WEIGHT, _LENGTH_NATS = 0.3, 0.5
_SWAPS = np.array(
    [
        [
            0 if a == b else _ALIKE_NATS if any({a, b} <= set(g) for g in _ALIKE) else _OTHER_NATS
            for b in _ALPHABET
        ]
        for a in _ALPHABET
    ],
    np.float32,
)
_LOSSES = np.array([_RUN_ON_NATS if c in "eai" else _GAP_NATS for c in _ALPHABET], np.float32)


def listed_near(heard: str, said: str, count: int) -> list[str]:
    """Listed names, the likeliest first. `said` is the name that was heard before the letters."""
    names: list[str] = []
    odds = []
    for own, letters, log_probs in _by_length():
        if len(heard) - 6 <= len(letters) <= len(heard) + 4:
            unlike = _SAID_WEIGHT * _costs(letters, said, _GAP_NATS) if said else 0
            names += own
            slips = _costs(letters, heard, _LEADING_NATS) - _LENGTH_NATS * len(letters)
            odds.append(log_probs - slips - unlike)
    return [names[n] for n in np.argsort(-np.concatenate(odds))[:count]] if odds else []


def one_slip_from(heard: str, count: int) -> list[str]:
    """Any strings, listed or not, the likeliest first."""
    model = name_model()
    odds = {each: model.log_prob(each) - cost for each, cost in _slips(heard) if len(each) > 1}
    return sorted(odds, key=lambda each: -odds[each])[:count]


def _slips(heard: str) -> Iterator[tuple[str, float]]:
    for at in range(len(heard) + 1):
        head, own, tail = heard[:at], heard[at : at + 1], heard[at + 1 :]
        for number, letter in enumerate(_ALPHABET):
            yield head + letter + own + tail, float(_LOSSES[number])
            if own and (cost := _SWAPS[_ALPHABET.index(own), number]) == _ALIKE_NATS:
                yield head + letter + tail, float(cost)
        if own:
            yield head + tail, _GAP_NATS if at else _LEADING_NATS


def _costs(letters: Ints, heard: str, leading_nats: float) -> Floats:
    """A weighted edit distance to each name. `letters` is [position, name]."""
    losses = _LOSSES[letters]
    row = np.vstack([np.zeros_like(losses[:1]), losses.cumsum(axis=0)])
    for letter in heard:
        swaps = _SWAPS[_ALPHABET.index(letter)][letters]
        row[1:] = np.minimum(row[:-1] + swaps, row[1:] + _GAP_NATS)
        row[0] += leading_nats
        for at, loss in enumerate(losses):
            np.minimum(row[at + 1], row[at] + loss, out=row[at + 1])
    costs: Floats = row[-1]
    return costs


@functools.cache
def _by_length() -> list[tuple[Sequence[str], Ints, Floats]]:
    groups: dict[int, list[str]] = {}
    shares = name_model().shares
    for name in shares:
        groups.setdefault(len(name), []).append(name)
    return [
        (
            names,
            np.frombuffer("".join(names).encode(), np.uint8)
            .reshape(-1, length)
            .T.astype(np.int32, "C")
            - ord("a"),
            np.log([shares[name] for name in names], dtype=np.float32),
        )
        for length, names in groups.items()
    ]
