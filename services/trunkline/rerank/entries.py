"""An N-best list, from the decoder or from another recognizer, to entries with their readings."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from trunkline.language.grammar.matcher import Unit, fold
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.rerank.ranking import Entry
from trunkline.rerank.readings import GrammarReader
from trunkline.runtime.errors import InputError, SemanticsError
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline_client._proto.text_pb2 import ScoredText

if TYPE_CHECKING:
    from trunkline.rerank.free_speech import FreeReader

MAX_LIST_CHARACTERS = 50_000
DEPTH = 8
"""How many of the grammars' paths count as evidence."""
_NEGLIGIBLE_NATS = 14.0
# Free speech always has rivals, and parsing them is most of the cost.
_FREE_NEGLIGIBLE_NATS = 8.0
_CHANGE_OF_KIND_NATS = 2.0
_PAUSE_SECONDS = 0.09
# Another recognizer does not know that callers mostly keep to the grammar.
_OUTSIDE_GRAMMAR_NATS = 5.0


def spoken_entries(
    decoded: DecodeResponse,
    reader: GrammarReader,
    free: "FreeReader | None",
    depth: int,
    wanted: int,
) -> list[Entry]:
    """Words that a grammar has matched are the grammar's, though free speech has them too."""
    entries = grammar_entries(decoded.paths, reader, wanted)
    if free is None or not decoded.free_paths:
        return entries
    least = decoded.free_paths[0].score - _FREE_NEGLIGIBLE_NATS
    depth = sum(path.score > least for path in decoded.free_paths[:depth])
    paths = decoded.free_paths[: max(depth, wanted)]
    meant = [e for e in entries if e.counts and e.reading and not e.reading.is_decoy]
    matched = {_folded(e.path): e.reading for e in meant if e.path}
    readings = free.read_all([_words(path) for path in paths])
    return entries + [
        Entry(path.score, matched.get(_folded(path), reading), path, number < depth)
        for number, (path, reading) in enumerate(zip(paths, readings, strict=True))
    ]


def grammar_entries(paths: Sequence[Path], reader: GrammarReader, wanted: int) -> list[Entry]:
    """Paths are parsed only as far as they are wanted or weigh anything."""
    entries: list[Entry] = []
    for score, path in _with_homophones_settled(paths):
        counts = len(entries) < DEPTH and (
            not entries or score > entries[0].score - _NEGLIGIBLE_NATS
        )
        if not counts and len(entries) >= wanted:
            break
        if all(word.is_filler for word in path.words):
            continue
        try:
            reading = reader.read(_units(path))
        except SemanticsError:
            if not entries:
                raise
            # The caller did not say this, so its faulty tag must not fail the call. Stopping
            # here spends a looping script's time limit only once.
            break
        if reading:
            entries.append(Entry(score, reading, path, counts))
    return entries


def text_entries(
    texts: Sequence[ScoredText],
    reader: GrammarReader,
    free: "FreeReader | None",
    depth: int,
    wanted: int,
) -> list[Entry]:
    """A text that a grammar matches is the grammar's, and any other is free speech."""
    if sum(len(text.text) for text in texts) > MAX_LIST_CHARACTERS:
        raise InputError(
            f"The hypotheses together are longer than the limit of {MAX_LIST_CHARACTERS:,} "
            "characters. Send fewer."
        )
    best = sorted(texts, key=lambda text: -text.score)[: max(depth, wanted)]
    matches = []
    for text in best:
        try:
            matches.append(reader.read_text(text.text))
        except SemanticsError:
            if not (any(matches) or (free and matches)):
                raise
            del best[len(matches) :]
            break
    readings = free.read_all([free.words_of(t.text) for t in best]) if free else [None] * len(best)
    return [
        Entry(
            text.score - (0 if match or free else _OUTSIDE_GRAMMAR_NATS),
            match or reading,
            counts=number < depth,
        )
        for number, (text, match, reading) in enumerate(zip(best, matches, readings, strict=True))
    ]


def _units(path: Path) -> list[Unit]:
    gaps = [b.start_seconds - a.end_seconds for a, b in itertools.pairwise(path.words)]
    return [
        Unit(word.text, "filler" if word.is_filler else "word", gap > _PAUSE_SECONDS)
        for word, gap in zip(path.words, [*gaps, 0.0], strict=True)
    ]


def _words(path: Path) -> list[str]:
    """A run of fillers is one unknown word."""
    words: list[str] = []
    for is_filler, run in itertools.groupby(path.words, lambda word: word.is_filler):
        words += [UNKNOWN] if is_filler else [word.text.lower() for word in run]
    return words


def _folded(path: Path) -> tuple[str, ...]:
    return tuple(map(fold, _words(path)))


def _with_homophones_settled(paths: Sequence[Path]) -> list[tuple[float, Path]]:
    """Of paths that tie, "o" is the likelier among letters, and "oh" among digits. Best first."""
    ties: defaultdict[float, list[Path]] = defaultdict(list)
    for path in paths:
        ties[round(path.score, 4)].append(path)
    scored = []
    for tied in ties.values():
        changes = [_changes_of_kind(path) for path in tied] if len(tied) > 1 else [0]
        for path, count in zip(tied, changes, strict=True):
            scored.append((path.score - _CHANGE_OF_KIND_NATS * (count - min(changes)), path))
    return sorted(scored, key=lambda pair: -pair[0])


def _changes_of_kind(path: Path) -> int:
    is_letter = [len(word.text) == 1 and word.text.isalpha() for word in path.words]
    return sum(one != other for one, other in itertools.pairwise(is_letter))
