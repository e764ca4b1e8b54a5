"""A `Listen` message, checked, with its defaults filled in."""

from dataclasses import dataclass

from trunkline.language.grammar.builtin.dictation import is_dictation
from trunkline.language.keys import KEYS
from trunkline.runtime.errors import InputError
from trunkline_client._proto.stream_pb2 import Listen

MAX_TIMER_SECONDS = 300
DEFAULT_TIMERS = {
    "no_input_timeout": 7.0,
    "recognition_timeout": 30.0,
    "speech_complete_timeout": 0.5,
    "speech_incomplete_timeout": 2.0,
    "dtmf_interdigit_timeout": 3.0,
    "dtmf_term_timeout": 0.0,
    "dtmf_buffer_time": 5.0,
}


@dataclass(frozen=True)
class Settings:
    """Timers are in seconds."""

    partial_results: bool
    speech_threshold: float
    """The voice detector's probability at which speech begins."""
    level_shift_db: float
    """How much louder than by default speech must be."""
    defer_timers: bool
    dtmf_term_char: str
    no_input_timeout: float
    recognition_timeout: float
    speech_complete_timeout: float
    speech_incomplete_timeout: float
    dtmf_interdigit_timeout: float
    dtmf_term_timeout: float
    dtmf_buffer_time: float


def read_settings(listen: Listen) -> Settings:
    timers = dict(DEFAULT_TIMERS)
    if any(is_dictation(grammar.builtin) for grammar in listen.recognition.grammars):
        timers["recognition_timeout"] = MAX_TIMER_SECONDS
    for name in filter(listen.HasField, timers):
        given = getattr(listen, name)
        timers[name] = given.seconds + given.nanos / 1e9
        if not 0 <= timers[name] <= MAX_TIMER_SECONDS:
            raise InputError(
                f"{name} is {timers[name]:g} s. It must be from 0 to {MAX_TIMER_SECONDS} s."
            )
    if timers["recognition_timeout"] == 0:
        raise InputError("recognition_timeout is 0, which leaves no time to speak.")
    sensitivity = listen.sensitivity if listen.HasField("sensitivity") else 0.5
    if not 0 <= sensitivity <= 1:
        raise InputError(f"sensitivity is {sensitivity}. It must be from 0 to 1.")
    term = listen.dtmf_term_char if listen.HasField("dtmf_term_char") else "#"
    if len(term) > 1 or term not in KEYS:
        raise InputError("dtmf_term_char must be one of 0-9, *, # and A-D, or empty.")
    threshold = 0.3 + (0.5 - sensitivity) * (1.3 if sensitivity < 0.5 else 0.5)
    shift_db = (0.5 - sensitivity) * (24 if sensitivity < 0.5 else 44)
    return Settings(
        listen.partial_results, threshold, shift_db, listen.defer_timers, term, **timers
    )
