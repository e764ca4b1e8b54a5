"""Forced alignment: which pronunciation each word had, and when it was said."""

from collections.abc import Sequence
from typing import NamedTuple

from trunkline.features.encoders.moonshine import FIRST_FRAME_SECONDS, FRAME_SECONDS
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.language.network import NetworkBuilder
from trunkline.lm import decoder, graph, topology
from trunkline.runtime.arrays import Floats

_OPTIONS = decoder.SearchOptions(n_best=1, beam=60)
# Phones added to the count, or the worst fits would be the lone words that are most worth learning.
_BENEFIT_OF_DOUBT = 6


class AlignedWord(NamedTuple):
    word: str
    columns: list[int]
    """Its phones, as the head's output columns."""
    start_seconds: float
    end_seconds: float


def columns(phones: Sequence[str]) -> list[int]:
    return [PHONES.index(phone) + 1 for phone in phones]


def align(words: Sequence[str], scores: Floats) -> tuple[list[AlignedWord], float] | None:
    """The words, and the nats per phone by which they fall short of the best free path."""
    builder = NetworkBuilder()
    state, end = builder.rules[builder.rule()]
    for word in words:
        builder.word(state, state := builder.state(), word)
    builder.arc(state, end)
    linked = graph.link_one(graph.expand(builder.build(), PHONES), len(PHONES))
    paths = decoder.decode(scores, linked, topology.ctc([0] * len(PHONES)), _OPTIONS).paths
    if not paths:
        return None
    aligned = [
        AlignedWord(
            word.spoken.word,
            columns(word.spoken.phones),
            FIRST_FRAME_SECONDS + word.start_frame * FRAME_SECONDS,
            FIRST_FRAME_SECONDS + word.end_frame * FRAME_SECONDS,
        )
        for word in paths[0].words
    ]
    shortfall = float(scores.max(axis=1).sum()) - paths[0].acoustic_score
    return aligned, shortfall / (sum(len(word.columns) for word in aligned) + _BENEFIT_OF_DOUBT)
