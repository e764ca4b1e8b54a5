from trunkline.rpc.proto import common_pb2 as _common_pb2
from trunkline.rpc.proto import lm_pb2 as _lm_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RerankRequest(_message.Message):
    __slots__ = ("decoded", "model", "grammars", "confidence_threshold", "n_best", "today")
    DECODED_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    GRAMMARS_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    N_BEST_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    decoded: _lm_pb2.DecodeResponse
    model: _common_pb2.ModelInfo
    grammars: _containers.RepeatedCompositeFieldContainer[_common_pb2.ActiveGrammar]
    confidence_threshold: float
    n_best: int
    today: str
    def __init__(self, decoded: _Optional[_Union[_lm_pb2.DecodeResponse, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ..., grammars: _Optional[_Iterable[_Union[_common_pb2.ActiveGrammar, _Mapping]]] = ..., confidence_threshold: _Optional[float] = ..., n_best: _Optional[int] = ..., today: _Optional[str] = ...) -> None: ...

class RerankResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class InterpretRequest(_message.Message):
    __slots__ = ("grammars", "today", "text", "keys")
    GRAMMARS_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    grammars: _containers.RepeatedCompositeFieldContainer[_common_pb2.ActiveGrammar]
    today: str
    text: str
    keys: str
    def __init__(self, grammars: _Optional[_Iterable[_Union[_common_pb2.ActiveGrammar, _Mapping]]] = ..., today: _Optional[str] = ..., text: _Optional[str] = ..., keys: _Optional[str] = ...) -> None: ...

class InterpretResponse(_message.Message):
    __slots__ = ("result", "can_continue")
    RESULT_FIELD_NUMBER: _ClassVar[int]
    CAN_CONTINUE_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    can_continue: bool
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., can_continue: _Optional[bool] = ...) -> None: ...
