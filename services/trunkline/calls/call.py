"""Call control: play, listen, record, transfer and hang up, on a line that a front supplies."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Protocol

from trunkline.calls import results
from trunkline.calls.barge_in import Interjection
from trunkline.calls.events import Heard
from trunkline.calls.line import Line
from trunkline.calls.listening.listener import Listener
from trunkline.calls.listening.recorder import Recorder
from trunkline.calls.platform import Platform
from trunkline.calls.playback import Playback
from trunkline.calls.prompts import Sound
from trunkline.calls.redaction import Question
from trunkline.calls.reporter import Reporter
from trunkline.runtime.errors import InputError, TrunklineError, UnavailableError
from trunkline_client._proto import stream_pb2 as pb


class Driver(Protocol):
    """What decides how a call goes. The call's clock stands still while it is asked."""

    async def on_event(self, event: results.Event) -> None:
        """From within the listener's step, so it may only take note, or hang up."""

    async def after_step(self) -> None:
        """After each frame or key, when it may use all the controls."""


class Call:
    """Outside `Driver.after_step`, whoever plays, listens or records must hold `lock`."""

    def __init__(
        self, platform: Platform, line: Line, driver: Driver, repeats: bool = False
    ) -> None:
        """`repeats` listens again in the same way after each result."""
        self._platform, self._driver = platform, driver
        self.line, self.lock = line, asyncio.Lock()
        self.listener = Listener(platform, line.framer.rate_hz, self._emit, repeats)
        self.reporter = Reporter(platform, line.call_id)
        self.playback: Playback | None = None
        """The latest prompt."""
        self.listened_at = time.monotonic()
        self.is_owed_result = False
        self._over = asyncio.Event()
        self._fault: BaseException | None = None
        self._is_transferred = False
        self.allows_backchannels = False
        """An "okay" over a prompt is to be ignored, at the price of a later stop for an answer."""
        self._interjection: Interjection | None = None
        self._held_back: pb.Listen | None = None

    @property
    def is_over(self) -> bool:
        return self._over.is_set()

    def play(self, sounds: Sequence[Sound], backlog: Callable[[], float] = lambda: 0.0) -> Playback:
        """The caller's input stops it. Deferred timers start at its end."""

        def end_on_fault(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and task.exception():
                self._fault = task.exception()
                self.hang_up()

        if self.line.playout is None:
            raise InputError("This protocol cannot play a prompt.")
        self.playback = Playback(self.line.playout, sounds, self.listener, self._platform, backlog)
        self.playback.task.add_done_callback(end_on_fault)
        return self.playback

    async def listen(self, listen: pb.Listen, owes_result: bool = False) -> None:
        """One that `owes_result` gives a no-input if the audio ends before the caller begins."""
        await self.listener.listen(listen)
        self.is_owed_result = owes_result and self.listener.is_active
        self.listened_at = time.monotonic()

    def listen_after_prompt(self, listen: pb.Listen) -> None:
        """Speech and keys before the prompt's last moment are lost, and cannot stop it."""
        listen.dtmf_buffer_time.FromSeconds(0)
        self._held_back = listen

    async def stop_holding_back(self) -> None:
        if (listen := self._held_back) is not None:
            self._held_back = None
            await self.listen(listen)

    def record(self, max_seconds: float, silence_seconds: float) -> Recorder:
        """From the next frame on, until the recorder has an `ending`."""
        return self.listener.record(max_seconds, silence_seconds)

    def transfer(self) -> None:
        self._is_transferred = True
        self.hang_up()

    def hang_up(self) -> None:
        self._over.set()

    def report(self, final: pb.FinalResult, question: Question | None = None) -> pb.FinalResult:
        """Count the latest result as an answer. Returns it as the outcome has it."""
        heard = Heard(final, self.listener.config, self.listener.audio)
        return self.reporter.recognized(heard, question)

    async def settle(self) -> None:
        """What follows from the listener's latest step."""
        if self._interjection and (outcome := await self._interjection.outcome()) != "undecided":
            if outcome == "backchannel":
                self._interjection = None
                self.listener.drop_utterance()
                if self.playback:
                    self.playback.was_spoken_over = False
            await self._give_way()
        await self._driver.after_step()
        if prompt := self.playback:
            if self._held_back is not None and (prompt.is_nearly_over(0) or not prompt.is_playing):
                await self.stop_holding_back()
            await prompt.keep_up()

    async def run(self, *jobs: Awaitable[object]) -> None:
        """Until one of the jobs ends, or the call does."""
        self.reporter.began()
        self._platform.admission.hang_ups.add(self._cut_off)
        tasks = [asyncio.ensure_future(job) for job in (*jobs, self._over.wait())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
            if self._fault:
                raise self._fault
            if self._is_transferred and self.line.transfer:
                await self.line.transfer()
        except TrunklineError as error:
            self.reporter.failed(error)
            raise
        finally:
            self._platform.admission.hang_ups.discard(self._cut_off)
            running = [*tasks, *([self.playback.task] if self.playback else [])]
            for job in running:
                job.cancel()
            self.reporter.ended()
            await asyncio.gather(*running, return_exceptions=True)
            await self.reporter.flush()

    def _cut_off(self) -> None:
        self._fault = UnavailableError("The server shut down during the call.")
        self.hang_up()

    async def _emit(self, event: results.Event) -> None:
        if self._interjection and event.HasField("partial_result"):
            return
        await self._give_way()
        if event.HasField("start_of_input") and self.playback and self.playback.is_playing:
            start = event.start_of_input
            ago = self.listener.offset - start.offset.ToTimedelta().total_seconds()
            self.playback.was_spoken_over = not self.playback.is_nearly_over(max(ago, 0))
            is_speech = start.mode == pb.INPUT_MODE_SPEECH
            if self.allows_backchannels and is_speech and self.playback.was_spoken_over:
                self._interjection = Interjection(self._platform, self.listener, event)
                return
        await self._pass_on(event)

    async def _give_way(self) -> None:
        """To the speech that has been held back, if any."""
        if interjection := self._interjection:
            self._interjection = None
            await self._pass_on(interjection.start)

    async def _pass_on(self, event: results.Event) -> None:
        if self.playback and not event.HasField("partial_result"):
            await self.playback.stop(is_barge_in=event.HasField("start_of_input"))
        if event.HasField("final_result"):
            self.is_owed_result = False
        await self._driver.on_event(event)
