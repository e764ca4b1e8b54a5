from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from trunkline_client._proto import dialog_pb2 as _dialog_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from trunkline_client._proto import stream_pb2 as _stream_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AdvanceRequest(_message.Message):
    __slots__ = ("application", "session_id", "request_id", "today", "heard", "answers_turn", "barged_in", "is_trial")
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    ANSWERS_TURN_FIELD_NUMBER: _ClassVar[int]
    BARGED_IN_FIELD_NUMBER: _ClassVar[int]
    IS_TRIAL_FIELD_NUMBER: _ClassVar[int]
    application: _common_pb2.BundleRef
    session_id: str
    request_id: str
    today: str
    heard: _stream_pb2.FinalResult
    answers_turn: int
    barged_in: bool
    is_trial: bool
    def __init__(self, application: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., session_id: _Optional[str] = ..., request_id: _Optional[str] = ..., today: _Optional[str] = ..., heard: _Optional[_Union[_stream_pb2.FinalResult, _Mapping]] = ..., answers_turn: _Optional[int] = ..., barged_in: _Optional[bool] = ..., is_trial: _Optional[bool] = ...) -> None: ...

class AdvanceResponse(_message.Message):
    __slots__ = ("step", "heard")
    STEP_FIELD_NUMBER: _ClassVar[int]
    HEARD_FIELD_NUMBER: _ClassVar[int]
    step: Step
    heard: _result_pb2.Result
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., heard: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class RecallRequest(_message.Message):
    __slots__ = ("application", "session_id")
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    application: _common_pb2.BundleRef
    session_id: str
    def __init__(self, application: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., session_id: _Optional[str] = ...) -> None: ...

class RecallResponse(_message.Message):
    __slots__ = ("step",)
    STEP_FIELD_NUMBER: _ClassVar[int]
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("turn", "speech", "listen", "is_unbroken", "hold")
    TURN_FIELD_NUMBER: _ClassVar[int]
    SPEECH_FIELD_NUMBER: _ClassVar[int]
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    IS_UNBROKEN_FIELD_NUMBER: _ClassVar[int]
    HOLD_FIELD_NUMBER: _ClassVar[int]
    turn: _dialog_pb2.Turn
    speech: _containers.RepeatedCompositeFieldContainer[PromptPart]
    listen: _stream_pb2.Listen
    is_unbroken: bool
    hold: _containers.RepeatedCompositeFieldContainer[PromptPart]
    def __init__(self, turn: _Optional[_Union[_dialog_pb2.Turn, _Mapping]] = ..., speech: _Optional[_Iterable[_Union[PromptPart, _Mapping]]] = ..., listen: _Optional[_Union[_stream_pb2.Listen, _Mapping]] = ..., is_unbroken: _Optional[bool] = ..., hold: _Optional[_Iterable[_Union[PromptPart, _Mapping]]] = ...) -> None: ...

class PromptPart(_message.Message):
    __slots__ = ("text", "recording", "is_private")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FIELD_NUMBER: _ClassVar[int]
    IS_PRIVATE_FIELD_NUMBER: _ClassVar[int]
    text: str
    recording: str
    is_private: bool
    def __init__(self, text: _Optional[str] = ..., recording: _Optional[str] = ..., is_private: _Optional[bool] = ...) -> None: ...
