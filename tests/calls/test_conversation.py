import asyncio
import shutil
import threading

import numpy as np
import pytest

from testkit.caller import Caller
from testkit.sounds import RATE, cough, echo, hiss, line, over, say, tone
from trunkline.application.catalog import Catalog
from trunkline.audio.files import SAMPLE_DECODERS
from trunkline.calls.prompts import Prompts
from trunkline.dialog.backend import Response
from trunkline.dialog.service import DialogService
from trunkline.runtime.files.bundle import write_files
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.synthesis.voices.pico import Pico
from trunkline_client import (
    AsyncClient,
    FinalResult,
    InvalidRequestError,
    Keys,
    PartialResult,
    PromptAudio,
    StartOfInput,
    StopPrompt,
    Turn,
)

ECHOES = [
    (0, -6, None),
    (0.063, -30, None),
    (0.21, -12, None),
    (0.45, -6, None),
    (0.9, -20, None),
    (0.3, -20, "GSM610"),
]


def kinds(events):
    return [type(event) for event in events if not isinstance(event, PromptAudio)]


def test_a_whole_conversation_by_voice_tones_and_keys(remote, server):
    with Caller(remote, "kiosk", call_id="whole", partial_results=True) as caller:
        for answer in (line("orange juice", 1), line(*(p for k in "7391" for p in (tone(k), 0.1)))):
            caller.send(line(len(caller.prompt()) / RATE, answer))
        caller.send(hiss(len(caller.prompt()) / RATE))
        caller.send(Keys("1"))
        goodbye = caller.prompt()
        assert caller.until(lambda _: False) == []
    assert kinds(caller.events) == [Turn, *[StartOfInput, FinalResult, Turn] * 3]
    assert len(goodbye) == 0.3 * RATE, "It is the application's recording."
    call = remote.get_call("whole")
    assert [turn.state for turn in call.turns] == ["drink", "pin", "confirm", ""]
    assert (call.finished, call.turns[-1].ending) == (True, "finished")
    assert [final.keys for final in call.results] == ["", "", "1"]


def test_a_spoken_pin_is_in_no_event_outcome_or_log(remote, server):
    with Caller(remote, "kiosk", call_id="secret", partial_results=True) as caller:
        caller.send("coffee")
        caller.send(line(3, "seven three nine one", 1))
        caller.hang_up()
    assert caller.latest().slots["pin"] == "****"
    assert PartialResult not in kinds(caller.events)
    everything = repr([e for e in caller.events if not isinstance(e, PromptAudio | Turn)])
    everything += repr(remote.get_call("secret").results) + server.log()
    assert not any(secret in everything for secret in ("'7391'", "seven", "7 3 9 1"))


def test_the_no_input_timer_starts_when_the_prompt_ends(remote):
    with Caller(remote, "kiosk", no_input_timeout=1) as caller:
        seconds = len(caller.prompt()) / RATE
        caller.send(hiss(seconds + 1.2))
        caller.hang_up()
    final = caller.latest(FinalResult)
    assert (final.cause, final.offset) == ("no-input-timeout", pytest.approx(seconds + 1, abs=0.07))


@pytest.mark.parametrize(("delay", "decibels", "codec"), ECHOES)
def test_the_prompts_own_echo_does_not_stop_it(remote, delay, decibels, codec):
    with Caller(remote, "kiosk") as caller:
        caller.send(line(echo(caller.prompt(), delay, decibels, codec), 1))
        assert caller.hang_up() == []


@pytest.mark.parametrize(("delay", "decibels", "codec"), [*ECHOES, (0, -200, None)])
def test_a_caller_is_heard_over_the_echo_within_300_ms(remote, delay, decibels, codec):
    begins, answer = 2.0, say("hot chocolate", "en-GB") / 2
    with Caller(remote, "kiosk") as caller:
        played = caller.prompt()[: int((begins + 0.3) * RATE)]
        heard = over(echo(played, delay, decibels, codec), begins, answer)
        caller.send(heard[: len(played)])
        assert kinds(caller.until(lambda _: True)) == [StopPrompt]
        assert caller.until(lambda _: True)[0].offset == pytest.approx(begins, abs=0.2)
        caller.send(line(heard[len(played) :], 1.2))
        caller.hang_up()
    assert caller.latest().slots == {"drink": "hot chocolate"}


def test_key_tones_are_heard_over_the_echo(remote):
    with Caller(remote, "kiosk") as caller:
        caller.send(over(echo(caller.prompt()[: 2 * RATE], 0.2, -10), 1.8, tone("2", 0.1)))
        caller.hang_up()
    assert caller.latest().slots == {"drink": "orange juice"}


def test_a_session_that_is_lost_in_mid_call_ends_in_a_transfer(kiosk):
    services = Services(catalog=Catalog([kiosk]))
    with Caller(LocalClient(services), "kiosk") as caller:
        caller.prompt()
        del services.dialog
        caller.send("coffee")
        assert len(caller.prompt()) > RATE
    assert caller.latest().ending == "transfer"


@pytest.mark.parametrize("sound", ["okay", "uh huh", "mm hmm", None])
def test_a_backchannel_or_a_cough_does_not_stop_the_prompt(remote, sound):
    with Caller(remote, "kiosk") as caller:
        seconds = len(caller.prompt()) / RATE
        caller.send(line(1, sound or cough(), seconds - 1, "coffee", 1))
        rest = caller.hang_up()
    assert kinds(rest) == [StartOfInput, FinalResult, Turn]
    assert caller.latest().prompt == "Okay, coffee. Your PIN?"


@pytest.mark.parametrize("early", ["coffee", Keys("1")])
def test_a_prompt_that_cannot_be_interrupted(kiosk, tmp_path, early):
    folder = shutil.copytree(kiosk, tmp_path / "kiosk")
    dialog = folder / "dialog.yaml"
    dialog.write_text(f"{dialog.read_text()}\nbarge_in: false\n")
    with Caller(LocalClient(Services(catalog=Catalog([folder]))), "kiosk") as caller:
        seconds = len(caller.prompt()) / RATE
        caller.send(hiss(1))
        caller.send(early if isinstance(early, Keys) else line(early))
        caller.send(line(seconds - 1, "orange juice", 1))
        caller.until(lambda event: isinstance(event, Turn))
        assert caller.latest().slots == {"drink": "orange juice"}
        caller.send("7391")
        caller.hang_up()
    assert kinds(caller.events)[:4] == [Turn, StartOfInput, FinalResult, Turn]
    assert caller.latest().state == "confirm", "Typed text counts as having read it all."


def test_the_hold_prompt_plays_while_the_back_end_works(tmp_path):
    dialog = "prompts: {hold: One moment.}\nforms: {a: {steps: [ask: n, call: slow, say: Done.]}}"
    files = {"app.yaml": "slots: {n: builtin:number}", "dialog.yaml": dialog}
    write_files(tmp_path / "slow", {k: f"version: 1\n{v}".encode() for k, v in files.items()})
    is_heard = threading.Event()

    class Slow:
        def perform(self, request):
            return Response("" if is_heard.wait(20) else "never")

    services = Services(catalog=Catalog([tmp_path / "slow"]))
    services.put("dialog", DialogService(built_in=lambda _: Slow()))
    with Caller(LocalClient(services), "slow") as caller:
        caller.prompt()
        caller.send("five")
        waiting = caller.until(lambda event: isinstance(event, PromptAudio))
        is_heard.set()
        caller.hang_up()
    assert Turn not in kinds(waiting)
    assert not waiting[-1].is_last
    assert caller.latest().prompt.startswith("Done.")


def test_after_a_noise_that_stopped_it_the_prompt_goes_on_from_its_sentence(remote):
    with Caller(remote, "kiosk") as caller:
        whole = caller.prompt()
        caller.send(line(2.5, "sheep", 2.3))
        rest = caller.hang_up()
    assert kinds(rest) == [StopPrompt, StartOfInput]
    again = SAMPLE_DECODERS["pcm16"](b"".join(e.audio for e in rest if isinstance(e, PromptAudio)))
    assert 2 * RATE < len(again) < len(whole) - RATE
    assert np.array_equal(again, whole[-len(again) :])


@pytest.mark.parametrize(
    ("answer", "seconds_early", "opening"),
    [
        ("okay", 8, "That's a one-way"),
        ("yes", 8, "Please hear this to the end"),
        (Keys("1"), 8, "Please hear this to the end"),
        ("yes", 0.3, "You're booked"),
        ("okay", -0.3, "You're booked"),
    ],
)
def test_only_a_read_back_that_was_heard_can_be_agreed_to(remote, answer, seconds_early, opening):
    with Caller(remote, "travel") as caller:
        for text in ("one way from Boston to Denver tomorrow morning", "the first one"):
            caller.until(lambda event: isinstance(event, Turn))
            caller.send(text)
        caller.until(lambda event: isinstance(event, Turn))
        caller.send(hiss(len(caller.prompt()) / RATE - seconds_early))
        caller.send(answer if isinstance(answer, Keys) else line(answer, 1.5))
        caller.hang_up()
    assert opening in caller.latest().prompt


def test_a_caller_who_asks_for_time_gets_it(remote):
    with Caller(remote, "kiosk") as caller:
        caller.send(line(len(caller.prompt()) / RATE, "hold on a second", 20, "coffee", 1))
        caller.hang_up()
    prompts = [event.prompt for event in caller.events if isinstance(event, Turn)]
    assert prompts[1:] == ["Take your time.", "Okay, coffee. Your PIN?"]


def test_a_sentence_that_means_nothing_is_an_answer_also_over_the_prompt(remote):
    with Caller(remote, "kiosk") as caller:
        caller.send(line(1, "what will the weather be like tomorrow", 1.3))
        caller.hang_up()
    assert caller.latest().prompt.startswith("Sorry,")


@pytest.mark.parametrize(("encoding", "rate"), [("mulaw", 8000), ("alaw", 8000), ("pcm16", 48000)])
def test_prompts_come_in_the_streams_own_format(server, encoding, rate):
    async def greeting():
        async with AsyncClient(server.address) as client:
            events = client.converse([], "kiosk", encoding=encoding, sample_rate=rate)
            return b"".join([e.audio async for e in events if isinstance(e, PromptAudio)])

    expected = (
        Prompts(Catalog(), Pico().speak).synthesize("Welcome to the kiosk.").at_rate(rate).samples
    )
    heard = SAMPLE_DECODERS[encoding](asyncio.run(greeting()))[: len(expected)]
    assert np.abs(heard - expected).max() < 0.02


def test_markup_in_a_prompt_is_only_text():
    assert Pico().speak("<volume level='0'>Hello there.").samples.max() > 0.1


@pytest.mark.parametrize(
    ("application", "options", "message"),
    [
        ("nothing", {}, "no application"),
        ("kiosk", {"defer_timers": True}, "starts the timers"),
        ("kiosk", {"sensitivity": 2}, "from 0 to 1"),
    ],
)
def test_a_wrong_config_says_why(remote, application, options, message):
    with pytest.raises(InvalidRequestError, match=message):
        list(remote.converse([], application, encoding="pcm16", **options))
