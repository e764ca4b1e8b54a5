from dataclasses import dataclass
from typing import Any, Literal

from google.protobuf import struct_pb2

from trunkline_client._proto import result_pb2

Status = Literal["match", "no_match", "no_input"]


@dataclass(frozen=True)
class Word:
    text: str
    start: float
    """Seconds from the start of the audio."""
    end: float
    confidence: float


@dataclass(frozen=True)
class Hypothesis:
    text: str
    confidence: float
    """The probability that the interpretation is right."""
    interpretation: Any
    words: tuple[Word, ...]
    grammar: str
    """The name of the grammar that matched."""
    grammar_index: int
    tree: str
    acoustic_score: float | None
    language_score: float | None
    parse_score: float | None
    slot_confidences: dict[str, float]
    """For free speech: the probability that each slot is right."""


@dataclass(frozen=True)
class Result:
    """`text`, `interpretation` and `words` are empty unless the status is "match"."""

    status: Status
    match: Hypothesis | None
    alternatives: tuple[Hypothesis, ...]
    """The best first. They include the match, and are also given when all were rejected."""
    needs_confirmation: bool = False
    """The match is in the application's middle band: ask the caller whether it is right."""

    @property
    def text(self) -> str:
        return self.match.text if self.match else ""

    @property
    def interpretation(self) -> Any:
        return self.match.interpretation if self.match else None

    @property
    def words(self) -> tuple[Word, ...]:
        return self.match.words if self.match else ()

    @property
    def confidence(self) -> float:
        """That of the best hypothesis, accepted or not; 0 if there is none."""
        return self.alternatives[0].confidence if self.alternatives else 0.0


def read_result(message: result_pb2.Result) -> Result:
    statuses: dict[int, Status] = {
        message.STATUS_MATCH: "match",
        message.STATUS_NO_INPUT: "no_input",
    }
    return Result(
        statuses.get(message.status, "no_match"),
        _hypothesis(message.match) if message.HasField("match") else None,
        tuple(map(_hypothesis, message.alternatives)),
        message.needs_confirmation,
    )


def read_word(word: result_pb2.Word) -> Word:
    start, end = word.start.ToMilliseconds() / 1000, word.end.ToMilliseconds() / 1000
    return Word(word.text, start, end, word.confidence)


def _hypothesis(message: result_pb2.Hypothesis) -> Hypothesis:
    return Hypothesis(
        message.text,
        message.confidence,
        read_value(message.interpretation),
        tuple(map(read_word, message.words)),
        message.grammar,
        message.grammar_index,
        message.tree,
        message.acoustic_score if message.HasField("acoustic_score") else None,
        message.language_score if message.HasField("language_score") else None,
        message.parse_score if message.HasField("parse_score") else None,
        dict(sorted(message.slot_confidences.items())),
    )


def read_value(value: struct_pb2.Value) -> Any:
    """The wire has no integers and no order of keys: whole numbers become ints, keys are sorted."""
    kind = value.WhichOneof("kind")
    if kind == "struct_value":
        return {key: read_value(field) for key, field in sorted(value.struct_value.fields.items())}
    if kind == "list_value":
        return [read_value(item) for item in value.list_value.values]
    if (
        kind == "number_value"
        and value.number_value.is_integer()
        and abs(value.number_value) < 2**53
    ):
        return int(value.number_value)
    return None if kind in (None, "null_value") else getattr(value, str(kind))
