from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from trunkline_client._proto import text_pb2 as _text_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JoinRequest(_message.Message):
    __slots__ = ("model", "transcripts")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPTS_FIELD_NUMBER: _ClassVar[int]
    model: _common_pb2.BundleRef
    transcripts: _containers.RepeatedCompositeFieldContainer[_text_pb2.Transcript]
    def __init__(self, model: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., transcripts: _Optional[_Iterable[_Union[_text_pb2.Transcript, _Mapping]]] = ...) -> None: ...

class JoinResponse(_message.Message):
    __slots__ = ("transcripts", "groupings")
    TRANSCRIPTS_FIELD_NUMBER: _ClassVar[int]
    GROUPINGS_FIELD_NUMBER: _ClassVar[int]
    transcripts: _containers.RepeatedCompositeFieldContainer[_text_pb2.Transcript]
    groupings: _containers.RepeatedCompositeFieldContainer[Grouping]
    def __init__(self, transcripts: _Optional[_Iterable[_Union[_text_pb2.Transcript, _Mapping]]] = ..., groupings: _Optional[_Iterable[_Union[Grouping, _Mapping]]] = ...) -> None: ...

class Grouping(_message.Message):
    __slots__ = ("firsts",)
    FIRSTS_FIELD_NUMBER: _ClassVar[int]
    firsts: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, firsts: _Optional[_Iterable[int]] = ...) -> None: ...
