"""What goes into a conversation by voice, and what comes out."""

from dataclasses import dataclass
from typing import TypeAlias

from trunkline_client import _requests, _streams
from trunkline_client._proto import dialog_pb2 as pb
from trunkline_client._streams import Keys
from trunkline_client._turns import Turn, read_turn


class ConverseOptions(_streams.ListenOptions, _requests.FormatOptions, total=False):
    call_id: str | None


@dataclass(frozen=True)
class PromptAudio:
    """In the stream's own encoding and rate. Queue it, and play it without delay."""

    audio: bytes
    is_last: bool
    """With this piece, all of the prompt has been sent."""


@dataclass(frozen=True)
class StopPrompt:
    """The caller has begun: stop playing, and drop the audio that is queued."""


Input: TypeAlias = bytes | Keys | str
Event: TypeAlias = Turn | PromptAudio | StopPrompt | _streams.Event


def first_request(application: str, options: ConverseOptions) -> pb.ConverseRequest:
    _requests.check_names(options, ConverseOptions)
    config = pb.ConverseConfig(
        application=application,
        format=_requests.audio_format(options),
        listen=_streams.listen_message([], options),
        call_id=options.get("call_id"),
    )
    return pb.ConverseRequest(config=config)


def next_request(item: Input) -> pb.ConverseRequest:
    if isinstance(item, bytes | bytearray | memoryview):
        return pb.ConverseRequest(audio=bytes(item))
    if isinstance(item, Keys):
        return pb.ConverseRequest(keys=item.keys)
    if isinstance(item, str):
        return pb.ConverseRequest(text=item)
    raise TypeError(
        f"A conversation takes chunks of bytes, Keys and text, not {type(item).__name__}."
    )


def read_event(response: pb.ConverseResponse) -> Event | None:
    if response.HasField("turn"):
        return read_turn(response.turn)
    if response.HasField("prompt_audio"):
        return PromptAudio(response.prompt_audio.audio, response.prompt_audio.is_last)
    return StopPrompt() if response.HasField("stop_prompt") else _streams.read_event(response)
