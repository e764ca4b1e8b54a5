"""One simulated caller: when it speaks, and how long it was kept waiting."""

import asyncio
import bisect
import itertools
import math
import time
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass

from trunkline.audio.files import encode_pcm16
from trunkline.cli.load.scripts import BYTES_PER_SECOND, HISS, Agreement, Script
from trunkline_client import FinalResult

PATIENCE_SECONDS = 15.0
"""For a prompt, after which the caller hangs up and the call has failed."""
_LEAST_LISTENING_SECONDS = 0.6
_MOST_THINKING_SECONDS = 5.0
"""After the prompt's end. It is short of the no-input timeout."""
_PROMPT_GAP_SECONDS = 0.2
_HISS = encode_pcm16(HISS)


@dataclass
class Talk:
    """Keeps a line's speech to a share of its time, over all its calls."""

    share: float
    spoken_seconds: float = 0.0
    seconds: float = 0.0
    seconds_when_last_heard: float = 0.0

    def allows(self, seconds: float) -> bool:
        return self.spoken_seconds + seconds <= self.share * (self.seconds + seconds)


class Caller:
    """It does not understand the prompts. It says its script, and talks over a long prompt."""

    def __init__(self, script: Script, talk: Talk, until: float = math.inf) -> None:
        """It begins no answer after `until`, by `time.monotonic`."""
        self._script, self._talk, self._until = script, talk, until
        self._packet_seconds = 0.0
        self._sent_at: list[float] = []
        self._quiet_from = 0.0
        self.prompt_starts: list[float] = []
        self.has_given_up = self.has_hung_up = False
        self.worst_lateness = 0.0
        """Of its own packets. If large, this machine cannot keep up with the calls it places."""

    def hear(self, seconds: float) -> None:
        """That much of a prompt has arrived."""
        now = time.monotonic()
        if now > self._quiet_from + _PROMPT_GAP_SECONDS:
            self.prompt_starts.append(now)
        self._quiet_from = max(self._quiet_from, now) + seconds

    def prompt_stopped(self) -> None:
        self._quiet_from = time.monotonic()

    async def packets(self, seconds: float) -> AsyncIterator[bytes]:
        """Each when its last sample would have been spoken."""
        self._packet_seconds, due = seconds, time.monotonic()
        for packet in self._sounds(round(seconds * BYTES_PER_SECOND)):
            due += seconds
            await asyncio.sleep(due - time.monotonic())
            self._sent_at.append(now := time.monotonic())
            self.worst_lateness = max(self.worst_lateness, now - due)
            self._talk.seconds += seconds
            yield packet
        self.has_hung_up = True

    def response(self, final: FinalResult) -> tuple[float, float] | None:
        """When the audio that ended this turn was sent, and the seconds from then to a prompt."""
        packet = max(math.ceil(final.offset / self._packet_seconds - 1e-6) - 1, 0)
        if packet >= len(self._sent_at):
            return None
        endpoint = self._sent_at[packet]
        following = self.prompt_starts[bisect.bisect(self.prompt_starts, endpoint) :]
        return (endpoint, following[0] - endpoint) if following else None

    def _sounds(self, size: int) -> Iterator[bytes]:
        hiss = itertools.cycle(_HISS[at : at + size] for at in range(0, len(_HISS) - size, size))
        prompts = 0
        for answer in [*self._script, b""]:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while len(self.prompt_starts) == prompts:
                if time.monotonic() > deadline:
                    self.has_given_up = True
                    return
                yield next(hiss)
            while isinstance(answer, Agreement) and not self._has_heard_it_all():
                yield next(hiss)
            while not self._is_ready(len(answer) / BYTES_PER_SECOND):
                yield next(hiss)
            if not answer or time.monotonic() > self._until:
                return
            self._talk.spoken_seconds += len(answer) / BYTES_PER_SECOND
            for at in range(0, len(answer), size):
                # A prompt that begins before the last packet is no reply to the whole answer.
                prompts = len(self.prompt_starts)
                yield (answer[at : at + size] + next(hiss))[:size]
            self._talk.seconds_when_last_heard = self._talk.seconds

    def _has_heard_it_all(self) -> bool:
        return time.monotonic() > min(self._quiet_from + _PROMPT_GAP_SECONDS, self._until)

    def _is_ready(self, answer_seconds: float) -> bool:
        """To answer, or with nothing left to say, to hang up."""
        now = time.monotonic()
        if now < self.prompt_starts[-1] + _LEAST_LISTENING_SECONDS:
            return False
        if not answer_seconds:
            return self._has_heard_it_all()
        is_late = now > min(self._quiet_from + _MOST_THINKING_SECONDS, self._until)
        return is_late or self._talk.allows(answer_seconds)
