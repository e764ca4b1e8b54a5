from trunkline_client._proto import grammar_pb2 as _grammar_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RecognitionConfig(_message.Message):
    __slots__ = ("grammars", "language", "confidence_threshold", "n_best", "today", "time_zone", "application", "state", "acoustic_model", "sensitive")
    GRAMMARS_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    N_BEST_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    ACOUSTIC_MODEL_FIELD_NUMBER: _ClassVar[int]
    SENSITIVE_FIELD_NUMBER: _ClassVar[int]
    grammars: _containers.RepeatedCompositeFieldContainer[_grammar_pb2.Grammar]
    language: str
    confidence_threshold: float
    n_best: int
    today: str
    time_zone: str
    application: str
    state: str
    acoustic_model: str
    sensitive: bool
    def __init__(self, grammars: _Optional[_Iterable[_Union[_grammar_pb2.Grammar, _Mapping]]] = ..., language: _Optional[str] = ..., confidence_threshold: _Optional[float] = ..., n_best: _Optional[int] = ..., today: _Optional[str] = ..., time_zone: _Optional[str] = ..., application: _Optional[str] = ..., state: _Optional[str] = ..., acoustic_model: _Optional[str] = ..., sensitive: _Optional[bool] = ...) -> None: ...

class AudioFormat(_message.Message):
    __slots__ = ("encoding", "sample_rate_hz", "channels")
    class Encoding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        ENCODING_UNSPECIFIED: _ClassVar[AudioFormat.Encoding]
        ENCODING_PCM16: _ClassVar[AudioFormat.Encoding]
        ENCODING_MULAW: _ClassVar[AudioFormat.Encoding]
        ENCODING_ALAW: _ClassVar[AudioFormat.Encoding]
        ENCODING_GSM: _ClassVar[AudioFormat.Encoding]
    ENCODING_UNSPECIFIED: AudioFormat.Encoding
    ENCODING_PCM16: AudioFormat.Encoding
    ENCODING_MULAW: AudioFormat.Encoding
    ENCODING_ALAW: AudioFormat.Encoding
    ENCODING_GSM: AudioFormat.Encoding
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_HZ_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    encoding: AudioFormat.Encoding
    sample_rate_hz: int
    channels: int
    def __init__(self, encoding: _Optional[_Union[AudioFormat.Encoding, str]] = ..., sample_rate_hz: _Optional[int] = ..., channels: _Optional[int] = ...) -> None: ...
