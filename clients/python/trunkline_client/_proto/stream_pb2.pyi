import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from trunkline_client._proto import config_pb2 as _config_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class InputMode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    INPUT_MODE_UNSPECIFIED: _ClassVar[InputMode]
    INPUT_MODE_SPEECH: _ClassVar[InputMode]
    INPUT_MODE_DTMF: _ClassVar[InputMode]

class CompletionCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COMPLETION_CAUSE_UNSPECIFIED: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_SUCCESS: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_NO_MATCH: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_NO_INPUT_TIMEOUT: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_PARTIAL_MATCH: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_SUCCESS_MAXTIME: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_NO_MATCH_MAXTIME: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_PARTIAL_MATCH_MAXTIME: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_CANCELLED: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_GRAMMAR_LOAD_FAILURE: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_GRAMMAR_COMPILATION_FAILURE: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_SEMANTICS_FAILURE: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_LANGUAGE_UNSUPPORTED: _ClassVar[CompletionCause]
    COMPLETION_CAUSE_RECOGNIZER_ERROR: _ClassVar[CompletionCause]
INPUT_MODE_UNSPECIFIED: InputMode
INPUT_MODE_SPEECH: InputMode
INPUT_MODE_DTMF: InputMode
COMPLETION_CAUSE_UNSPECIFIED: CompletionCause
COMPLETION_CAUSE_SUCCESS: CompletionCause
COMPLETION_CAUSE_NO_MATCH: CompletionCause
COMPLETION_CAUSE_NO_INPUT_TIMEOUT: CompletionCause
COMPLETION_CAUSE_PARTIAL_MATCH: CompletionCause
COMPLETION_CAUSE_SUCCESS_MAXTIME: CompletionCause
COMPLETION_CAUSE_NO_MATCH_MAXTIME: CompletionCause
COMPLETION_CAUSE_PARTIAL_MATCH_MAXTIME: CompletionCause
COMPLETION_CAUSE_CANCELLED: CompletionCause
COMPLETION_CAUSE_GRAMMAR_LOAD_FAILURE: CompletionCause
COMPLETION_CAUSE_GRAMMAR_COMPILATION_FAILURE: CompletionCause
COMPLETION_CAUSE_SEMANTICS_FAILURE: CompletionCause
COMPLETION_CAUSE_LANGUAGE_UNSUPPORTED: CompletionCause
COMPLETION_CAUSE_RECOGNIZER_ERROR: CompletionCause

class StreamingRecognizeRequest(_message.Message):
    __slots__ = ("config", "audio", "keys", "control", "listen")
    class Control(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        CONTROL_UNSPECIFIED: _ClassVar[StreamingRecognizeRequest.Control]
        CONTROL_START_TIMERS: _ClassVar[StreamingRecognizeRequest.Control]
        CONTROL_FINISH: _ClassVar[StreamingRecognizeRequest.Control]
        CONTROL_CANCEL: _ClassVar[StreamingRecognizeRequest.Control]
    CONTROL_UNSPECIFIED: StreamingRecognizeRequest.Control
    CONTROL_START_TIMERS: StreamingRecognizeRequest.Control
    CONTROL_FINISH: StreamingRecognizeRequest.Control
    CONTROL_CANCEL: StreamingRecognizeRequest.Control
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    config: StreamConfig
    audio: bytes
    keys: str
    control: StreamingRecognizeRequest.Control
    listen: Listen
    def __init__(self, config: _Optional[_Union[StreamConfig, _Mapping]] = ..., audio: _Optional[bytes] = ..., keys: _Optional[str] = ..., control: _Optional[_Union[StreamingRecognizeRequest.Control, str]] = ..., listen: _Optional[_Union[Listen, _Mapping]] = ...) -> None: ...

class StreamConfig(_message.Message):
    __slots__ = ("format", "listen", "utterances", "call_id")
    class Utterances(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        UTTERANCES_UNSPECIFIED: _ClassVar[StreamConfig.Utterances]
        UTTERANCES_ONE: _ClassVar[StreamConfig.Utterances]
        UTTERANCES_MANY: _ClassVar[StreamConfig.Utterances]
        UTTERANCES_ON_REQUEST: _ClassVar[StreamConfig.Utterances]
    UTTERANCES_UNSPECIFIED: StreamConfig.Utterances
    UTTERANCES_ONE: StreamConfig.Utterances
    UTTERANCES_MANY: StreamConfig.Utterances
    UTTERANCES_ON_REQUEST: StreamConfig.Utterances
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    UTTERANCES_FIELD_NUMBER: _ClassVar[int]
    CALL_ID_FIELD_NUMBER: _ClassVar[int]
    format: _config_pb2.AudioFormat
    listen: Listen
    utterances: StreamConfig.Utterances
    call_id: str
    def __init__(self, format: _Optional[_Union[_config_pb2.AudioFormat, _Mapping]] = ..., listen: _Optional[_Union[Listen, _Mapping]] = ..., utterances: _Optional[_Union[StreamConfig.Utterances, str]] = ..., call_id: _Optional[str] = ...) -> None: ...

class Listen(_message.Message):
    __slots__ = ("recognition", "partial_results", "sensitivity", "defer_timers", "no_input_timeout", "recognition_timeout", "speech_complete_timeout", "speech_incomplete_timeout", "dtmf_interdigit_timeout", "dtmf_term_timeout", "dtmf_term_char", "dtmf_buffer_time")
    RECOGNITION_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_RESULTS_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    DEFER_TIMERS_FIELD_NUMBER: _ClassVar[int]
    NO_INPUT_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    RECOGNITION_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    SPEECH_COMPLETE_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    SPEECH_INCOMPLETE_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    DTMF_INTERDIGIT_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    DTMF_TERM_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    DTMF_TERM_CHAR_FIELD_NUMBER: _ClassVar[int]
    DTMF_BUFFER_TIME_FIELD_NUMBER: _ClassVar[int]
    recognition: _config_pb2.RecognitionConfig
    partial_results: bool
    sensitivity: float
    defer_timers: bool
    no_input_timeout: _duration_pb2.Duration
    recognition_timeout: _duration_pb2.Duration
    speech_complete_timeout: _duration_pb2.Duration
    speech_incomplete_timeout: _duration_pb2.Duration
    dtmf_interdigit_timeout: _duration_pb2.Duration
    dtmf_term_timeout: _duration_pb2.Duration
    dtmf_term_char: str
    dtmf_buffer_time: _duration_pb2.Duration
    def __init__(self, recognition: _Optional[_Union[_config_pb2.RecognitionConfig, _Mapping]] = ..., partial_results: _Optional[bool] = ..., sensitivity: _Optional[float] = ..., defer_timers: _Optional[bool] = ..., no_input_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., recognition_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., speech_complete_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., speech_incomplete_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., dtmf_interdigit_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., dtmf_term_timeout: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., dtmf_term_char: _Optional[str] = ..., dtmf_buffer_time: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class StreamingRecognizeResponse(_message.Message):
    __slots__ = ("start_of_input", "partial_result", "final_result")
    START_OF_INPUT_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_RESULT_FIELD_NUMBER: _ClassVar[int]
    FINAL_RESULT_FIELD_NUMBER: _ClassVar[int]
    start_of_input: StartOfInput
    partial_result: PartialResult
    final_result: FinalResult
    def __init__(self, start_of_input: _Optional[_Union[StartOfInput, _Mapping]] = ..., partial_result: _Optional[_Union[PartialResult, _Mapping]] = ..., final_result: _Optional[_Union[FinalResult, _Mapping]] = ...) -> None: ...

class StartOfInput(_message.Message):
    __slots__ = ("offset", "mode")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    offset: _duration_pb2.Duration
    mode: InputMode
    def __init__(self, offset: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., mode: _Optional[_Union[InputMode, str]] = ...) -> None: ...

class PartialResult(_message.Message):
    __slots__ = ("offset", "text")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    offset: _duration_pb2.Duration
    text: str
    def __init__(self, offset: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., text: _Optional[str] = ...) -> None: ...

class FinalResult(_message.Message):
    __slots__ = ("offset", "cause", "result", "mode", "keys", "error")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    offset: _duration_pb2.Duration
    cause: CompletionCause
    result: _result_pb2.Result
    mode: InputMode
    keys: str
    error: str
    def __init__(self, offset: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., cause: _Optional[_Union[CompletionCause, str]] = ..., result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., mode: _Optional[_Union[InputMode, str]] = ..., keys: _Optional[str] = ..., error: _Optional[str] = ...) -> None: ...
