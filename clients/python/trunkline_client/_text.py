"""The messages of the calls that take another recognizer's text."""

import datetime
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from trunkline_client._errors import InvalidRequestError
from trunkline_client._files import read_file
from trunkline_client._grammar import Application
from trunkline_client._proto import text_pb2 as pb
from trunkline_client._requests import Grammars, Options, check_names, config
from trunkline_client._results import Word, read_word

MAX_ARPA_BYTES = 96 * 2**20
Arpa: TypeAlias = bytes | str | os.PathLike[str]
Particles: TypeAlias = str | Sequence[Word]


@dataclass(frozen=True)
class TextScore:
    log10: float
    oov_count: int
    """How many of its words the model lacks."""


@dataclass(frozen=True)
class Transcript:
    text: str
    words: tuple[Word, ...]
    """Empty unless words were given."""
    join_probabilities: tuple[float, ...]
    """For each gap between the given particles."""


def rerank_request(
    hypotheses: Iterable[tuple[str, float]], grammars: Grammars, options: Options
) -> pb.RerankRequest:
    check_names(options, Options)
    scored = [pb.ScoredText(text=text, score=score) for text, score in hypotheses]
    return pb.RerankRequest(config=config(grammars, options), hypotheses=scored)


def score_request(sentences: Iterable[str], model: Arpa) -> pb.ScoreTextRequest:
    _check_is_list(sentences)
    if isinstance(model, bytes):
        return pb.ScoreTextRequest(arpa=model, sentences=sentences)
    arpa = read_file(Path(model), MAX_ARPA_BYTES, "model")
    name = os.fspath(model).encode(errors="replace").decode()
    return pb.ScoreTextRequest(arpa=arpa, name=name, sentences=sentences)


def read_scores(response: pb.ScoreTextResponse) -> list[TextScore]:
    return [TextScore(score.log10, score.oov_count) for score in response.scores]


def join_request(
    sentences: Iterable[Particles], model: str | Application
) -> pb.JoinCompoundsRequest:
    _check_is_list(sentences)
    request = (
        pb.JoinCompoundsRequest(application=model.name)
        if isinstance(model, Application)
        else pb.JoinCompoundsRequest(model=model)
    )
    for sentence in sentences:
        if isinstance(sentence, str):
            request.transcripts.add(text=sentence)
            continue
        transcript = request.transcripts.add()
        for word in sentence:
            if not (0 <= word.start < 10**9 and 0 <= word.end < 10**9):
                raise InvalidRequestError(f"The times of {word} must be seconds from 0 up.")
            added = transcript.words.add(text=word.text, confidence=word.confidence)
            added.start.FromTimedelta(datetime.timedelta(seconds=word.start))
            added.end.FromTimedelta(datetime.timedelta(seconds=word.end))
    return request


def read_transcripts(response: pb.JoinCompoundsResponse) -> list[Transcript]:
    return [
        Transcript(each.text, tuple(map(read_word, each.words)), tuple(each.join_probabilities))
        for each in response.transcripts
    ]


def _check_is_list(sentences: object) -> None:
    if isinstance(sentences, str):
        raise InvalidRequestError("Give the sentences as a list, not as one string.")
