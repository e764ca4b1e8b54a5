"""What goes into a live call, and what comes out."""

import datetime
import enum
from dataclasses import dataclass
from typing import Literal, TypeAlias, Unpack

from trunkline_client import _requests
from trunkline_client._errors import InvalidRequestError
from trunkline_client._proto import dialog_pb2, recognizer_pb2
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._requests import FormatOptions, Grammars, Options
from trunkline_client._results import Result, read_result
from trunkline_client._turns import Turn, read_turn

Mode = Literal["speech", "dtmf"]
_MODES: dict[int, Mode] = {pb.INPUT_MODE_SPEECH: "speech", pb.INPUT_MODE_DTMF: "dtmf"}


class ListenOptions(Options, total=False):
    """Timers are in seconds. `docs/guides/live-calls.md` describes each; None means the default."""

    partial_results: bool | None
    sensitivity: float | None
    defer_timers: bool | None
    no_input_timeout: float | None
    recognition_timeout: float | None
    speech_complete_timeout: float | None
    speech_incomplete_timeout: float | None
    dtmf_interdigit_timeout: float | None
    dtmf_term_timeout: float | None
    dtmf_term_char: str | None
    dtmf_buffer_time: float | None


class StreamOptions(ListenOptions, FormatOptions, total=False):
    utterances: Literal["one", "many", "on_request"] | None
    call_id: str | None


@dataclass(frozen=True)
class Keys:
    """Keys that the caller pressed."""

    keys: str


class Listen:
    """Starts the next recognition, with these grammars and options in place of the earlier ones."""

    def __init__(self, grammars: Grammars, **options: Unpack[ListenOptions]) -> None:
        _requests.check_names(options, ListenOptions)
        self._message = listen_message(grammars, options)


class Control(enum.Enum):
    START_TIMERS = pb.StreamingRecognizeRequest.CONTROL_START_TIMERS
    FINISH = pb.StreamingRecognizeRequest.CONTROL_FINISH
    CANCEL = pb.StreamingRecognizeRequest.CONTROL_CANCEL


@dataclass(frozen=True)
class StartOfInput:
    offset: float
    """Seconds from the start of the stream's audio, as in the other events."""
    mode: Mode


@dataclass(frozen=True)
class PartialResult:
    offset: float
    text: str


@dataclass(frozen=True)
class FinalResult:
    offset: float
    cause: str
    """MRCP's completion cause, such as "success" or "no-input-timeout"."""
    result: Result
    mode: Mode | None
    keys: str
    error: str
    """Empty unless the cause is a failure."""


@dataclass(frozen=True)
class Call:
    call_id: str
    finished: bool
    results: tuple[FinalResult, ...]
    turns: tuple[Turn, ...] = ()
    """For a conversation. The last says how it ended."""


Input: TypeAlias = bytes | Keys | Control | Listen
Event: TypeAlias = StartOfInput | PartialResult | FinalResult


def first_request(grammars: Grammars, options: StreamOptions) -> pb.StreamingRecognizeRequest:
    _requests.check_names(options, StreamOptions)
    utterances = options.get("utterances") or "one"
    if utterances not in ("one", "many", "on_request"):
        raise InvalidRequestError('utterances must be "one", "many" or "on_request".')
    config = pb.StreamConfig(
        format=_requests.audio_format(options),
        listen=listen_message(grammars, options),
        utterances=f"UTTERANCES_{utterances.upper()}",
        call_id=options.get("call_id"),
    )
    return pb.StreamingRecognizeRequest(config=config)


def next_request(item: Input) -> pb.StreamingRecognizeRequest:
    if isinstance(item, bytes | bytearray | memoryview):
        return pb.StreamingRecognizeRequest(audio=bytes(item))
    if isinstance(item, Keys):
        return pb.StreamingRecognizeRequest(keys=item.keys)
    if isinstance(item, Control):
        return pb.StreamingRecognizeRequest(control=item.value)
    if isinstance(item, Listen):
        return pb.StreamingRecognizeRequest(listen=item._message)
    raise TypeError(
        f"A stream takes chunks of bytes, Keys, Control and Listen, not {type(item).__name__}."
    )


def read_event(
    response: pb.StreamingRecognizeResponse | dialog_pb2.ConverseResponse,
) -> Event | None:
    """None for a kind of event that is newer than this client."""
    if response.HasField("start_of_input"):
        start = response.start_of_input
        return StartOfInput(start.offset.ToMilliseconds() / 1000, _MODES.get(start.mode, "speech"))
    if response.HasField("partial_result"):
        return PartialResult(
            response.partial_result.offset.ToMilliseconds() / 1000, response.partial_result.text
        )
    return read_final(response.final_result) if response.HasField("final_result") else None


def read_final(final: pb.FinalResult) -> FinalResult:
    name = pb.CompletionCause.Name(final.cause if final.cause in pb.CompletionCause.values() else 0)
    cause = name.removeprefix("COMPLETION_CAUSE_").lower().replace("_", "-")
    offset = final.offset.ToMilliseconds() / 1000
    return FinalResult(
        offset, cause, read_result(final.result), _MODES.get(final.mode), final.keys, final.error
    )


def read_call(call: recognizer_pb2.Call) -> Call:
    results, turns = tuple(map(read_final, call.results)), tuple(map(read_turn, call.turns))
    return Call(call.call_id, call.finished, results, turns)


def listen_message(grammars: Grammars, options: ListenOptions) -> pb.Listen:
    listen = pb.Listen(recognition=_requests.config(grammars, options))
    for name, value in options.items():
        field = listen.DESCRIPTOR.fields_by_name.get(name)
        if field is None or value is None:
            continue
        if field.message_type is None:
            setattr(listen, name, value)
        elif isinstance(value, int | float) and 0 <= value < 10**6:
            getattr(listen, name).FromTimedelta(datetime.timedelta(seconds=value))
        else:
            raise InvalidRequestError(f"{name} is {value!r}. It must be a number of seconds.")
    return listen
