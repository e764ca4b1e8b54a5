from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScoreRequest(_message.Message):
    __slots__ = ("frames", "encoder_sha256", "front_end", "with_phonetics", "model")
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    ENCODER_SHA256_FIELD_NUMBER: _ClassVar[int]
    FRONT_END_FIELD_NUMBER: _ClassVar[int]
    WITH_PHONETICS_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    frames: _common_pb2.Matrix
    encoder_sha256: str
    front_end: str
    with_phonetics: bool
    model: _common_pb2.BundleRef
    def __init__(self, frames: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., encoder_sha256: _Optional[str] = ..., front_end: _Optional[str] = ..., with_phonetics: _Optional[bool] = ..., model: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ...) -> None: ...

class ScoreResponse(_message.Message):
    __slots__ = ("scores", "model")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    scores: _common_pb2.Matrix
    model: _common_pb2.ModelInfo
    def __init__(self, scores: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ...) -> None: ...
