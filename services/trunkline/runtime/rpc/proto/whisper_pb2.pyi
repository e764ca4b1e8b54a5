from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class DictateRequest(_message.Message):
    __slots__ = ("model", "samples", "sample_rate_hz", "language", "hints", "with_words")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_HZ_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    WITH_WORDS_FIELD_NUMBER: _ClassVar[int]
    model: str
    samples: _common_pb2.Matrix
    sample_rate_hz: int
    language: str
    hints: _containers.RepeatedScalarFieldContainer[str]
    with_words: bool
    def __init__(self, model: _Optional[str] = ..., samples: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., sample_rate_hz: _Optional[int] = ..., language: _Optional[str] = ..., hints: _Optional[_Iterable[str]] = ..., with_words: _Optional[bool] = ...) -> None: ...

class DictateResponse(_message.Message):
    __slots__ = ("text", "log_prob", "words")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    text: str
    log_prob: float
    words: _containers.RepeatedCompositeFieldContainer[_result_pb2.Word]
    def __init__(self, text: _Optional[str] = ..., log_prob: _Optional[float] = ..., words: _Optional[_Iterable[_Union[_result_pb2.Word, _Mapping]]] = ...) -> None: ...
