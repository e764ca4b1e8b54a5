from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Grammar(_message.Message):
    __slots__ = ("name", "content", "builtin", "phrases", "files", "slots", "rules", "weight", "validation", "spotting")
    class FilesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    class SlotsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Grammar
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Grammar, _Mapping]] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    BUILTIN_FIELD_NUMBER: _ClassVar[int]
    PHRASES_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    VALIDATION_FIELD_NUMBER: _ClassVar[int]
    SPOTTING_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: bytes
    builtin: str
    phrases: PhraseList
    files: _containers.ScalarMap[str, bytes]
    slots: _containers.MessageMap[str, Grammar]
    rules: _containers.RepeatedScalarFieldContainer[str]
    weight: float
    validation: Validation
    spotting: Spotting
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ..., builtin: _Optional[str] = ..., phrases: _Optional[_Union[PhraseList, _Mapping]] = ..., files: _Optional[_Mapping[str, bytes]] = ..., slots: _Optional[_Mapping[str, Grammar]] = ..., rules: _Optional[_Iterable[str]] = ..., weight: _Optional[float] = ..., validation: _Optional[_Union[Validation, _Mapping]] = ..., spotting: _Optional[_Union[Spotting, _Mapping]] = ...) -> None: ...

class PhraseList(_message.Message):
    __slots__ = ("phrases",)
    PHRASES_FIELD_NUMBER: _ClassVar[int]
    phrases: _containers.RepeatedCompositeFieldContainer[Phrase]
    def __init__(self, phrases: _Optional[_Iterable[_Union[Phrase, _Mapping]]] = ...) -> None: ...

class Phrase(_message.Message):
    __slots__ = ("text", "value", "weight")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    text: str
    value: str
    weight: float
    def __init__(self, text: _Optional[str] = ..., value: _Optional[str] = ..., weight: _Optional[float] = ...) -> None: ...

class Validation(_message.Message):
    __slots__ = ("check_digit", "values")
    class CheckDigit(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        CHECK_DIGIT_UNSPECIFIED: _ClassVar[Validation.CheckDigit]
        CHECK_DIGIT_LUHN: _ClassVar[Validation.CheckDigit]
    CHECK_DIGIT_UNSPECIFIED: Validation.CheckDigit
    CHECK_DIGIT_LUHN: Validation.CheckDigit
    CHECK_DIGIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    check_digit: Validation.CheckDigit
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, check_digit: _Optional[_Union[Validation.CheckDigit, str]] = ..., values: _Optional[_Iterable[str]] = ...) -> None: ...

class Spotting(_message.Message):
    __slots__ = ("filler", "garbage")
    class Filler(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        FILLER_UNSPECIFIED: _ClassVar[Spotting.Filler]
        FILLER_PHONE_LOOP: _ClassVar[Spotting.Filler]
        FILLER_TUNED_PHONE_LOOP: _ClassVar[Spotting.Filler]
        FILLER_GARBAGE_LEXICON: _ClassVar[Spotting.Filler]
        FILLER_GARBAGE_UNIGRAMS: _ClassVar[Spotting.Filler]
        FILLER_CLASS_BIGRAMS: _ClassVar[Spotting.Filler]
        FILLER_CLASS_TRIGRAMS: _ClassVar[Spotting.Filler]
    FILLER_UNSPECIFIED: Spotting.Filler
    FILLER_PHONE_LOOP: Spotting.Filler
    FILLER_TUNED_PHONE_LOOP: Spotting.Filler
    FILLER_GARBAGE_LEXICON: Spotting.Filler
    FILLER_GARBAGE_UNIGRAMS: Spotting.Filler
    FILLER_CLASS_BIGRAMS: Spotting.Filler
    FILLER_CLASS_TRIGRAMS: Spotting.Filler
    FILLER_FIELD_NUMBER: _ClassVar[int]
    GARBAGE_FIELD_NUMBER: _ClassVar[int]
    filler: Spotting.Filler
    garbage: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, filler: _Optional[_Union[Spotting.Filler, str]] = ..., garbage: _Optional[_Iterable[str]] = ...) -> None: ...
