import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from trunkline_client._errors import InvalidRequestError
from trunkline_client._files import MAX_GRAMMAR_BYTES, read_file, referenced_files
from trunkline_client._proto import grammar_pb2

GrammarLike: TypeAlias = "Grammar | str | os.PathLike[str]"


class Phrase(NamedTuple):
    text: str
    value: str | None = None
    """The interpretation; the text itself if None."""
    weight: float | None = None


@dataclass(frozen=True, kw_only=True)
class Spotting:
    """Look for a grammar's phrases within other speech."""

    filler: (
        Literal[
            "phone_loop",
            "tuned_phone_loop",
            "garbage_lexicon",
            "garbage_unigrams",
            "class_bigrams",
            "class_trigrams",
        ]
        | None
    ) = None
    garbage: Sequence[str] = ()
    """Things that callers say around the phrases; for the class fillers, whole sentences."""


@dataclass(frozen=True)
class Application:
    """Free speech, as an application on the server understands it. Give it as a grammar."""

    name: str
    state: str | None = None
    """The dialog state, which says what answer is likely."""


class Grammar:
    """What the caller may say. Make one with a class method; it never changes afterwards."""

    _message: grammar_pb2.Grammar

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Grammar":
        """An SRGS, JSGF or phrase list file, with the files in its folder that it refers to."""
        content = read_file(Path(path), MAX_GRAMMAR_BYTES, "grammar")
        name = os.fspath(path).encode(errors="replace").decode()
        return cls.from_content(content, name=name, files=referenced_files(Path(path), content))

    @classmethod
    def from_content(
        cls, content: str | bytes, *, name: str = "", files: Mapping[str, bytes] | None = None
    ) -> "Grammar":
        """The content of such a file. `files` holds those it refers to, by relative path."""
        # The mark keeps an encoding that the text declares from being applied to it again.
        data = content.encode("utf-8-sig") if isinstance(content, str) else content
        return cls._of(grammar_pb2.Grammar(name=name, content=data, files=files))

    @classmethod
    def from_phrases(
        cls, phrases: Iterable[str | Phrase] | Mapping[str, str], *, name: str = ""
    ) -> "Grammar":
        """Phrases, or a mapping from each phrase to its value."""
        if isinstance(phrases, str):
            raise InvalidRequestError("Give the phrases as a list, not as one string.", "grammar")
        message = grammar_pb2.Grammar(name=name, phrases=grammar_pb2.PhraseList())
        for phrase in phrases.items() if isinstance(phrases, Mapping) else phrases:
            text, value, weight = Phrase(phrase) if isinstance(phrase, str) else Phrase(*phrase)
            message.phrases.phrases.add(text=text, value=value, weight=weight)
        return cls._of(message)

    @classmethod
    def builtin(cls, name: str) -> "Grammar":
        """Such as "digits?length=4", with or without "builtin:" before it."""
        return cls._of(
            grammar_pb2.Grammar(builtin=name if _is_builtin(name) else f"builtin:{name}")
        )

    def with_options(
        self,
        *,
        weight: float | None = None,
        rules: Sequence[str] | None = None,
        slots: "Mapping[str, GrammarLike] | None" = None,
        check_digit: Literal["luhn"] | None = None,
        valid_values: Iterable[str] | None = None,
        spotting: Spotting | None = None,
    ) -> "Grammar":
        """A copy with these options changed.

        weight: how likely it is beside the other active grammars.
        rules: the rules to listen for, in place of the root.
        slots: what fills each reference to "slot:NAME".
        check_digit, valid_values: the best hypothesis that passes is the result.
        """
        message = grammar_pb2.Grammar()
        message.CopyFrom(self._message)
        if weight is not None:
            message.weight = weight
        if rules is not None:
            message.rules[:] = [rules] if isinstance(rules, str) else rules
        for name, filling in (slots or {}).items():
            message.slots[name].CopyFrom(grammar_message(filling))
        if valid_values is not None:
            message.validation.values[:] = valid_values
            if not message.validation.values:
                raise InvalidRequestError(
                    "valid_values is empty, so nothing could pass.", "grammar"
                )
        try:
            if check_digit is not None:
                rule = f"CHECK_DIGIT_{check_digit.upper()}"
                message.validation.MergeFrom(grammar_pb2.Validation(check_digit=rule))
            if spotting is not None:
                filler = f"FILLER_{(spotting.filler or 'unspecified').upper()}"
                message.spotting.CopyFrom(
                    grammar_pb2.Spotting(filler=filler, garbage=spotting.garbage)
                )
        except ValueError as error:
            raise InvalidRequestError(
                f"The check digit rule or filler is wrong: {error}.", "grammar"
            ) from None
        return self._of(message)

    @classmethod
    def _of(cls, message: grammar_pb2.Grammar) -> "Grammar":
        grammar = cls()
        grammar._message = message
        return grammar


def as_grammar(grammar: GrammarLike) -> Grammar:
    """A string is a "builtin:" name or a path."""
    if isinstance(grammar, Grammar):
        return grammar
    if isinstance(grammar, str) and _is_builtin(grammar):
        return Grammar.builtin(grammar)
    return Grammar.from_file(grammar)


def grammar_message(grammar: GrammarLike) -> grammar_pb2.Grammar:
    return as_grammar(grammar)._message


def _is_builtin(name: str) -> bool:
    return name.lower().startswith("builtin:")
