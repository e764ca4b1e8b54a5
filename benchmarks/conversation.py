"""Bookings in real time over `Converse`: how soon a prompt starts, and how soon it stops.

The caller is synthetic, and speaks over every prompt but a read-back. Every other line echoes. Run
it on an idle machine: these are wall-clock times.
"""

import itertools
import math
import random
import sys
import threading
import time
from collections.abc import Iterator

import numpy as np

from benchmarks import common
from testkit import booking
from testkit.processes import Server
from testkit.sounds import RATE, say
from trunkline.audio.files import decode_pcm16, encode_pcm16
from trunkline_client import Client, FinalResult, PromptAudio, StopPrompt, Turn

PACKET = RATE // 50
MAX_TURNS = 12
CITIES = {
    "Boston": "Massachusetts", "Denver": "Colorado", "Seattle": "Washington", "Atlanta": "Georgia",
    "Portland": "Oregon", "Miami": "Florida", "Phoenix": "Arizona", "San Diego": "California",
}  # fmt: skip


class Telephone:
    """Plays what it is sent, and sends back its echo with the caller's voice, 20 ms at a time."""

    def __init__(self, echo_gain: float, echo_seconds: float) -> None:
        self._gain, self._lock = echo_gain, threading.Lock()
        self._playing = self._saying = np.zeros(0, np.float32)
        self._returning = np.zeros(int(echo_seconds * RATE), np.float32)
        self.sent: list[float] = []
        """When each packet went."""
        self.is_hung_up = False

    def play(self, audio: bytes | None) -> None:
        with self._lock:
            queued = [self._playing, decode_pcm16(audio)] if audio else [self._playing[:0]]
            self._playing = np.concatenate(queued)

    @property
    def seconds_to_play(self) -> float:
        return len(self._playing) / RATE

    def say(self, speech: np.ndarray, in_seconds: float) -> int:
        """Returns the packet with which it begins."""
        with self._lock:
            wait = int(in_seconds * RATE) // PACKET
            self._saying = np.pad(speech, (wait * PACKET, 0))
            return len(self.sent) + wait

    def packets(self) -> Iterator[bytes]:
        rng, start = np.random.default_rng(0), time.perf_counter()
        for number in itertools.takewhile(lambda _: not self.is_hung_up, itertools.count(1)):
            time.sleep(max(start + number * PACKET / RATE - time.perf_counter(), 0))
            with self._lock:
                played, self._playing = _next_packet(self._playing)
                said, self._saying = _next_packet(self._saying)
                echo, self._returning = _next_packet(np.concatenate([self._returning, played]))
                self.sent.append(time.perf_counter())
            yield encode_pcm16(said + self._gain * echo + rng.normal(0, 0.001, PACKET))


def _next_packet(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.pad(samples[:PACKET], (0, max(PACKET - len(samples), 0))), samples[PACKET:]


def call(client: Client, phone: Telephone, rng: random.Random) -> Iterator[tuple[str, float]]:
    origin, destination = rng.sample(list(CITIES), 2)
    endpoint = begins = turn = None
    for event in client.converse(phone.packets(), "travel", encoding="pcm16", today=booking.TODAY):
        now = time.perf_counter()
        if isinstance(event, FinalResult):
            endpoint = phone.sent[math.ceil(event.offset * RATE / PACKET - 1e-6) - 1]
        elif isinstance(event, Turn):
            turn = event
            phone.is_hung_up = turn.number >= MAX_TURNS
        elif isinstance(event, StopPrompt):
            phone.play(None)
            if begins is not None and begins < len(phone.sent):
                yield "stop", now - phone.sent[begins] + PACKET / RATE
            else:
                yield "false", 0
            begins = None
        elif isinstance(event, PromptAudio):
            phone.play(event.audio)
            if endpoint:
                yield "start", now - endpoint
            endpoint = None
            if event.is_last and not turn.done:
                text = booking.answer(turn, origin, destination, CITIES[destination])
                wait = phone.seconds_to_play if turn.state == "confirm" else rng.uniform(0.5, 1.2)
                begins = phone.say(say(text, "en-GB") / 2, wait)
    phone.is_hung_up = True


def main(calls: int) -> None:
    rng, measured = random.Random(0), {"start": [], "stop": [], "false": []}
    with Server("--app=travel") as server, Client(server.address) as client:
        for number in range(calls):
            phone = Telephone(0.15 * (number % 2), rng.uniform(0.05, 0.5))
            for kind, seconds in call(client, phone, rng):
                measured[kind].append(1000 * seconds)
    names = {
        "start": "Endpoint to the next prompt's audio",
        "stop": "Caller's start to `StopPrompt`",
    }
    common.print_table(
        ["From, to", "Turns", "Median", "p95", "Longest"],
        [
            [
                name,
                len(measured[kind]),
                *(f"{ms:.0f} ms" for ms in np.percentile(measured[kind], (50, 95, 100))),
            ]
            for kind, name in names.items()
        ],
    )
    print(f"\nPrompts stopped with no caller speaking: {len(measured['false'])}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
