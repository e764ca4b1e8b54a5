"""Turns public corpora into example files for the travel application. The labels are automatic.

python -m recipes.travel_corpus build/travel-examples
"""

import dataclasses
import functools
import gzip
import json
import random
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from recipes import travel_marking as marking
from recipes.travel_lists import APPLICATION
from recipes.travel_places import states
from recipes.travel_sgd import Turn, read_turns
from testkit.data import DATA
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER, Sentence, Span

MAX_WORDS = 32
MAX_REPEATS = 8
HELD_BACK_ONE_IN = 25
OTHERS_PER_INTENT = 4
OWN_COPIES = 6
"""Of the application's own examples, which the corpora would otherwise drown."""
SWAPPED_SHARE = 0.6
"""Of the places in the example files. The corpora name few of the cities that callers will."""

_REPAIRS = {
    r"\bone-?ways?\b": "one way", r"\bround-?trip": "round trip", r"\bnon[- ]stop": "nonstop",
    r"\b(that|what|let)s\b": r"\1's", r"\b(do|does|did|ca|is)nt\b": r"\1n't", r"\bim\b": "i'm",
    r" ('(?:d|s|m|ll|re|ve)|n't)\b": r"\1", r'o"clock': "o'clock", r"\bfight(s?)\b": r"flight\1",
    r"\btravell(ing|ed)\b": r"travel\1", r"\b(\d\d?)(\d\d) ([ap]m)\b": r"\1:\2 \3",
    r"\bredeye\b": "red eye", r"\bthank u\b": "thank you", r"\blater today\b": "today",
}  # fmt: skip
_DEBRIS = re.compile(r"(?<![$\d])\d{3,}\b(?! dollars)|\d/\d|[a-z]\d|\b(i wants|u|ur|hai|mam)\b")
_ASKS_FOR_TRAVEL = re.compile(
    r"\b(flights?|fly|flying|tickets?|book|booking|reserve|reservation|(?<!round )trips?"
    r"|travel|traveling|fares?|airfares?|(?:get|go) (?:to|from))\b"
)
_DENIES = re.compile(r"(no|nope|nah|not|wrong|sorry)\b")
_NOT_BOOKING = re.compile(
    r"\b(ground|cars?|limo\w*|taxi|rental|codes?|mean\w*|abbreviations?|stand for|aircraft|planes?"
    r"|airplanes?|capacit\w+|distance|how far|restrictions?|explain|airports|cities|classes)\b"
)
_NEAR_TRAVEL = ("book_hotel", "car_rental", "carry_on", "flight_status", "lost_luggage",
                "international_visa", "travel_alert", "weather")  # fmt: skip
_LIKE_OURS = ("yes", "no", "maybe", "repeat", "cancel", "goodbye", "greeting", "thank_you",
              "what_can_i_ask_you", "book_flight")  # fmt: skip


def _words(text: str) -> list[str]:
    for fault, repair in _REPAIRS.items():
        text = re.sub(fault, repair, text, flags=re.IGNORECASE)
    return spoken_words(text)


@functools.cache
def _listed_words() -> frozenset[str]:
    lists = (*marking.PLACE_LISTS, "airline")
    return frozenset(word for phrase in marking.phrases(*lists) for word in phrase)


def _is_speakable(text: str, words: Sequence[str]) -> bool:
    def is_word(word: str) -> bool:
        is_letter = len(word) == 2 and word.endswith(".")
        return word in _listed_words() or (word in cmu_dictionary() and not is_letter)

    repaired = re.sub(r"\d+ [ap]m", "", text.lower())
    return 0 < len(words) <= MAX_WORDS and not _DEBRIS.search(repaired) and all(map(is_word, words))


def _request_intent(words: Sequence[str]) -> str:
    """By its words alone, so that the parser is never torn between the two."""
    return "book" if _ASKS_FOR_TRAVEL.search(" ".join(words)) else "inform"


def _sgd_intent(acts: frozenset[str], words: Sequence[str]) -> str:
    if acts & {"NEGATE", "NEGATE_INTENT"} and _DENIES.match(" ".join(words)):
        return "no"
    if "GOODBYE" in acts or {"NEGATE", "THANK_YOU"} <= acts:
        return "goodbye"
    if acts & {"AFFIRM", "AFFIRM_INTENT", "SELECT"}:
        return "yes"
    if acts & {"INFORM", "INFORM_INTENT", "REQUEST_ALTS"}:
        return _request_intent(words)
    return "details" if "REQUEST" in acts else "thanks" if "THANK_YOU" in acts else "no"


def _place_words(text: str) -> list[str]:
    """With its state in full, as it would be said."""
    found = re.fullmatch(r"(.+?),? (\w\w)", text)
    if found and found[2].upper() in states():
        text = f"{found[1]} {states()[found[2].upper()]}"
    return _words(text)


def sgd_sentence(turn: Turn) -> Sentence | None:
    words: list[str] = []
    known, at = [], 0
    for start, end, slot in turn.spans:
        words += _words(turn.text[at:start])
        said = (_place_words if slot in ("origin", "destination") else _words)(turn.text[start:end])
        # SGD has "the" now inside a date and now before it, which would leave the parser unsure.
        has_article = slot.endswith("date") and words[-1:] == ["the"]
        known.append(Span(slot, len(words) - has_article, len(words) + len(said)))
        words, at = words + said, end
    words += _words(turn.text[at:])
    found = marking.find_passengers(words, turn.values.get("passengers", ""))
    found += marking.find_others(words) if "REQUEST_ALTS" in turn.acts else []
    known += [one for one in found if all(not s.start <= one.start < s.end for s in known)]
    intent = _sgd_intent(turn.acts, words)
    spans = marking.mark(words, known) if intent not in ("details", "thanks", "goodbye") else ()
    if spans is None or not _is_speakable(turn.text, words):
        return None
    if "REQUEST" in turn.acts:
        spans = tuple(span for span in spans if span in known)
    return (
        Sentence(tuple(words), intent, spans, turn.state) if spans or intent != "inform" else None
    )


def _sgd(split: str) -> Iterator[Sentence]:
    return filter(None, map(sgd_sentence, read_turns(split)))


def _plain(texts: Iterable[str], intent: str, state: str) -> Iterator[Sentence]:
    for text in texts:
        if _is_speakable(text, words := _words(text)):
            yield Sentence(tuple(words), intent, (), state)


def _requests(texts: Iterable[str]) -> Iterator[Sentence]:
    for sentence in _plain(texts, "", "start"):
        intent, spans = _request_intent(sentence.words), marking.mark(sentence.words)
        if spans or (spans is not None and intent == "book"):
            yield dataclasses.replace(sentence, intent=intent, spans=spans)


def _atis(split: str) -> Iterator[Sentence]:
    with gzip.open(DATA / f"text/ud-english-atis/{split}.conllu.gz", "rt") as file:
        texts = [line.partition("=")[2].strip() for line in file if line.startswith("# text")]
    yield from _requests(text for text in texts if not _NOT_BOOKING.search(text))
    aside = (text for text in texts if _NOT_BOOKING.search(text) and "flight" not in text)
    yield from _plain(aside, OTHER, "start")


def _by_intent(rows: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for intent, text in dict.fromkeys(rows):
        texts[intent].append(text)
    return texts


def _multidogo() -> Iterator[Sentence]:
    with gzip.open(DATA / "text/multidogo/airline-train.jsonl.gz") as file:
        texts = _by_intent((" ".join(r["intents"]), r["text"]) for r in map(json.loads, file))
    yield from _requests(text for text in texts["bookflight"] if "book" in text)
    for intent in ("changeseatassignment", "getseatinfo", "getboardingpass"):
        yield from _plain(texts[intent][:60], OTHER, "start")


def _clinc() -> Iterator[Sentence]:
    with (DATA / "text/clinc150/train.jsonl").open() as file:
        texts = _by_intent((row["intent"], row["text"]) for row in map(json.loads, file))
    yield from _requests(texts["book_flight"])
    for intent, some in texts.items():
        if intent not in _LIKE_OURS:
            count = OTHERS_PER_INTENT * (6 if intent in _NEAR_TRAVEL else 1)
            yield from _plain(random.Random(0).sample(some, count), OTHER, "start")


def _without_floods(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    seen: Counter[Sentence] = Counter()
    for sentence in sentences:
        seen[sentence] += 1
        if seen[sentence] <= MAX_REPEATS:
            yield sentence


@functools.cache
def _sources() -> dict[str, list[Sentence]]:
    sources = {
        "sgd": _sgd("train"), "atis": _atis("train"), "multidogo": _multidogo(), "clinc": _clinc()
    }  # fmt: skip
    return {name: list(_without_floods(sentences)) for name, sentences in sources.items()}


def is_held_back(sentence: Sentence) -> bool:
    text = " ".join(sentence.words)
    return len(sentence.words) >= 3 and zlib.crc32(text.encode()) % HELD_BACK_ONE_IN == 0


def _all_sentences() -> Iterator[Sentence]:
    return (sentence for sentences in _sources().values() for sentence in sentences)


def training_sentences() -> list[Sentence]:
    """With the places and dates that the corpora have. `varied` gives them others."""
    return [sentence for sentence in _all_sentences() if not is_held_back(sentence)]


def tuning_sentences() -> list[Sentence]:
    """A part of the training sets that no model is trained on, for choosing settings."""
    return list({each.words: each for each in filter(is_held_back, _all_sentences())}.values())


def unseen_sentences() -> list[Sentence]:
    """For measuring only: SGD's dev set and ATIS's test set, less what training has, once each."""
    seen = {sentence.words for sentence in _all_sentences()}
    unseen = {each.words: each for each in (*_sgd("dev"), *_atis("test")) if each.words not in seen}
    return list(unseen.values())


def _terse(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Requests from their "from" on, as callers in a hurry put them."""
    for sentence in sentences:
        cut = sentence.words.index("from") if "from" in sentence.words else 0
        spans = tuple(Span(s.label, s.start - cut, s.end - cut) for s in sentence.spans)
        is_terse = sentence.intent == "book" and _request_intent(sentence.words[cut:]) == "inform"
        if is_terse and len(spans) > 2 and spans[0] == ("origin", 1, spans[0].end):
            yield Sentence(sentence.words[cut:], "inform", spans, "start")


def varied(sentence: Sentence, rng: random.Random) -> str:
    """A line of an example file, with other places and dates: SGD's are all in early March."""
    parts = list(sentence.words)
    for label, start, end in reversed(sentence.spans):
        words = parts[start:end]
        if label in ("date", "return_date") and not {"twenty", "thirty"} & set(words):
            words = [_other_date_word(word, rng) for word in words]
        is_swapped = label in ("origin", "destination") and rng.random() < SWAPPED_SHARE
        parts[start:end] = [f"{{{label}}}" if is_swapped else f"{{{label}: {' '.join(words)}}}"]
    return " ".join(parts)


def _other_date_word(word: str, rng: random.Random) -> str:
    if word in marking.ORDINALS:
        return rng.choice([*marking.ORDINALS, *(f"twenty {nth}" for nth in marking.ORDINALS[:8])])
    return rng.choice(marking.MONTHS) if word in marking.MONTHS else word


def write_examples(sentences: Iterable[Sentence], path: Path) -> None:
    rng, sections = random.Random(0), defaultdict(list)
    for sentence in sentences:
        sections[f"## {sentence.intent} @{sentence.state}"].append(varied(sentence, rng))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join("\n".join([head, *lines, ""]) for head, lines in sections.items()))


def main(folder: Path) -> None:
    for source, found in _sources().items():
        kept = [sentence for sentence in found if not is_held_back(sentence)]
        write_examples(kept, folder / f"{source}.txt")
        print(f"{source}: {len(kept):,} sentences")
    write_examples(list(_terse(training_sentences()))[::2], folder / "terse.txt")
    own = [path.read_text() for path in sorted(APPLICATION.glob("examples/*.txt"))]
    (folder / "own.txt").write_text("\n".join(own * OWN_COPIES))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
