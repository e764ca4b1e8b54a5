"""A synthetic caller who books a flight with `travel`, on a simulated telephone line."""

from collections.abc import Iterator

import numpy as np

from testkit import voices
from testkit.caller import Caller
from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.runtime.arrays import Floats
from trunkline_client import Client, FinalResult, Turn

TODAY = "2027-03-10"
_MAX_TURNS = 20
_ANSWERS = {
    "start": "I'd like to fly from {origin} to {destination} next Friday.",
    "origin": "From {origin}.",
    "destination": "To {destination}, {region}.",
    "date": "Next Friday.",
    "time": "In the morning, please.",
    "choose": "I'll take the first one.",
    "confirm": "Yes, that's right.",
}


def answer(turn: Turn, origin: str, destination: str, region: str) -> str:
    if "reference" in turn.slots:
        return "No, thank you."
    if "return" in turn.prompt.rpartition(". ")[2]:
        return "No, just one way."
    said = _ANSWERS.get(turn.state, "Yes, please.")
    return said.format(origin=origin, destination=destination, region=region)


def book(client: Client) -> Iterator[tuple[Turn | FinalResult, Floats]]:
    """Each prompt and each answer, with its sound. The caller lets every prompt finish."""
    rng = np.random.default_rng(0)

    def hiss(seconds: float) -> Floats:
        return rng.normal(0, 0.0005, int(seconds * LINE_RATE_HZ)).astype(np.float32)

    with Caller(client, "travel", today=TODAY) as caller:
        for _ in range(_MAX_TURNS):
            prompt, turn = caller.prompt(), caller.latest()
            yield turn, prompt
            if turn.done:
                return
            text = answer(turn, "Boston", "Portland", "Oregon")
            said = telephone_line(voices.pico(text, "en-GB")).samples
            caller.send(np.concatenate([hiss(len(prompt) / LINE_RATE_HZ), said, hiss(1.2)]))
            yield caller.until(lambda event: isinstance(event, FinalResult))[-1], said
