"""Endpointing, timers and keys. The audio is sent as fast as it is taken."""

import queue
import random

import numpy as np
import pytest

from testkit.grammars import PIZZA, YES_NO, abnf
from testkit.sounds import RATE, chunks, hiss, line, pcm, say, tone
from trunkline.audio import g711
from trunkline.audio.files import encode_pcm16
from trunkline.audio.signal import resample
from trunkline.audio.voice_activity import VoiceActivityDetector
from trunkline_client import (
    Control,
    FinalResult,
    InvalidRequestError,
    Keys,
    Listen,
    PartialResult,
    StartOfInput,
)

SIX_DIGITS = "builtin:digits?length=6"


@pytest.fixture
def stream(local):
    def events(inputs, grammar=YES_NO, **options):
        return list(local.stream(inputs, grammar, **{"encoding": "pcm16"} | options))

    return events


@pytest.fixture
def finals(stream):
    return lambda *args, **options: [
        e for e in stream(*args, **options) if isinstance(e, FinalResult)
    ]


def seconds(*parts):
    return len(line(*parts)) / RATE


@pytest.mark.parametrize("grammar", [YES_NO, "builtin:boolean"])
def test_a_complete_answer_ends_after_the_short_timer(stream, grammar):
    start, final = stream([pcm(1, "yes", 4)], grammar)
    assert (start.mode, final.cause, final.result.interpretation) == ("speech", "success", True)
    assert start.offset == pytest.approx(1, abs=0.15)
    assert final.result.words[0].start == pytest.approx(1, abs=0.15)
    assert final.offset == pytest.approx(seconds(1, "yes") + 0.5, abs=0.2)


def test_a_pause_in_mid_number_is_waited_for(finals):
    parts = (0.5, "four one five", 1.5, "nine two", 1.2, "six")
    [final] = finals([pcm(*parts, 4)], SIX_DIGITS)
    assert final.result.interpretation == "415926"
    assert final.offset == pytest.approx(seconds(*parts) + 0.5, abs=0.2)


def test_a_caller_who_stops_half_way_is_a_partial_match(finals):
    [final] = finals([pcm(0.5, "four one five", 4)], SIX_DIGITS, speech_incomplete_timeout=1)
    assert (final.cause, final.result.status) == ("partial-match", "no_match")
    assert final.offset == pytest.approx(seconds(0.5, "four one five") + 1, abs=0.2)


def test_other_speech_is_a_no_match(finals):
    assert finals([pcm(0.5, "where is my parcel", 3)])[0].cause == "no-match"


@pytest.mark.parametrize("level", [0, 0.001, 0.03])
def test_a_silent_caller_times_out_whatever_the_line_noise(stream, level):
    [final] = stream([encode_pcm16(hiss(9, level))])
    assert (final.cause, final.result.status) == ("no-input-timeout", "no_input")
    assert final.offset == pytest.approx(7, abs=0.04)


def test_the_endpoint_follows_a_noise_floor_that_rises(finals):
    audio = line(1, hiss(3, 0.015), say("yes") + hiss(2, 0.015)[: len(say("yes"))], hiss(4, 0.015))
    [final] = finals([encode_pcm16(audio)])
    assert final.result.text == "yes"
    assert final.offset < seconds(4, "yes") + 0.8


def test_deferred_timers_wait_for_the_control(finals):
    [final] = finals([pcm(8), Control.START_TIMERS, pcm(3)], defer_timers=True, no_input_timeout=1)
    assert final.offset == pytest.approx(9, abs=0.04)


@pytest.mark.parametrize(
    ("grammar", "cause"),
    [
        ("builtin:digits", "success-maxtime"),
        ("builtin:digits?length=20", "partial-match-maxtime"),
        (YES_NO, "no-match-maxtime"),
    ],
)
def test_the_recognition_timer_ends_endless_speech(finals, grammar, cause):
    audio = pcm(0.3, "one two three four", 0.4, "five six seven eight nine")
    [final] = finals([audio], grammar, recognition_timeout=seconds("one two three four") + 0.15)
    assert final.cause == cause


def test_the_last_word_is_not_clipped_when_the_audio_ends_right_after_it(finals):
    assert (
        finals([pcm("four one five nine two six")], SIX_DIGITS)[0].result.interpretation == "415926"
    )


def test_long_speech_with_no_pause_loses_and_doubles_nothing(finals):
    said = ["four", "nine", "two", "seven", "five", "zero"] * 9
    assert (
        finals([pcm(*said, 3)], "builtin:digits", recognition_timeout=60)[0].result.text.split()
        == said
    )


@pytest.mark.parametrize("rate", [8000, 11025, 16000])
def test_neither_chunk_size_nor_partials_change_a_result(stream, rate):
    data = encode_pcm16(resample(line(0.4, "four one five", 0.9, "nine two six", 1), RATE, rate))
    rng = random.Random(0)
    cuts = sorted(rng.sample(range(len(data)), 150))
    ragged = [data[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    whole = stream([data], SIX_DIGITS, sample_rate=rate)
    assert whole[-1].result.interpretation == "415926"
    for pieces in (chunks(data, 320), chunks(data, 33), [b"", *ragged]):
        assert stream(pieces, SIX_DIGITS, sample_rate=rate) == whole
    with_partials = stream([data], SIX_DIGITS, sample_rate=rate, partial_results=True)
    assert [e for e in with_partials if not isinstance(e, PartialResult)] == whole
    assert "four one five" in [e.text for e in with_partials if isinstance(e, PartialResult)]


def test_mulaw(finals):
    assert finals([g711.encode_mulaw(line(0.3, "no", 1))], encoding="mulaw")[0].result.text == "no"


def test_the_start_of_the_next_utterance_is_not_lost(finals):
    audio = pcm(0.3, "yes", 0.65, "no", 0.65, "yes", 0.2)
    assert [f.result.text for f in finals([audio], utterances="many")] == ["yes", "no", "yes"]


@pytest.mark.parametrize("utterances", ["many", "on_request"])
@pytest.mark.parametrize("late", [0, 0.3], ids=["in time", "after the caller began"])
def test_the_grammar_changes_between_utterances(finals, utterances, late):
    data, at = (
        pcm(0.3, "yes", 1, "a small pizza please", 1),
        2 * int((seconds(0.3, "yes", 1) + late) * RATE),
    )
    results = finals([data[:at], Listen(PIZZA), data[at:]], utterances=utterances)
    assert [f.result.text for f in results] == ["yes", "a small pizza please"]


def test_finish_and_cancel(finals):
    inputs = [
        pcm(0.3, "yes"),
        Control.FINISH,
        Listen(YES_NO),
        pcm(0.5, "no"),
        Control.CANCEL,
        pcm(1),
    ]
    assert [f.cause for f in finals(inputs, utterances="on_request")] == ["success", "cancelled"]


def test_a_failure_ends_the_recognition_and_not_the_call(finals):
    inputs = [
        Listen(YES_NO, language="fi"),
        Listen(abnf("$main = yes {out=a.b};")),
        pcm(0.3, "yes", 1),
        Listen(YES_NO),
        pcm(0.3, "no", 1),
    ]
    results = finals(inputs, abnf("$main = $gone;"), utterances="on_request")
    assert [f.cause for f in results] == [
        "grammar-compilation-failure",
        "language-unsupported",
        "semantics-failure",
        "success",
    ]
    assert results[0].error.startswith("g.gram:3: ")


def test_a_stream_that_stalls_still_times_out_and_survives_the_gap(remote):
    inputs = queue.SimpleQueue()
    events = remote.stream(
        iter(inputs.get, None),
        YES_NO,
        encoding="pcm16",
        utterances="on_request",
        no_input_timeout=0.5,
    )
    assert next(events).cause == "no-input-timeout"
    inputs.put(Listen(YES_NO))
    inputs.put(pcm(0.2, "yes"))
    assert isinstance(next(events), StartOfInput)
    assert next(events).result.text == "yes"
    inputs.put(None)
    assert list(events) == []


@pytest.mark.parametrize(
    ("keys", "grammar", "cause", "value", "offset"),
    [
        ("123456", SIX_DIGITS, "success", "123456", 0),
        ("123#", "builtin:digits", "success", "123", 0),
        ("123", "builtin:digits", "success", "123", 3),
        ("123", SIX_DIGITS, "partial-match", None, 3),
        ("123#", SIX_DIGITS, "partial-match", None, 0),
        ("#", SIX_DIGITS, "no-match", None, 0),
        ("5", YES_NO, "no-match", None, 3),
        (
            "1#2",
            abnf('$main = 1 "#" 2 {out="kept"};', "mode dtmf; root $main;"),
            "success",
            "kept",
            0,
        ),
    ],
)
def test_keys(stream, keys, grammar, cause, value, offset):
    start, final = stream([Keys(keys), pcm(9)], grammar)
    assert (start.mode, final.mode, final.cause, final.result.interpretation) == (
        "dtmf",
        "dtmf",
        cause,
        value,
    )
    assert final.offset == pytest.approx(offset, abs=0.04)


def test_the_term_timer_waits_for_the_term_character(finals):
    [waited] = finals([Keys("123456"), pcm(3)], SIX_DIGITS, dtmf_term_timeout=2)
    [ended] = finals(
        [Keys("123456"), pcm(1), Keys("*"), pcm(3)],
        SIX_DIGITS,
        dtmf_term_timeout=2,
        dtmf_term_char="*",
    )
    assert [(f.keys, round(f.offset)) for f in (waited, ended)] == [("123456", 2), ("123456", 1)]


def test_type_ahead_goes_to_the_next_recognition_unless_it_is_stale(finals):
    def entered(wait, **options):
        inputs = [
            Keys("1123456#2"),
            pcm(wait),
            Listen(SIX_DIGITS, **options),
            Listen("builtin:boolean"),
            pcm(0.1),
        ]
        return [
            f.keys for f in finals(inputs, "builtin:boolean", utterances="on_request") if f.keys
        ]

    assert entered(1) == ["1", "123456", "2"]
    assert entered(6) == entered(1, dtmf_buffer_time=0) == ["1"]


def test_tones_in_the_audio_are_keys_and_not_speech(stream):
    tones = [part for key in "112358" for part in (tone(key), 0.06)]
    start, final = stream([pcm(0.5, *tones, 1)], SIX_DIGITS)
    assert (start.mode, final.result.interpretation) == ("dtmf", "112358")


def test_a_key_sent_as_both_tone_and_event_counts_once(finals):
    inputs = [item for key in "1123" for item in (pcm(0.1, tone(key, 0.9), 0.05), Keys(key))]
    assert finals([*inputs, pcm(4)], "builtin:digits")[0].keys == "1123"


@pytest.mark.parametrize(
    ("inputs", "options", "cause"),
    [
        ([], {"encoding": None}, "encoding is not named"),
        ([], {"encoding": "gsm"}, "PCM16"),
        ([], {"sample_rate": 10}, "sample rate"),
        ([], {"no_input_timeout": 301}, "from 0 to 300"),
        ([], {"dtmf_term_char": "x"}, "dtmf_term_char"),
        ([], {"call_id": "a/b"}, "call id"),
        ([Keys("1x")], {}, "Keys must be"),
    ],
)
def test_a_wrong_stream_is_refused(remote, inputs, options, cause):
    with pytest.raises(InvalidRequestError, match=cause):
        list(remote.stream(inputs, YES_NO, **{"encoding": "pcm16"} | options))


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_messages_gives_ordered_events(stream, seed):
    rng = random.Random(seed)
    makers = [
        lambda: pcm(rng.random()),
        lambda: pcm(rng.choice(["yes", "one two"])),
        lambda: pcm(tone("1")),
        lambda: Keys(rng.choice("12#")),
        lambda: rng.choice(list(Control)),
        lambda: Listen(
            rng.choice([YES_NO, "builtin:digits"]),
            speech_complete_timeout=rng.choice([0, 0.4]),
            partial_results=True,
        ),
    ]
    events = stream(
        [rng.choice(makers)() for _ in range(30)], utterances=rng.choice(["many", "on_request"])
    )
    results = [e for e in events if isinstance(e, FinalResult)]
    assert results
    assert np.all(np.diff([f.offset for f in results]) >= 0)
    assert [f.error for f in results if f.error] == []


def test_a_word_that_the_voice_detector_misses_is_still_heard_and_a_cough_is_not(
    stream, monkeypatch
):
    monkeypatch.setattr(VoiceActivityDetector, "_step", lambda *_: 0.0)
    cough = hiss(0.4, 0.2) * np.exp(-np.arange(3200, dtype=np.float32) / 700)
    start, final = stream([pcm(1, cough, 1, "no", 2)])
    assert (start.offset, final.result.text) == (pytest.approx(2.4, abs=0.15), "no")
