"""The recordings to train on: their words, their share of the training, and the split."""

import math
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.language.lexicon.language import folded
from trunkline.language.lexicon.lexicon import Pronunciations, UnspeakableTokenError, pronounce
from trunkline.language.lexicon.spoken import SENTENCE_MARKS, mark_letters
from trunkline.runtime.errors import InputError

HELD_OUT_ONE_IN = 8
MIN_UTTERANCES = 16
_MIN_SPEAKERS_TO_SPLIT = 12
_NOTE = re.compile(r"\[[^]]*]|\([^)]*\)|<[^>]*>")
_COMMON_WORDS = 1000

Pronounce = Callable[[Iterable[str]], dict[str, Pronunciations]]


@dataclass(frozen=True)
class Utterance:
    path: Path
    place: str
    source: int
    """Which manifest lists it."""
    speaker: str
    words: tuple[str, ...]
    """Empty for a recording of noise."""
    held_out: bool


def read_corpus(manifests: Sequence[Path], pronounce: Pronounce = pronounce) -> list[Utterance]:
    """Whole speakers are held out, of each manifest that has enough; failing that, utterances."""
    listed = [read_manifest(path) for path in manifests]
    held_speakers = [_held_out_speakers(entries) for entries in listed]
    silent = _unsaid_tokens([entry for entries in listed for entry in entries], pronounce)
    corpus = []
    for source, (entries, held) in enumerate(zip(listed, held_speakers, strict=True)):
        for number, entry in enumerate(entries):
            if not entry.path.is_file():
                raise InputError(f"{entry.place}: {entry.path} does not exist.")
            words = tuple(token for token in transcript_tokens(entry.text) if token not in silent)
            by_speaker = bool(words) and any(held_speakers)
            held_out = entry.speaker in held if by_speaker else number % HELD_OUT_ONE_IN == 0
            speaker = f"{source}/{entry.speaker}"
            if words or not (entry.text or entry.slots):
                corpus.append(Utterance(entry.path, entry.place, source, speaker, words, held_out))
    spoken = [utterance.held_out for utterance in corpus if utterance.words]
    if len(spoken) < MIN_UTTERANCES or all(spoken) or not any(spoken):
        raise InputError(
            f"{manifests[0]}: {len(spoken)} recordings have a transcript, and training needs at "
            f"least {MIN_UTTERANCES}, to keep some back for calibration."
        )
    return corpus


def view_counts(
    corpus: Sequence[Utterance], seconds: Sequence[float], copies: float
) -> list[float]:
    """How many augmented copies each utterance gets, `copies` on average.

    Voices count for more than hours, so a speaker with little speech gets more copies, and a
    sentence that many people say gets fewer.
    """
    spoken_by: defaultdict[str, float] = defaultdict(lambda: 1.0)
    for utterance, length in zip(corpus, seconds, strict=True):
        spoken_by[utterance.speaker] += length
    said = Counter(utterance.words for utterance in corpus)
    weights = [
        0.0 if u.held_out or not u.words else spoken_by[u.speaker] ** -0.4 * said[u.words] ** -0.15
        for u in corpus
    ]
    total = sum(length for length, weight in zip(seconds, weights, strict=True) if weight)
    scale = copies * total / sum(w * length for w, length in zip(weights, seconds, strict=True))
    return [weight * scale for weight in weights]


def plain_words(tokens: Sequence[str]) -> tuple[str, ...]:
    """As a grammar would hold them: in lower case, with no marks around them."""
    words = (word.replace('"', "").strip(SENTENCE_MARKS) for word in map(folded, tokens))
    return tuple(filter(None, words))


def common_words(corpus: Sequence[Utterance]) -> dict[str, float]:
    """Each recording counts the same, so the words of short answers weigh the most."""
    counts: defaultdict[str, float] = defaultdict(float)
    for utterance in corpus:
        for word in () if utterance.held_out else plain_words(utterance.words):
            counts[word] += _is_word(word) / len(utterance.words)
    total = sum(counts.values())
    ranked = sorted(filter(counts.get, counts), key=lambda word: -counts[word])[:_COMMON_WORDS]
    return {word: round(math.log(counts[word] / total), 1) for word in ranked}


def _is_word(text: str) -> bool:
    """Many scripts write their vowels as marks, which `isalpha` does not count."""
    return all(unicodedata.category(character)[0] in "LM" for character in text)


def without_notes(text: str) -> str:
    return _NOTE.sub(" ", text)


def transcript_tokens(text: str) -> list[str]:
    text = without_notes(text)
    return mark_letters((text.lower() if text.isupper() else text).split())


def _unsaid_tokens(entries: Sequence[Entry], pronounce: Pronounce) -> set[str]:
    try:
        found = pronounce(token for entry in entries for token in transcript_tokens(entry.text))
    except UnspeakableTokenError as error:
        place = next(
            entry.place for entry in entries if error.token in transcript_tokens(entry.text)
        )
        raise InputError(f"{place}: {error}.") from None
    return {token for token, pronunciations in found.items() if not pronunciations.variants}


def _held_out_speakers(entries: Sequence[Entry]) -> set[str]:
    speakers = sorted({entry.speaker for entry in entries}, key=lambda s: zlib.crc32(s.encode()))
    if len(speakers) < _MIN_SPEAKERS_TO_SPLIT:
        return set()
    return set(speakers[: len(speakers) // HELD_OUT_ONE_IN])
