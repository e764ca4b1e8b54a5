"""A conversation with an application: a prompt, an answer, and the next prompt."""

import time
from collections.abc import Awaitable, Callable, Sequence

from trunkline.calls import barge_in, redaction, results
from trunkline.calls.call import Call
from trunkline.calls.caller_input import DirectInput, Receive
from trunkline.calls.hold import hold_until
from trunkline.calls.inbox import Inbox
from trunkline.calls.line import Line
from trunkline.calls.listening.settings import read_settings
from trunkline.calls.platform import Platform
from trunkline.calls.prompts import Sound
from trunkline.calls.sessions import DialogSession, new_id
from trunkline.calls.timeouts import within_write_limit
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError, NotFoundError
from trunkline.runtime.rpc.proto.dialog_pb2 import Step
from trunkline.runtime.telemetry.tracing import on_thread
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._proto.dialog_pb2 import ConverseConfig, ConverseResponse, Turn

NOISE_SECONDS = 0.8
"""A sound that cuts a prompt short, means nothing and is no longer than this, was no answer."""
MAX_RESUMPTIONS = 3
_MAX_FAILURES = 2

Tell = Callable[[ConverseResponse], Awaitable[None]]


class ConversationDriver:
    """`tell` gets every event but the prompts' sound, which goes to the line."""

    _session: DialogSession

    def __init__(self, platform: Platform, line: Line, config: ConverseConfig, tell: Tell) -> None:
        _check_overrides(config.listen)
        self._platform, self._config, self._tell = platform, config, tell
        self.call = Call(platform, line, self)
        self.call.allows_backchannels = True
        self._direct = DirectInput(self.call)
        self._inbox = Inbox(self.call, self._direct)
        self._step = Step()
        self._heard: pb.FinalResult | None = None
        """An answer that the dialog has not had yet."""
        self._endpoint: float | None = None
        """When the audio that ended it arrived."""
        self._resumptions = self._failures = 0

    async def run(self, receive: Receive) -> None:
        """It greets the caller, while `receive` already takes in their audio."""

        async def receive_all() -> None:
            await receive(self._inbox)
            await self._inbox.catch_up()

        await self.call.run(receive_all(), self._greet_and_hear(), self._direct.watch_clock())

    async def on_event(self, event: results.Event) -> None:
        if event.HasField("final_result"):
            self._heard = event.final_result
            self._endpoint = time.monotonic() - self._inbox.waited_seconds
        else:
            await self._send(as_converse_event(event))

    async def after_step(self) -> None:
        """Keys typed ahead may answer one prompt after another."""
        while (heard := self._heard) and (prompt := self.call.playback):
            self._heard = None
            if prompt.was_barged_in and self._is_no_answer(heard, prompt.was_spoken_over):
                self._resumptions += 1
                self.call.listener.echo.expect_more()
                await self._ask(prompt.unheard)
                continue
            turn, threads = self._step.turn, self._platform.threads
            question = redaction.Question(self._session.application, turn.state, turn.sensitive)
            await self._send(ConverseResponse(final_result=self.call.report(heard, question)))
            hold = self._step.hold
            sounds = self._platform.prompts.sounds(hold, self._config.application) if hold else ()
            reply = on_thread(threads, self._answer, heard, prompt.was_spoken_over)
            await hold_until(reply, self.call, sounds, threads, self._inbox.backlog)
            await self._take(await reply)

    async def _greet_and_hear(self) -> None:
        async with self.call.lock:
            await self._take(await on_thread(self._platform.threads, self._start))
            await self.call.settle()
        await self._inbox.feed()

    def _start(self) -> Step:
        name, given = self._config.application, self._config.listen.recognition
        today, pipeline = read_today(given.today, given.time_zone), self._platform.pipeline
        self._session = DialogSession(pipeline.services, pipeline.catalog.get(name), new_id())
        self.call.reporter.application = self._session.application.name.lower()
        self._platform.prompts.recordings(name)
        return self._session.start(today.isoformat())

    def _is_no_answer(self, heard: pb.FinalResult, is_early: bool) -> bool:
        """A short sound that means nothing, or an "okay" that stopped the prompt all the same."""
        seconds = self.call.listener.speech_seconds
        is_noise = not heard.result.HasField("match") and seconds <= NOISE_SECONDS
        is_backchannel = is_early and barge_in.is_backchannel(heard.result)
        return (
            heard.mode == pb.INPUT_MODE_SPEECH
            and (is_noise or is_backchannel)
            and self._resumptions < MAX_RESUMPTIONS
        )

    def _answer(self, heard: pb.FinalResult, barged_in: bool) -> Step:
        self._failures = self._failures + 1 if heard.error else 0
        if self._failures >= _MAX_FAILURES:
            return self._session.apology(redaction.loggable_error(heard), self._step.turn)
        try:
            return self._session.answer(self._step.turn, heard, barged_in=barged_in).step
        except NotFoundError as error:
            return self._session.apology(error, self._step.turn)

    async def _take(self, step: Step) -> None:
        self._step, self._resumptions = step, 0
        self.call.reporter.took(step.turn)
        await self._send(ConverseResponse(turn=step.turn))
        await self._ask(self._platform.prompts.sounds(step.speech, self._config.application))

    async def _ask(self, sounds: Sequence[Sound]) -> None:
        """The sound comes first: the caller need not wait while the grammars are made ready."""
        call, ending = self.call, self._step.turn.ending
        playback = call.play(sounds, self._inbox.backlog)
        if ending:
            end = call.transfer if ending == Turn.ENDING_TRANSFER else call.hang_up
            playback.task.add_done_callback(lambda _: end())
        await playback.keep_up()
        if self._endpoint:
            call.reporter.responded(time.monotonic() - self._endpoint)
        call.reporter.end_turn()
        if self._step.is_unbroken:
            call.listen_after_prompt(self._listen())
        elif not ending:
            await call.listen(self._listen())

    def _listen(self) -> pb.Listen:
        listen, overrides = pb.Listen(), self._config.listen
        listen.CopyFrom(self._step.listen)
        for field, _ in overrides.ListFields():
            if field.name != "recognition":
                listen.ClearField(field.name)
        listen.MergeFrom(overrides)
        listen.defer_timers = True
        listen.recognition.n_best = max(
            listen.recognition.n_best, self._step.listen.recognition.n_best, 1
        )
        listen.partial_results &= redaction.allows_partial_results(self._session.application)
        return listen

    async def _send(self, event: ConverseResponse) -> None:
        await within_write_limit(self._tell(event))


def as_converse_event(event: results.Event) -> ConverseResponse:
    kind = str(event.WhichOneof("event"))
    return ConverseResponse(**{kind: getattr(event, kind)})


def _check_overrides(listen: pb.Listen) -> None:
    given = listen.recognition
    if given.grammars or given.application or given.state or listen.defer_timers:
        raise InputError(
            "In a conversation the application chooses the grammars and the state, and starts the "
            "timers. Leave them out of the config's listen."
        )
    read_settings(listen)
