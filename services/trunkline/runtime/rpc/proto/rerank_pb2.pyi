from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from trunkline.runtime.rpc.proto import lm_pb2 as _lm_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from trunkline_client._proto import text_pb2 as _text_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Task(_message.Message):
    __slots__ = ("grammars", "application", "state", "confidence_threshold", "n_best", "today")
    GRAMMARS_FIELD_NUMBER: _ClassVar[int]
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    N_BEST_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    grammars: _containers.RepeatedCompositeFieldContainer[_common_pb2.ActiveGrammar]
    application: _common_pb2.BundleRef
    state: str
    confidence_threshold: float
    n_best: int
    today: str
    def __init__(self, grammars: _Optional[_Iterable[_Union[_common_pb2.ActiveGrammar, _Mapping]]] = ..., application: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., state: _Optional[str] = ..., confidence_threshold: _Optional[float] = ..., n_best: _Optional[int] = ..., today: _Optional[str] = ...) -> None: ...

class RerankRequest(_message.Message):
    __slots__ = ("task", "decoded", "model", "texts", "second_pass")
    TASK_FIELD_NUMBER: _ClassVar[int]
    DECODED_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    SECOND_PASS_FIELD_NUMBER: _ClassVar[int]
    task: Task
    decoded: _lm_pb2.DecodeResponse
    model: _common_pb2.ModelInfo
    texts: _containers.RepeatedCompositeFieldContainer[_text_pb2.ScoredText]
    second_pass: SecondPass
    def __init__(self, task: _Optional[_Union[Task, _Mapping]] = ..., decoded: _Optional[_Union[_lm_pb2.DecodeResponse, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ..., texts: _Optional[_Iterable[_Union[_text_pb2.ScoredText, _Mapping]]] = ..., second_pass: _Optional[_Union[SecondPass, _Mapping]] = ...) -> None: ...

class SecondPass(_message.Message):
    __slots__ = ("rescored", "transcribed")
    RESCORED_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIBED_FIELD_NUMBER: _ClassVar[int]
    rescored: _containers.RepeatedCompositeFieldContainer[RescoredPath]
    transcribed: _containers.RepeatedCompositeFieldContainer[RescoredPath]
    def __init__(self, rescored: _Optional[_Iterable[_Union[RescoredPath, _Mapping]]] = ..., transcribed: _Optional[_Iterable[_Union[RescoredPath, _Mapping]]] = ...) -> None: ...

class RescoredPath(_message.Message):
    __slots__ = ("path", "log_prob")
    PATH_FIELD_NUMBER: _ClassVar[int]
    LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    path: _common_pb2.Path
    log_prob: float
    def __init__(self, path: _Optional[_Union[_common_pb2.Path, _Mapping]] = ..., log_prob: _Optional[float] = ...) -> None: ...

class RerankResponse(_message.Message):
    __slots__ = ("result", "is_in_doubt", "doubts")
    RESULT_FIELD_NUMBER: _ClassVar[int]
    IS_IN_DOUBT_FIELD_NUMBER: _ClassVar[int]
    DOUBTS_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    is_in_doubt: bool
    doubts: _containers.RepeatedCompositeFieldContainer[_common_pb2.Path]
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., is_in_doubt: _Optional[bool] = ..., doubts: _Optional[_Iterable[_Union[_common_pb2.Path, _Mapping]]] = ...) -> None: ...

class ChooseTextRequest(_message.Message):
    __slots__ = ("searched", "sources", "paths", "n_best", "hint_count")
    SEARCHED_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    N_BEST_FIELD_NUMBER: _ClassVar[int]
    HINT_COUNT_FIELD_NUMBER: _ClassVar[int]
    searched: _lm_pb2.SearchWordsResponse
    sources: _containers.RepeatedCompositeFieldContainer[TextSource]
    paths: _containers.RepeatedCompositeFieldContainer[_lm_pb2.WrittenPath]
    n_best: int
    hint_count: int
    def __init__(self, searched: _Optional[_Union[_lm_pb2.SearchWordsResponse, _Mapping]] = ..., sources: _Optional[_Iterable[_Union[TextSource, _Mapping]]] = ..., paths: _Optional[_Iterable[_Union[_lm_pb2.WrittenPath, _Mapping]]] = ..., n_best: _Optional[int] = ..., hint_count: _Optional[int] = ...) -> None: ...

class TextSource(_message.Message):
    __slots__ = ("text", "log_prob", "is_searched")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    IS_SEARCHED_FIELD_NUMBER: _ClassVar[int]
    text: str
    log_prob: float
    is_searched: bool
    def __init__(self, text: _Optional[str] = ..., log_prob: _Optional[float] = ..., is_searched: _Optional[bool] = ...) -> None: ...

class ChooseTextResponse(_message.Message):
    __slots__ = ("alternatives", "sounds_like_speech")
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    SOUNDS_LIKE_SPEECH_FIELD_NUMBER: _ClassVar[int]
    alternatives: _containers.RepeatedCompositeFieldContainer[_result_pb2.Hypothesis]
    sounds_like_speech: bool
    def __init__(self, alternatives: _Optional[_Iterable[_Union[_result_pb2.Hypothesis, _Mapping]]] = ..., sounds_like_speech: _Optional[bool] = ...) -> None: ...

class InterpretRequest(_message.Message):
    __slots__ = ("task", "text", "keys")
    TASK_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    task: Task
    text: str
    keys: str
    def __init__(self, task: _Optional[_Union[Task, _Mapping]] = ..., text: _Optional[str] = ..., keys: _Optional[str] = ...) -> None: ...

class InterpretResponse(_message.Message):
    __slots__ = ("result", "can_continue")
    RESULT_FIELD_NUMBER: _ClassVar[int]
    CAN_CONTINUE_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    can_continue: bool
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., can_continue: _Optional[bool] = ...) -> None: ...
