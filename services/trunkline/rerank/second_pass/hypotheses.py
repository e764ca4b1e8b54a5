"""One list from both passes, with what each pass makes of every hypothesis."""

import math
from collections.abc import Container, Sequence
from typing import TYPE_CHECKING, NamedTuple

from trunkline.language.grammar.matcher import Unit, fold
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.understanding.word_classes import HESITATIONS
from trunkline.rerank.ranking import Entry
from trunkline.rerank.readings import GrammarReader, Reading
from trunkline.rerank.results import Answer
from trunkline.runtime.errors import SemanticsError
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.rerank_pb2 import RescoredPath, SecondPass

if TYPE_CHECKING:
    from trunkline.rerank.free_speech import FreeReader

_SOFT_NATS, _MISFIT_NATS = 4.0, 5.0


class Scores(NamedTuple):
    """Their weighted sum ranks a hypothesis."""

    phones: float
    """The search's whole score. For the decoder's own text it has no language score."""
    language: float
    first_choice: float
    """The first pass's confidence, if this is its answer or sounds the same."""
    decoder: float
    """Nats behind the decoder's best, as a negative number."""
    softened_decoder: float
    """The same, levelling off: a name that it does not know is far behind, and may be right."""
    trusted_decoder: float
    """The same, times the trust in the decoder."""
    is_decoders_best: float
    words: float
    long_words: float
    """Letters past the sixth in the search's words, which the decoder is apt not to know."""
    is_unsearched: float
    """Only the decoder has it."""
    unsearched_words: float
    unknown_words: float
    """Those of them that the application does not know."""
    invented_words: float
    """Those that the dictionary does not know either."""
    has_filler: float
    filler_phones: float
    is_answer: float
    is_responsive: float
    is_out_of_scope: float


class Hypothesis(NamedTuple):
    reading: Reading | None
    """None for a rival that is outside the grammars."""
    path: Path
    log_prob: float
    """The decoder's."""
    scores: Scores


class Transcribed(NamedTuple):
    """One of the decoder's own texts, less its hesitations."""

    path: Path
    log_prob: float
    reading: Reading | None


class Merged(NamedTuple):
    hypotheses: list[Hypothesis]
    transcribed: list[Transcribed]
    """Best first."""
    trust: float
    """From 1 down to 0, as the decoder's best text fits the sounds worse than the search's do.

    It has then misheard, or written down a talker in the background, and its order means little.
    """


def merge(
    entries: Sequence[Entry],
    first: Answer | None,
    second: SecondPass,
    reader: GrammarReader,
    free: "FreeReader | None",
) -> Merged:
    """`entries` are the first pass's that count. A grammar's answer is always the search's."""
    transcribed = _read(second.transcribed, reader, free)
    searched = [(entry, entry.path) for entry in entries if entry.path]
    # The words that a grammar spots are only a part of what the decoder heard.
    is_spotting = not free and any(_filler_phones(path) for _, path in searched[:1])
    opinion = _Opinion(first, second, transcribed, [path for _, path in searched])
    merged = [
        opinion.hypothesis(entry, path, None, is_heard=bool(free) or not _filler_phones(path))
        for entry, path in searched
    ]
    listed = {letters(path) for _, path in searched if not _filler_phones(path)}
    meanings = {entry.reading.meaning for entry in entries if entry.reading}
    for (path, _, reading), given in zip(transcribed, second.transcribed, strict=True):
        is_grammars = reading is not None and reading.parse_score is None
        is_repeat = letters(path) in listed and len(path.words) == len(given.path.words)
        agrees = is_grammars and reading is not None and reading.meaning in meanings
        if given.path.words and not (is_spotting or is_repeat or agrees):
            listed.add(letters(path))
            entry = Entry(path.score, None if is_grammars else reading)
            merged.append(
                opinion.hypothesis(entry, path, free.models.parser.lexicon if free else ())
            )
    return Merged(merged, transcribed, opinion.trust)


class _Opinion:
    """What the two passes make of each text."""

    def __init__(
        self,
        first: Answer | None,
        second: SecondPass,
        transcribed: Sequence[Transcribed],
        searched: Sequence[Path],
    ) -> None:
        self._log_probs: dict[str, float] = {}
        rescored = [(each.path, each.log_prob) for each in second.rescored]
        for path, log_prob in rescored + [(each.path, each.log_prob) for each in transcribed]:
            key = letters(path)
            self._log_probs[key] = max(log_prob, self._log_probs.get(key, -math.inf))
        self._least = min(self._log_probs.values(), default=0.0)
        self._most = max(self._log_probs.values(), default=0.0)
        self._favourite = letters(transcribed[0].path) if transcribed else None
        self._first, self._searched = first, searched
        self.trust = _trust(transcribed, searched)
        whole = (self._log_prob(path) for path in searched if not _filler_phones(path))
        self._best_whole = max(whole, default=self._most)

    def _log_prob(self, path: Path) -> float:
        return self._log_probs.get(letters(path), self._least)

    def hypothesis(
        self, entry: Entry, path: Path, known: Container[str] | None, is_heard: bool = True
    ) -> Hypothesis:
        """`known` has the application's words, and is given for a text that was not searched."""
        # It cannot hear how a name is spelled, so homophones stay level.
        alike = [other for other in self._searched if sound_alike(other, path)]
        keys = {letters(each) for each in (path, *(alike if known is None else ()))}
        log_prob = max(self._log_probs.get(key, self._least) for key in keys)
        # It was not given what a grammar's filler covers, so such a path neither gains nor loses.
        behind = self._most - (log_prob if is_heard else self._best_whole)
        words = [word.text for word in path.words if not word.is_filler]
        unknown = [] if known is None else [word for word in words if word not in known]
        reading, first = entry.reading, self._first
        is_first = first and known is None and sound_alike(first.best.path, path)
        scores = Scores(
            phones=entry.score,
            language=path.language_score,
            first_choice=first.confidence if first and is_first else 0.0,
            decoder=-behind,
            softened_decoder=_softened(behind),
            trusted_decoder=_softened(behind) * self.trust,
            is_decoders_best=self._favourite in keys,
            words=len(words),
            long_words=0 if known is not None else sum(max(len(w) - 6, 0) for w in words),
            is_unsearched=known is not None,
            unsearched_words=0 if known is None else len(words),
            unknown_words=len(unknown),
            invented_words=sum(word not in cmu_dictionary() for word in unknown),
            has_filler=_filler_phones(path) > 0,
            filler_phones=_filler_phones(path),
            is_answer=bool(reading and reading.is_answer),
            is_responsive=bool(reading and reading.is_responsive),
            is_out_of_scope=bool(reading and reading.is_out_of_scope),
        )
        return Hypothesis(reading, path, log_prob, scores)


def sound_alike(one: Path, other: Path) -> bool:
    return abs(one.acoustic_score - other.acoustic_score) < 1e-4


def letters(path: Path, is_whole: bool = True) -> str:
    """The same for "water front" and "waterfront", and for "p. m." and "p.m."."""
    words = (fold(word.text) for word in path.words if is_whole or not word.is_filler)
    return "".join(filter(str.isalnum, "".join(words)))


def _read(
    transcribed: Sequence[RescoredPath], reader: GrammarReader, free: "FreeReader | None"
) -> list[Transcribed]:
    paths = [_without_hesitations(each.path) for each in transcribed]
    texts = [[word.text for word in path.words] for path in paths]
    readings = [_by_grammar(words, reader) for words in texts]
    if free:
        others = free.read_all(texts, is_said=False)
        readings = [one or other for one, other in zip(readings, others, strict=True)]
    return list(map(Transcribed, paths, (each.log_prob for each in transcribed), readings))


def _by_grammar(words: Sequence[str], reader: GrammarReader) -> Reading | None:
    try:
        return reader.read([Unit(word, "typed") for word in words]) if words else None
    except SemanticsError:
        # The caller may not have said this, so its faulty tag must not fail the call.
        return None


def _without_hesitations(path: Path) -> Path:
    fluent = Path(score=path.score, acoustic_score=path.acoustic_score)
    fluent.words.extend(word for word in path.words if word.text not in HESITATIONS)
    return fluent


def _trust(transcribed: Sequence[Transcribed], searched: Sequence[Path]) -> float:
    if not (transcribed and transcribed[0].path.words):
        return 0.0
    own = transcribed[0].path.acoustic_score
    whole = (path.acoustic_score for path in searched if not _filler_phones(path))
    return math.exp(min(own - max(whole, default=own), 0) / _MISFIT_NATS)


def _filler_phones(path: Path) -> int:
    return sum(word.phone_count for word in path.words if word.is_filler)


def _softened(nats_behind: float) -> float:
    return -_SOFT_NATS * math.log1p(nats_behind / _SOFT_NATS)
