"""Joins the particles of texts and of timed words."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.compound.model import CompoundModel
from trunkline.compound.particles import particles_of
from trunkline.compound.writing import Unit, attach_suffixes, breaks_line, read_units, split_text
from trunkline.language.ngram.model import END_ID


class Tokens(NamedTuple):
    """One transcript. Each sequence has an entry for each token, about the gap before it."""

    texts: Sequence[str]
    is_apart: Sequence[bool]
    pause_seconds: Sequence[float] | None = None


class Joined(NamedTuple):
    words: list[Unit]
    probabilities: list[float]
    """Of a join, for each gap between the given tokens."""


def join_tokens(
    model: CompoundModel, transcripts: Sequence[Tokens], method: str | None = None
) -> list[Joined]:
    units = [attach_suffixes(each.texts, each.is_apart) for each in transcripts]
    readings = [read_units(u, each.is_apart) for u, each in zip(units, transcripts, strict=True)]
    particles = particles_of(itertools.chain.from_iterable(r.sentences for r in readings))
    is_word = particles.tokens > END_ID
    particles.is_open[is_word] = [gap > 0 for reading in readings for gap in reading.gaps]
    pauses = np.zeros(len(is_word))
    pauses[is_word] = [
        each.pause_seconds[own[gap].first] if each.pause_seconds else 0
        for each, own, reading in zip(transcripts, units, readings, strict=True)
        for gap in reading.gaps
    ]
    decided = model.decide(particles, method, pauses)
    outcomes = zip(*(part[is_word].tolist() for part in decided), strict=True)
    results = []
    for each, own, reading in zip(transcripts, units, readings, strict=True):
        by_unit = dict(
            zip(reading.gaps, itertools.islice(outcomes, len(reading.gaps)), strict=True)
        )
        results.append(_joined(own, by_unit, len(each.texts)))
    return results


def _joined(units: list[Unit], by_unit: dict[int, tuple[bool, float]], size: int) -> Joined:
    starts, probabilities = [], [1.0] * size
    for place, unit in enumerate(units):
        joins, probabilities[unit.first] = by_unit.get(place, (False, 0.0))
        if not joins:
            starts.append(place)
    words = [
        units[start]
        if end == start + 1
        else Unit("".join(unit.text for unit in units[start:end]), units[start].first)
        for start, end in itertools.pairwise([*starts, len(units)])
    ]
    return Joined(words, probabilities[1:])


def join_texts(
    model: CompoundModel, texts: Sequence[str], method: str | None = None
) -> list[tuple[str, list[float]]]:
    """Each text, and the probability of a join at each of its gaps."""
    joined = join_tokens(model, [text_tokens(text) for text in texts], method)
    return [(spaced(j.words, t), j.probabilities) for j, t in zip(joined, texts, strict=True)]


def text_tokens(text: str) -> Tokens:
    tokens, spaces = split_text(text)
    return Tokens(tokens, list(map(breaks_line, spaces)))


def spaced(words: Sequence[Unit], text: str) -> str:
    """The words, with the white space that `text` has before each."""
    spaces = split_text(text)[1]
    return "".join(spaces[word.first] + word.text for word in words) + spaces[-1]
