from google.protobuf import struct_pb2 as _struct_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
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
