"""How a phone occupies frames. CTC and hidden Markov models differ only in these tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.lexicon.tying import NOISE, SILENCE
from trunkline.runtime.arrays import Doubles, Flags, Floats, Ints

# The noise model is broad enough to pass for speech, so it must explain a sound much better.
_NOISE_ENTRY = -4.0


class Topology(NamedTuple):
    """Every phone is entered at state 0. The last phone is the silence before the first word."""

    column: Ints
    """[phone, state]: where the state's score is in a frame."""
    bonus: Floats
    """[phone]: nats added to a path's score, though not its acoustic score, on entering it."""
    transition: Floats
    """[state, next state]: log probability, or minus infinity."""
    leave: Floats
    """[state]: the log probability of going on to the next phone."""
    needs_change: Flags
    """[state]: the next phone must differ from this one."""
    voiced: Flags
    """[state]: frames spent here count towards the word's duration."""


def ctc(bonuses: Sequence[float]) -> Topology:
    """A phone, then optional blanks, which must separate equal phones. Column 0 is the blank."""
    phone_count = len(bonuses)
    column = np.zeros((phone_count + 1, 2), np.int32)
    column[:phone_count, 0] = np.arange(1, phone_count + 1)
    return Topology(
        column=column,
        bonus=np.array([*bonuses, 0], np.float32),
        transition=np.array([[0, 0], [-np.inf, 0]], np.float32),
        leave=np.zeros(2, np.float32),
        needs_change=np.array([True, False]),
        voiced=np.array([True, False]),
    )


def hmm(states: Ints, bonuses: Doubles, entry_bonuses: Floats) -> Topology:
    """Three states in a row, then any run of silence and noise if the phone ends a word.

    Row `r` of `states` gives the phones `2 * r`, within a word, and `2 * r + 1`, at its end. The
    scores need a last column that no path can afford, which closes the pauses within words.
    """
    closed, never = len(entry_bonuses), -np.inf
    pauses = np.tile([[closed, closed], [SILENCE, NOISE]], (len(states), 1))
    column = np.vstack([np.hstack([states.repeat(2, axis=0), pauses]), [SILENCE] * 4 + [NOISE]])
    silence, noise = entry_bonuses[SILENCE], entry_bonuses[NOISE] + _NOISE_ENTRY
    transition = [
        [0, 0, never, never, never],
        [never, 0, 0, never, never],
        [never, never, 0, silence, noise],
        [never, never, never, 0, noise],
        [never, never, never, silence, 0],
    ]
    return Topology(
        column=column.astype(np.int32),
        bonus=np.append(bonuses.repeat(2), 0).astype(np.float32),
        transition=np.array(transition, np.float32),
        leave=np.array([never, never, 0, 0, 0], np.float32),
        needs_change=np.zeros(5, bool),
        voiced=np.arange(5) < 3,
    )
