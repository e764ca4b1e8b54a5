"""How a phone occupies frames. CTC and hidden Markov models differ only in these tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.arrays import Flags, Floats, Ints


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
