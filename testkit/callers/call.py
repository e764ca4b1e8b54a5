"""One whole call by a simulated caller, and how it ended."""

import contextlib
from typing import NamedTuple

from testkit.callers.lines import Keyboard, Telephone
from testkit.callers.plates import Motorist
from testkit.callers.travel import Traveller

OUTCOMES = ("right", "wrong", "transferred", "abandoned")
MAX_TURNS = 30
"""After which the caller gives up."""


class Call(NamedTuple):
    outcome: str
    turns: int
    transcript: str


def hold(caller: Traveller | Motorist, line: Keyboard | Telephone) -> Call:
    transcript, turns = [f"goal: {caller.goal}"], 0
    with contextlib.closing(line):
        while not (line.turn.done or caller.proof in line.turn.slots) and turns < MAX_TURNS:
            turns += 1
            prompt, words = line.turn.prompt, caller.reply(line.turn.prompt)
            line.say(words)
            transcript += [f"app: {prompt}", f"    caller: {words}    {line.heard}".rstrip()]
    last = line.turn
    if caller.proof in last.slots:
        outcome = "right" if caller.is_right(last.slots) else "wrong"
    else:
        outcome = "transferred" if last.ending == "transfer" else "abandoned"
    return Call(outcome, turns, "\n".join([*transcript, f"app: {last.prompt}", outcome, ""]))
