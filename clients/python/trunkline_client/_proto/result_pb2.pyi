import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Result(_message.Message):
    __slots__ = ("status", "match", "alternatives", "needs_confirmation")
    class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        STATUS_UNSPECIFIED: _ClassVar[Result.Status]
        STATUS_MATCH: _ClassVar[Result.Status]
        STATUS_NO_MATCH: _ClassVar[Result.Status]
        STATUS_NO_INPUT: _ClassVar[Result.Status]
    STATUS_UNSPECIFIED: Result.Status
    STATUS_MATCH: Result.Status
    STATUS_NO_MATCH: Result.Status
    STATUS_NO_INPUT: Result.Status
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MATCH_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    NEEDS_CONFIRMATION_FIELD_NUMBER: _ClassVar[int]
    status: Result.Status
    match: Hypothesis
    alternatives: _containers.RepeatedCompositeFieldContainer[Hypothesis]
    needs_confirmation: bool
    def __init__(self, status: _Optional[_Union[Result.Status, str]] = ..., match: _Optional[_Union[Hypothesis, _Mapping]] = ..., alternatives: _Optional[_Iterable[_Union[Hypothesis, _Mapping]]] = ..., needs_confirmation: _Optional[bool] = ...) -> None: ...

class Hypothesis(_message.Message):
    __slots__ = ("text", "confidence", "interpretation", "words", "grammar", "grammar_index", "tree", "acoustic_score", "language_score", "parse_score", "slot_confidences")
    class SlotConfidencesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    TEXT_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    INTERPRETATION_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    GRAMMAR_FIELD_NUMBER: _ClassVar[int]
    GRAMMAR_INDEX_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ACOUSTIC_SCORE_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_SCORE_FIELD_NUMBER: _ClassVar[int]
    PARSE_SCORE_FIELD_NUMBER: _ClassVar[int]
    SLOT_CONFIDENCES_FIELD_NUMBER: _ClassVar[int]
    text: str
    confidence: float
    interpretation: _struct_pb2.Value
    words: _containers.RepeatedCompositeFieldContainer[Word]
    grammar: str
    grammar_index: int
    tree: str
    acoustic_score: float
    language_score: float
    parse_score: float
    slot_confidences: _containers.ScalarMap[str, float]
    def __init__(self, text: _Optional[str] = ..., confidence: _Optional[float] = ..., interpretation: _Optional[_Union[_struct_pb2.Value, _Mapping]] = ..., words: _Optional[_Iterable[_Union[Word, _Mapping]]] = ..., grammar: _Optional[str] = ..., grammar_index: _Optional[int] = ..., tree: _Optional[str] = ..., acoustic_score: _Optional[float] = ..., language_score: _Optional[float] = ..., parse_score: _Optional[float] = ..., slot_confidences: _Optional[_Mapping[str, float]] = ...) -> None: ...

class Word(_message.Message):
    __slots__ = ("text", "start", "end", "confidence")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    text: str
    start: _duration_pb2.Duration
    end: _duration_pb2.Duration
    confidence: float
    def __init__(self, text: _Optional[str] = ..., start: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., end: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., confidence: _Optional[float] = ...) -> None: ...
