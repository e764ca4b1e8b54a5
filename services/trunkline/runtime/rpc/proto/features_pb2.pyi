from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ExtractRequest(_message.Message):
    __slots__ = ("samples", "sample_rate_hz", "front_end")
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_HZ_FIELD_NUMBER: _ClassVar[int]
    FRONT_END_FIELD_NUMBER: _ClassVar[int]
    samples: _common_pb2.Matrix
    sample_rate_hz: int
    front_end: str
    def __init__(self, samples: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., sample_rate_hz: _Optional[int] = ..., front_end: _Optional[str] = ...) -> None: ...

class ExtractResponse(_message.Message):
    __slots__ = ("frames", "frame_seconds", "first_frame_seconds", "encoder_sha256")
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    FRAME_SECONDS_FIELD_NUMBER: _ClassVar[int]
    FIRST_FRAME_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ENCODER_SHA256_FIELD_NUMBER: _ClassVar[int]
    frames: _common_pb2.Matrix
    frame_seconds: float
    first_frame_seconds: float
    encoder_sha256: str
    def __init__(self, frames: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., frame_seconds: _Optional[float] = ..., first_frame_seconds: _Optional[float] = ..., encoder_sha256: _Optional[str] = ...) -> None: ...

class TranscribeRequest(_message.Message):
    __slots__ = ("frames", "encoder_sha256", "texts")
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    ENCODER_SHA256_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    frames: _common_pb2.Matrix
    encoder_sha256: str
    texts: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, frames: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., encoder_sha256: _Optional[str] = ..., texts: _Optional[_Iterable[str]] = ...) -> None: ...

class TranscribeResponse(_message.Message):
    __slots__ = ("has_decoder", "transcriptions", "log_probs")
    HAS_DECODER_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPTIONS_FIELD_NUMBER: _ClassVar[int]
    LOG_PROBS_FIELD_NUMBER: _ClassVar[int]
    has_decoder: bool
    transcriptions: _containers.RepeatedCompositeFieldContainer[Transcription]
    log_probs: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, has_decoder: _Optional[bool] = ..., transcriptions: _Optional[_Iterable[_Union[Transcription, _Mapping]]] = ..., log_probs: _Optional[_Iterable[float]] = ...) -> None: ...

class Transcription(_message.Message):
    __slots__ = ("text", "log_prob")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    text: str
    log_prob: float
    def __init__(self, text: _Optional[str] = ..., log_prob: _Optional[float] = ...) -> None: ...
