from trunkline_client._proto import config_pb2 as _config_pb2
from trunkline_client._proto import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RerankRequest(_message.Message):
    __slots__ = ("config", "hypotheses")
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    HYPOTHESES_FIELD_NUMBER: _ClassVar[int]
    config: _config_pb2.RecognitionConfig
    hypotheses: _containers.RepeatedCompositeFieldContainer[ScoredText]
    def __init__(self, config: _Optional[_Union[_config_pb2.RecognitionConfig, _Mapping]] = ..., hypotheses: _Optional[_Iterable[_Union[ScoredText, _Mapping]]] = ...) -> None: ...

class ScoredText(_message.Message):
    __slots__ = ("text", "score")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    text: str
    score: float
    def __init__(self, text: _Optional[str] = ..., score: _Optional[float] = ...) -> None: ...

class RerankResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class ScoreTextRequest(_message.Message):
    __slots__ = ("arpa", "name", "sentences")
    ARPA_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SENTENCES_FIELD_NUMBER: _ClassVar[int]
    arpa: bytes
    name: str
    sentences: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, arpa: _Optional[bytes] = ..., name: _Optional[str] = ..., sentences: _Optional[_Iterable[str]] = ...) -> None: ...

class ScoreTextResponse(_message.Message):
    __slots__ = ("scores",)
    SCORES_FIELD_NUMBER: _ClassVar[int]
    scores: _containers.RepeatedCompositeFieldContainer[TextScore]
    def __init__(self, scores: _Optional[_Iterable[_Union[TextScore, _Mapping]]] = ...) -> None: ...

class TextScore(_message.Message):
    __slots__ = ("log10", "oov_count")
    LOG10_FIELD_NUMBER: _ClassVar[int]
    OOV_COUNT_FIELD_NUMBER: _ClassVar[int]
    log10: float
    oov_count: int
    def __init__(self, log10: _Optional[float] = ..., oov_count: _Optional[int] = ...) -> None: ...

class JoinCompoundsRequest(_message.Message):
    __slots__ = ("model", "application", "transcripts")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    APPLICATION_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPTS_FIELD_NUMBER: _ClassVar[int]
    model: str
    application: str
    transcripts: _containers.RepeatedCompositeFieldContainer[Transcript]
    def __init__(self, model: _Optional[str] = ..., application: _Optional[str] = ..., transcripts: _Optional[_Iterable[_Union[Transcript, _Mapping]]] = ...) -> None: ...

class JoinCompoundsResponse(_message.Message):
    __slots__ = ("transcripts",)
    TRANSCRIPTS_FIELD_NUMBER: _ClassVar[int]
    transcripts: _containers.RepeatedCompositeFieldContainer[Transcript]
    def __init__(self, transcripts: _Optional[_Iterable[_Union[Transcript, _Mapping]]] = ...) -> None: ...

class Transcript(_message.Message):
    __slots__ = ("text", "words", "join_probabilities")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    WORDS_FIELD_NUMBER: _ClassVar[int]
    JOIN_PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    text: str
    words: _containers.RepeatedCompositeFieldContainer[_result_pb2.Word]
    join_probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, text: _Optional[str] = ..., words: _Optional[_Iterable[_Union[_result_pb2.Word, _Mapping]]] = ..., join_probabilities: _Optional[_Iterable[float]] = ...) -> None: ...
