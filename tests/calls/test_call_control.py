"""A driver of the test's own, on a line of its own: what a new front or driver can rely on."""

import asyncio

import numpy as np
import pytest

from testkit.sounds import RATE, line, pcm, say, tone
from trunkline.audio.frames import Framer
from trunkline.audio.signal import Signal
from trunkline.calls.call import Call
from trunkline.calls.caller_input import DirectInput
from trunkline.calls.events import Ended
from trunkline.calls.line import Line
from trunkline.runtime.errors import InputError
from trunkline.server.platform import make_platform
from trunkline_client._proto.stream_pb2 import Listen

MESSAGE = "please call me back tomorrow"


class Voicemail:
    """Records a message, asks whether to put the caller through, and does so on a yes."""

    def __init__(self, platform, described, max_seconds=30):
        self.call, self.answers = Call(platform, described, self), []
        self.recorder, self._has_asked = self.call.record(max_seconds, silence_seconds=1), False

    async def on_event(self, event):
        if event.HasField("final_result"):
            self.answers.append(self.call.report(event.final_result).result.match.text)

    async def after_step(self):
        if self.recorder.ending and not self._has_asked:
            self._has_asked, listen = True, Listen()
            listen.recognition.grammars.add(builtin="builtin:boolean")
            await self.call.listen(listen)
        elif self.answers == ["yes"]:
            self.call.transfer()


def leave_message(platform, *inputs, max_seconds=30, **abilities):
    async def hold():
        driver = Voicemail(platform, Line(Framer("pcm16", RATE), "id", **abilities), max_seconds)
        caller = DirectInput(driver.call)

        async def receive():
            for each in inputs:
                await (caller.keys(each) if isinstance(each, str) else caller.audio(each))
            await caller.end_of_audio()

        await driver.call.run(receive())
        return driver

    return asyncio.run(hold())


@pytest.fixture
def platform(services):
    return make_platform(services)


def test_a_message_is_recorded_whole_and_is_no_answer_to_the_next_question(platform):
    driver = leave_message(platform, pcm(0.3, MESSAGE, 1.5, "no", 1))
    kept = driver.recorder.audio()
    assert (driver.recorder.ending, driver.answers) == ("silence", ["no"])
    assert kept.seconds == pytest.approx(0.3 + len(say(MESSAGE)) / RATE + 1, abs=0.25)
    np.testing.assert_allclose(
        kept.samples[: 2 * RATE], line(0.3, MESSAGE, 1)[: 2 * RATE], atol=1e-4
    )


@pytest.mark.parametrize(
    ("after", "max_seconds", "ending"),
    [
        (["#", pcm(1)], 30, "key"),
        ([pcm(0.1, tone("1"), 1)], 30, "key"),
        ([], 30, "hang_up"),
        ([], 1, "max_time"),
    ],
)
def test_a_recording_also_ends_by_a_key_a_hang_up_or_its_limit(
    platform, after, max_seconds, ending
):
    driver = leave_message(platform, pcm(0.3, MESSAGE), *after, max_seconds=max_seconds)
    assert driver.recorder.ending == ending
    assert driver.recorder.audio().seconds < min(max_seconds, 0.6 + len(say(MESSAGE)) / RATE) + 0.04
    assert "yes" not in driver.answers


@pytest.mark.parametrize(("word", "transfers"), [("yes", 1), ("no", 0)])
def test_a_line_that_can_transfer_is_asked_to(platform, word, transfers):
    async def transfer():
        asked.append(True)

    asked = []
    leave_message(platform, pcm(1.5, word, 1), transfer=transfer)
    assert len(asked) == transfers


def test_a_line_with_no_playout_refuses_a_prompt(platform):
    async def play():
        driver = Voicemail(platform, Line(Framer("pcm16", RATE)))
        driver.call.play([lambda: Signal(say("hello"), RATE)])

    with pytest.raises(InputError, match="cannot play"):
        asyncio.run(play())


def test_a_sink_that_fails_harms_neither_the_call_nor_the_other_sinks(platform, caplog):
    events = []
    platform.events.sinks += [lambda event: 1 / 0, events.append]
    leave_message(platform, pcm(1.5, "yes", 1))
    kinds = [type(event).__name__ for event in events]
    assert kinds == ["Progressed", "Recognized", "Progressed", "Ended"]
    assert isinstance(events[-1], Ended)
    assert events[-1].outcome.results[0].result.match.text == "yes"
    assert "A sink failed" in caplog.text
