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

class SearchWordsRequest(_message.Message):
    __slots__ = ("scores", "frame_times", "model")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    FRAME_TIMES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    scores: _common_pb2.Matrix
    frame_times: _common_pb2.Matrix
    model: _common_pb2.ModelInfo
    def __init__(self, scores: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., frame_times: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ...) -> None: ...

class SearchWordsResponse(_message.Message):
    __slots__ = ("path", "phone_count", "silence_score", "free_score", "blur")
    PATH_FIELD_NUMBER: _ClassVar[int]
    PHONE_COUNT_FIELD_NUMBER: _ClassVar[int]
    SILENCE_SCORE_FIELD_NUMBER: _ClassVar[int]
    FREE_SCORE_FIELD_NUMBER: _ClassVar[int]
    BLUR_FIELD_NUMBER: _ClassVar[int]
    path: _common_pb2.Path
    phone_count: int
    silence_score: float
    free_score: float
    blur: float
    def __init__(self, path: _Optional[_Union[_common_pb2.Path, _Mapping]] = ..., phone_count: _Optional[int] = ..., silence_score: _Optional[float] = ..., free_score: _Optional[float] = ..., blur: _Optional[float] = ...) -> None: ...

class AlignWrittenRequest(_message.Message):
    __slots__ = ("scores", "frame_times", "model", "texts", "hints")
    SCORES_FIELD_NUMBER: _ClassVar[int]
    FRAME_TIMES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    HINTS_FIELD_NUMBER: _ClassVar[int]
    scores: _common_pb2.Matrix
    frame_times: _common_pb2.Matrix
    model: _common_pb2.ModelInfo
    texts: _containers.RepeatedScalarFieldContainer[str]
    hints: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, scores: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., frame_times: _Optional[_Union[_common_pb2.Matrix, _Mapping]] = ..., model: _Optional[_Union[_common_pb2.ModelInfo, _Mapping]] = ..., texts: _Optional[_Iterable[str]] = ..., hints: _Optional[_Iterable[str]] = ...) -> None: ...

class AlignWrittenResponse(_message.Message):
    __slots__ = ("paths",)
    PATHS_FIELD_NUMBER: _ClassVar[int]
    paths: _containers.RepeatedCompositeFieldContainer[WrittenPath]
    def __init__(self, paths: _Optional[_Iterable[_Union[WrittenPath, _Mapping]]] = ...) -> None: ...

class WrittenPath(_message.Message):
    __slots__ = ("source", "words", "acoustic_score", "spoken")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    ACOUSTIC_SCORE_FIELD_NUMBER: _ClassVar[int]
    SPOKEN_FIELD_NUMBER: _ClassVar[int]
    source: int
    words: _containers.RepeatedCompositeFieldContainer[WrittenWord]
    acoustic_score: float
    spoken: str
    def __init__(self, source: _Optional[int] = ..., words: _Optional[_Iterable[_Union[WrittenWord, _Mapping]]] = ..., acoustic_score: _Optional[float] = ..., spoken: _Optional[str] = ...) -> None: ...

class WrittenWord(_message.Message):
    __slots__ = ("word", "spoken_words", "is_unknown", "is_hint", "begins_hint", "rarity")
    WORD_FIELD_NUMBER: _ClassVar[int]
    SPOKEN_WORDS_FIELD_NUMBER: _ClassVar[int]
    IS_UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    IS_HINT_FIELD_NUMBER: _ClassVar[int]
    BEGINS_HINT_FIELD_NUMBER: _ClassVar[int]
    RARITY_FIELD_NUMBER: _ClassVar[int]
    word: _common_pb2.PathWord
    spoken_words: int
    is_unknown: bool
    is_hint: bool
    begins_hint: bool
    rarity: float
    def __init__(self, word: _Optional[_Union[_common_pb2.PathWord, _Mapping]] = ..., spoken_words: _Optional[int] = ..., is_unknown: _Optional[bool] = ..., is_hint: _Optional[bool] = ..., begins_hint: _Optional[bool] = ..., rarity: _Optional[float] = ...) -> None: ...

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
