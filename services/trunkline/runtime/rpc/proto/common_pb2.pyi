from trunkline_client._proto import grammar_pb2 as _grammar_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Matrix(_message.Message):
    __slots__ = ("columns", "values")
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    columns: int
    values: bytes
    def __init__(self, columns: _Optional[int] = ..., values: _Optional[bytes] = ...) -> None: ...

class ModelInfo(_message.Message):
    __slots__ = ("language", "phones", "language_weight", "word_bonus", "filler_log_prob", "utterance_calibration", "word_calibration", "phone_bonuses", "phonetics", "front_end", "state_bonuses")
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    PHONES_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    WORD_BONUS_FIELD_NUMBER: _ClassVar[int]
    FILLER_LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    UTTERANCE_CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    WORD_CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    PHONE_BONUSES_FIELD_NUMBER: _ClassVar[int]
    PHONETICS_FIELD_NUMBER: _ClassVar[int]
    FRONT_END_FIELD_NUMBER: _ClassVar[int]
    STATE_BONUSES_FIELD_NUMBER: _ClassVar[int]
    language: str
    phones: _containers.RepeatedScalarFieldContainer[str]
    language_weight: float
    word_bonus: float
    filler_log_prob: float
    utterance_calibration: Calibration
    word_calibration: Calibration
    phone_bonuses: _containers.RepeatedScalarFieldContainer[float]
    phonetics: BundleRef
    front_end: str
    state_bonuses: Matrix
    def __init__(self, language: _Optional[str] = ..., phones: _Optional[_Iterable[str]] = ..., language_weight: _Optional[float] = ..., word_bonus: _Optional[float] = ..., filler_log_prob: _Optional[float] = ..., utterance_calibration: _Optional[_Union[Calibration, _Mapping]] = ..., word_calibration: _Optional[_Union[Calibration, _Mapping]] = ..., phone_bonuses: _Optional[_Iterable[float]] = ..., phonetics: _Optional[_Union[BundleRef, _Mapping]] = ..., front_end: _Optional[str] = ..., state_bonuses: _Optional[_Union[Matrix, _Mapping]] = ...) -> None: ...

class Calibration(_message.Message):
    __slots__ = ("hidden", "output")
    HIDDEN_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    hidden: Matrix
    output: Matrix
    def __init__(self, hidden: _Optional[_Union[Matrix, _Mapping]] = ..., output: _Optional[_Union[Matrix, _Mapping]] = ...) -> None: ...

class GrammarRef(_message.Message):
    __slots__ = ("hash", "source", "language")
    HASH_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_FIELD_NUMBER: _ClassVar[int]
    hash: str
    source: _grammar_pb2.Grammar
    language: str
    def __init__(self, hash: _Optional[str] = ..., source: _Optional[_Union[_grammar_pb2.Grammar, _Mapping]] = ..., language: _Optional[str] = ...) -> None: ...

class BundleRef(_message.Message):
    __slots__ = ("name", "hash", "files")
    class FilesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    HASH_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    name: str
    hash: str
    files: _containers.ScalarMap[str, bytes]
    def __init__(self, name: _Optional[str] = ..., hash: _Optional[str] = ..., files: _Optional[_Mapping[str, bytes]] = ...) -> None: ...

class ActiveGrammar(_message.Message):
    __slots__ = ("name", "grammar", "slots", "log_prob", "validation", "spotting")
    class SlotsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: GrammarRef
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[GrammarRef, _Mapping]] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    GRAMMAR_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    LOG_PROB_FIELD_NUMBER: _ClassVar[int]
    VALIDATION_FIELD_NUMBER: _ClassVar[int]
    SPOTTING_FIELD_NUMBER: _ClassVar[int]
    name: str
    grammar: GrammarRef
    slots: _containers.MessageMap[str, GrammarRef]
    log_prob: float
    validation: _grammar_pb2.Validation
    spotting: _grammar_pb2.Spotting
    def __init__(self, name: _Optional[str] = ..., grammar: _Optional[_Union[GrammarRef, _Mapping]] = ..., slots: _Optional[_Mapping[str, GrammarRef]] = ..., log_prob: _Optional[float] = ..., validation: _Optional[_Union[_grammar_pb2.Validation, _Mapping]] = ..., spotting: _Optional[_Union[_grammar_pb2.Spotting, _Mapping]] = ...) -> None: ...

class Path(_message.Message):
    __slots__ = ("words", "score", "acoustic_score", "language_score", "is_respelled")
    WORDS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    ACOUSTIC_SCORE_FIELD_NUMBER: _ClassVar[int]
    LANGUAGE_SCORE_FIELD_NUMBER: _ClassVar[int]
    IS_RESPELLED_FIELD_NUMBER: _ClassVar[int]
    words: _containers.RepeatedCompositeFieldContainer[PathWord]
    score: float
    acoustic_score: float
    language_score: float
    is_respelled: bool
    def __init__(self, words: _Optional[_Iterable[_Union[PathWord, _Mapping]]] = ..., score: _Optional[float] = ..., acoustic_score: _Optional[float] = ..., language_score: _Optional[float] = ..., is_respelled: _Optional[bool] = ...) -> None: ...

class PathWord(_message.Message):
    __slots__ = ("text", "is_filler", "phone_count", "start_seconds", "end_seconds", "shortfall")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    IS_FILLER_FIELD_NUMBER: _ClassVar[int]
    PHONE_COUNT_FIELD_NUMBER: _ClassVar[int]
    START_SECONDS_FIELD_NUMBER: _ClassVar[int]
    END_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SHORTFALL_FIELD_NUMBER: _ClassVar[int]
    text: str
    is_filler: bool
    phone_count: int
    start_seconds: float
    end_seconds: float
    shortfall: float
    def __init__(self, text: _Optional[str] = ..., is_filler: _Optional[bool] = ..., phone_count: _Optional[int] = ..., start_seconds: _Optional[float] = ..., end_seconds: _Optional[float] = ..., shortfall: _Optional[float] = ...) -> None: ...
