"""A talker who is much quieter than a caller is not listened to. The speech is synthetic."""

import numpy as np
import pytest

from testkit.grammars import YES_NO
from testkit.sounds import RATE, hiss, line, over, say
from trunkline.audio.files import encode_pcm16
from trunkline.audio.signal import speech_level
from trunkline.audio.voice_activity import VoiceActivityDetector
from trunkline_client import FinalResult, StartOfInput

CHATTER = "no I told him that we would be there on Friday, and he said no"


def at(decibels, text, voice="en-US"):
    samples = say(text, voice)
    return samples * np.float32(10 ** (decibels / 20) / speech_level(samples, RATE))


def pause(seconds):
    return hiss(seconds, 0.0001)


@pytest.fixture
def stream(local):
    def events(*parts, grammar=YES_NO, **options):
        audio = encode_pcm16(line(pause(1), *parts, pause(3)))
        return list(local.stream([audio], grammar, encoding="pcm16", **options))

    return events


def answers(events):
    return [e.result.text for e in events if isinstance(e, FinalResult) and e.cause == "success"]


@pytest.mark.parametrize("text", ["yes", CHATTER])
def test_a_faint_talker_begins_no_input(stream, text):
    assert [event.cause for event in stream(at(-53, text))] == ["no-input-timeout"]


def test_a_faint_word_that_the_voice_detector_misses_is_no_answer(stream, monkeypatch):
    monkeypatch.setattr(VoiceActivityDetector, "_step", lambda *_: 0.0)
    assert answers(stream(at(-40, "yes"), sensitivity=0.5)) == ["yes"]
    assert answers(stream(at(-40, "yes"), sensitivity=0.1)) == []


@pytest.mark.parametrize(
    ("decibels", "sensitivity", "heard"),
    [(-44, None, ["yes"]), (-53, 0.9, ["yes"]), (-40, 0.1, []), (-30, 0.1, ["yes"])],
)
def test_sensitivity_moves_the_level_of_the_quietest_caller(stream, decibels, sensitivity, heard):
    assert answers(stream(at(decibels, "yes"), sensitivity=sensitivity)) == heard


@pytest.mark.parametrize(
    ("first", "second", "heard"),
    [(-18, -40, ["yes"]), (-30, -40, ["yes", "no"]), (-8, -32, ["yes", "no"])],
)
def test_an_answer_sets_the_level_for_the_next(stream, first, second, heard):
    events = stream(at(first, "yes"), pause(2), at(second, "no"), utterances="many")
    assert answers(events) == heard
    assert sum(isinstance(event, StartOfInput) for event in events) == len(heard)


def test_a_caller_who_has_grown_quiet_is_heard_after_one_timeout(stream):
    parts = at(-18, "yes"), pause(1), at(-40, "yes"), pause(4), at(-40, "no")
    assert answers(stream(*parts, utterances="many", no_input_timeout=4)) == ["yes", "no"]


def test_loud_speech_that_was_not_understood_sets_no_level(stream):
    events = stream(at(-14, "where is my parcel"), pause(3), at(-40, "no"), utterances="many")
    assert answers(events) == ["no"]


DOUBTED = pytest.mark.xfail(strict=True, reason="The decoder transcribes the talker too")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        pytest.param("yes", 0.3, marks=DOUBTED),
        *[("yes", 0.6), ("yes", 1.0), ("no", 0.3), ("no", 0.6), ("no", 1.0)],
    ],
)
def test_an_answer_over_a_talker_is_accepted_and_not_held_open(stream, text, seconds):
    answer = at(-18, text)
    _, final = stream(over(at(-44, CHATTER, "en-GB"), seconds, answer))
    assert (final.cause, final.result.text) == ("success", text)
    assert final.offset < 1 + seconds + len(answer) / RATE + 0.9


def test_a_talkers_no_at_the_moment_of_a_yes_is_never_the_answer(stream):
    _, final = stream(over(at(-44, CHATTER, "en-GB"), 0, at(-18, "yes")))
    assert final.result.alternatives[0].text == "yes"


def test_a_caller_whose_voice_drops_is_heard_to_the_end(stream):
    parts = at(-38, "four one five"), pause(0.8), at(-50, "nine two six")
    assert answers(stream(*parts, grammar="builtin:digits?length=6")) == [
        "four one five nine two six"
    ]
