"""Holds a number of calls at once for a while, and sums up how they went."""

import asyncio
import itertools
import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from trunkline.cli.load.caller import Caller, Talk
from trunkline.cli.load.lines import Line, RefusedError
from trunkline.cli.load.scripts import Script
from trunkline_client import Call

RAMP_SECONDS = 25.0
"""Long enough that the callers do not all speak in the same seconds."""
_REDIAL_SECONDS = 2.0
_LATE_SECONDS = 0.2


@dataclass(frozen=True)
class Milliseconds:
    median: float
    p95: float
    most: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> "Milliseconds | None":
        if not seconds:
            return None
        return cls(*(1000 * np.percentile(seconds, [50, 95, 100])).round(1).tolist())


@dataclass(frozen=True)
class Report:
    calls: int
    """At once, as asked for."""
    placed: int
    refused: int
    failed: int
    turns: int
    matched: int
    speech_share: float
    response_ms: Milliseconds | None
    refusal_ms: Milliseconds | None
    late_calls: int
    """Those in which our own audio went out late, so that the load was not as asked."""

    def is_within(self, latency_ms: float) -> bool:
        is_quick = self.response_ms is not None and self.response_ms.p95 <= latency_ms
        return is_quick and not (self.refused or self.failed)


@dataclass
class Run:
    line: Line
    scripts: Sequence[Script]
    speech_share: float
    placed: int = 0
    failed: int = 0
    matched: int = 0
    late: int = 0
    responses: list[float] = field(default_factory=list)
    refusals: list[float] = field(default_factory=list)
    last_refusal: str = ""

    async def hold(self, calls: int, seconds: float) -> Report:
        """The calls begin over a ramp, whose turns are not measured. One that ends is replaced."""
        rng, ramp = random.Random(0), min(RAMP_SECONDS, seconds / 2)
        scripts = itertools.cycle(rng.sample(self.scripts, len(self.scripts)))
        start = time.monotonic() + ramp
        talks = [Talk(self.speech_share) for _ in range(calls)]
        lines = [
            self._keep_busy(scripts, talk, rng.uniform(0, ramp), start, start + seconds)
            for talk in talks
        ]
        await asyncio.gather(*lines)
        spoken = sum(talk.spoken_seconds for talk in talks)
        # What follows a line's last answer is the wait before one that was never given.
        total = sum(talk.seconds_when_last_heard for talk in talks)
        return Report(
            *(calls, self.placed, len(self.refusals), self.failed),
            *(len(self.responses), self.matched, round(spoken / max(total, 1), 3)),
            *(Milliseconds.of(self.responses), Milliseconds.of(self.refusals), self.late),
        )

    async def _keep_busy(
        self, scripts: Iterator[Script], talk: Talk, delay: float, start: float, end: float
    ) -> None:
        await asyncio.sleep(delay)
        while (began := time.monotonic()) < end:
            caller = Caller(next(scripts), talk, end)
            try:
                self._note(caller, await self.line.place(caller), start)
            except RefusedError as error:
                self.refusals.append(time.monotonic() - began)
                self.last_refusal = str(error)
            # Nor is a call that ends at once dialled again at once.
            await asyncio.sleep(began + _REDIAL_SECONDS - time.monotonic())

    def _note(self, caller: Caller, call: Call, start: float) -> None:
        has_ended = caller.has_hung_up or (call.turns and call.turns[-1].done)
        is_whole = call.finished and has_ended and not caller.has_given_up
        self.placed += 1
        self.failed += not is_whole or any(final.error for final in call.results)
        self.late += caller.worst_lateness > _LATE_SECONDS
        for final in call.results:
            response = caller.response(final) if final.cause != "cancelled" else None
            if response and response[0] >= start:
                self.responses.append(response[1])
                self.matched += final.result.status == "match"
