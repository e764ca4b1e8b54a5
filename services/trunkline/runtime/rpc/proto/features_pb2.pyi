from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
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
