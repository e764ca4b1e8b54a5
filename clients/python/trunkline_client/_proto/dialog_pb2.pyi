from google.protobuf import struct_pb2 as _struct_pb2
from trunkline_client._proto import config_pb2 as _config_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from trunkline_client._proto import stream_pb2 as _stream_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TakeTurnRequest(_message.Message):
    __slots__ = ("application", "session_id", "request_id", "today", "time_zone", "text", "keys")
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    application: str
    session_id: str
    request_id: str
    today: str
    time_zone: str
    text: str
    keys: str
    def __init__(self, application: _Optional[str] = ..., session_id: _Optional[str] = ..., request_id: _Optional[str] = ..., today: _Optional[str] = ..., time_zone: _Optional[str] = ..., text: _Optional[str] = ..., keys: _Optional[str] = ...) -> None: ...

class TakeTurnResponse(_message.Message):
    __slots__ = ("turn", "heard")
    TURN_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    turn: Turn
    heard: _result_pb2.Result
    def __init__(self, turn: _Optional[_Union[Turn, _Mapping]] = ..., heard: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class ConverseRequest(_message.Message):
    __slots__ = ("config", "audio", "keys", "text")
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    config: ConverseConfig
    audio: bytes
    keys: str
    text: str
    def __init__(self, config: _Optional[_Union[ConverseConfig, _Mapping]] = ..., audio: _Optional[bytes] = ..., keys: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class ConverseConfig(_message.Message):
    __slots__ = ("application", "format", "listen", "call_id")
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    CALL_ID_FIELD_NUMBER: _ClassVar[int]
    application: str
    format: _config_pb2.AudioFormat
    listen: _stream_pb2.Listen
    call_id: str
    def __init__(self, application: _Optional[str] = ..., format: _Optional[_Union[_config_pb2.AudioFormat, _Mapping]] = ..., listen: _Optional[_Union[_stream_pb2.Listen, _Mapping]] = ..., call_id: _Optional[str] = ...) -> None: ...

class ConverseResponse(_message.Message):
    __slots__ = ("turn", "prompt_audio", "stop_prompt", "start_of_input", "partial_result", "final_result")
    TURN_FIELD_NUMBER: _ClassVar[int]
    PROMPT_AUDIO_FIELD_NUMBER: _ClassVar[int]
    STOP_PROMPT_FIELD_NUMBER: _ClassVar[int]
    START_OF_INPUT_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_RESULT_FIELD_NUMBER: _ClassVar[int]
    FINAL_RESULT_FIELD_NUMBER: _ClassVar[int]
    turn: Turn
    prompt_audio: PromptAudio
    stop_prompt: StopPrompt
    start_of_input: _stream_pb2.StartOfInput
    partial_result: _stream_pb2.PartialResult
    final_result: _stream_pb2.FinalResult
    def __init__(self, turn: _Optional[_Union[Turn, _Mapping]] = ..., prompt_audio: _Optional[_Union[PromptAudio, _Mapping]] = ..., stop_prompt: _Optional[_Union[StopPrompt, _Mapping]] = ..., start_of_input: _Optional[_Union[_stream_pb2.StartOfInput, _Mapping]] = ..., partial_result: _Optional[_Union[_stream_pb2.PartialResult, _Mapping]] = ..., final_result: _Optional[_Union[_stream_pb2.FinalResult, _Mapping]] = ...) -> None: ...

class PromptAudio(_message.Message):
    __slots__ = ("audio", "is_last")
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    IS_LAST_FIELD_NUMBER: _ClassVar[int]
    audio: bytes
    is_last: bool
    def __init__(self, audio: _Optional[bytes] = ..., is_last: _Optional[bool] = ...) -> None: ...

class StopPrompt(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Turn(_message.Message):
    __slots__ = ("session_id", "number", "prompt", "state", "slots", "ending", "sensitive")
    class Ending(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        ENDING_UNSPECIFIED: _ClassVar[Turn.Ending]
        ENDING_FINISHED: _ClassVar[Turn.Ending]
        ENDING_TRANSFER: _ClassVar[Turn.Ending]
    ENDING_UNSPECIFIED: Turn.Ending
    ENDING_FINISHED: Turn.Ending
    ENDING_TRANSFER: Turn.Ending
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    PROMPT_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    ENDING_FIELD_NUMBER: _ClassVar[int]
    SENSITIVE_FIELD_NUMBER: _ClassVar[int]
    session_id: str
    number: int
    prompt: str
    state: str
    slots: _struct_pb2.Struct
    ending: Turn.Ending
    sensitive: bool
    def __init__(self, session_id: _Optional[str] = ..., number: _Optional[int] = ..., prompt: _Optional[str] = ..., state: _Optional[str] = ..., slots: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., ending: _Optional[_Union[Turn.Ending, str]] = ..., sensitive: _Optional[bool] = ...) -> None: ...
