from trunkline.runtime.rpc.proto import common_pb2 as _common_pb2
from trunkline_client._proto import text_pb2 as _text_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class DecodeRequest(_message.Message):
    __slots__ = ("scores", "frame_times", "model", "grammars", "n_best", "application", "state")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    FRAME_TIMES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    GRAMMARS_FIELD_NUMBER: _ClassVar[int]
    N_BEST_FIELD_NUMBER: _ClassVar[int]
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    scores: _common_pb2.Matrix
    frame_times: _common_pb2.Matrix
    model: _common_pb2.ModelInfo
    grammars: _containers.RepeatedCompositeFieldContainer[_common_pb2.ActiveGrammar]
    n_best: int
    application: _common_pb2.BundleRef
    state: str
    def __init__(self, scores: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., frame_times: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ..., grammars: _Optional[_Iterable[_Union[_common_pb2.ActiveGrammar, _Mapping]]] = ..., n_best: _Optional[int] = ..., application: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., state: _Optional[str] = ...) -> None: ...

class DecodeResponse(_message.Message):
    __slots__ = ("paths", "filler", "free_score", "unfinished", "blur", "common_words_score", "free_paths", "lacks_phonetics")
    PATHS_FIELD_NUMBER: _ClassVar[int]
    FILLER_FIELD_NUMBER: _ClassVar[int]
    FREE_SCORE_FIELD_NUMBER: _ClassVar[int]
    UNFINISHED_FIELD_NUMBER: _ClassVar[int]
    BLUR_FIELD_NUMBER: _ClassVar[int]
    COMMON_WORDS_SCORE_FIELD_NUMBER: _ClassVar[int]
    FREE_PATHS_FIELD_NUMBER: _ClassVar[int]
    LACKS_PHONETICS_FIELD_NUMBER: _ClassVar[int]
    paths: _containers.RepeatedCompositeFieldContainer[_common_pb2.Path]
    filler: _common_pb2.Path
    free_score: float
    unfinished: _common_pb2.Path
    blur: float
    common_words_score: float
    free_paths: _containers.RepeatedCompositeFieldContainer[_common_pb2.Path]
    lacks_phonetics: bool
    def __init__(self, paths: _Optional[_Iterable[_Union[_common_pb2.Path, _Mapping]]] = ..., filler: _Optional[_Union[_common_pb2.Path, _Mapping]] = ..., free_score: _Optional[float] = ..., unfinished: _Optional[_Union[_common_pb2.Path, _Mapping]] = ..., blur: _Optional[float] = ..., common_words_score: _Optional[float] = ..., free_paths: _Optional[_Iterable[_Union[_common_pb2.Path, _Mapping]]] = ..., lacks_phonetics: _Optional[bool] = ...) -> None: ...

class AlignRequest(_message.Message):
    __slots__ = ("scores", "frame_times", "model", "texts")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    FRAME_TIMES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    scores: _common_pb2.Matrix
    frame_times: _common_pb2.Matrix
    model: _common_pb2.ModelInfo
    texts: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, scores: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., frame_times: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ..., texts: _Optional[_Iterable[str]] = ...) -> None: ...

class AlignResponse(_message.Message):
    __slots__ = ("paths", "lacks_phonetics")
    PATHS_FIELD_NUMBER: _ClassVar[int]
    LACKS_PHONETICS_FIELD_NUMBER: _ClassVar[int]
    paths: _containers.RepeatedCompositeFieldContainer[_common_pb2.Path]
    lacks_phonetics: bool
    def __init__(self, paths: _Optional[_Iterable[_Union[_common_pb2.Path, _Mapping]]] = ..., lacks_phonetics: _Optional[bool] = ...) -> None: ...

class ScoreSentencesRequest(_message.Message):
    __slots__ = ("model", "sentences")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SENTENCES_FIELD_NUMBER: _ClassVar[int]
    model: _common_pb2.BundleRef
    sentences: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, model: _Optional[_Union[_common_pb2.BundleRef, _Mapping]] = ..., sentences: _Optional[_Iterable[str]] = ...) -> None: ...

class ScoreSentencesResponse(_message.Message):
    __slots__ = ("scores",)
    SCORES_FIELD_NUMBER: _ClassVar[int]
    scores: _containers.RepeatedCompositeFieldContainer[_text_pb2.TextScore]
    def __init__(self, scores: _Optional[_Iterable[_Union[_text_pb2.TextScore, _Mapping]]] = ...) -> None: ...
