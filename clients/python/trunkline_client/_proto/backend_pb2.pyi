from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PerformRequest(_message.Message):
    __slots__ = ("application", "action", "session_id", "idempotency_key", "today", "values", "candidates")
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    IDEMPOTENCY_KEY_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    application: str
    action: str
    session_id: str
    idempotency_key: str
    today: str
    values: _struct_pb2.Struct
    candidates: _containers.RepeatedCompositeFieldContainer[_struct_pb2.Value]
    def __init__(self, application: _Optional[str] = ..., action: _Optional[str] = ..., session_id: _Optional[str] = ..., idempotency_key: _Optional[str] = ..., today: _Optional[str] = ..., values: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., candidates: _Optional[_Iterable[_Union[_struct_pb2.Value, _Mapping]]] = ...) -> None: ...

class PerformResponse(_message.Message):
    __slots__ = ("outcome", "values", "offers", "first_offer", "names", "candidates", "fitting_offers")
    class NamesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    FIRST_OFFER_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    FITTING_OFFERS_FIELD_NUMBER: _ClassVar[int]
    outcome: str
    values: _struct_pb2.Struct
    offers: _containers.RepeatedCompositeFieldContainer[_struct_pb2.Struct]
    first_offer: int
    names: _containers.ScalarMap[str, str]
    candidates: _containers.RepeatedCompositeFieldContainer[_struct_pb2.Value]
    fitting_offers: int
    def __init__(self, outcome: _Optional[str] = ..., values: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., offers: _Optional[_Iterable[_Union[_struct_pb2.Struct, _Mapping]]] = ..., first_offer: _Optional[int] = ..., names: _Optional[_Mapping[str, str]] = ..., candidates: _Optional[_Iterable[_Union[_struct_pb2.Value, _Mapping]]] = ..., fitting_offers: _Optional[int] = ...) -> None: ...
