"""Cases in synthetic voices, for what the recordings lack."""

import functools
import itertools
import random
from collections import defaultdict
from collections.abc import Callable, Iterator

from recipes import travel_corpus
from recipes.second_pass import small_services
from recipes.second_pass.case import Case
from testkit import voices
from trunkline.acoustic.model import DEFAULT_MODEL, load_model
from trunkline.application.catalog import Catalog
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.numerals import UNITS
from trunkline.language.understanding.sentences import OTHER
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.language.classes import read_class
from trunkline_client import Application, Grammar

_VOICES = ("awb", "kal16")
_LISTED_NAMES, _SAID_NAMES = 300, 260
_CORRECTIONS = ("no,", "no,", "sorry,", "I mean", "wait,", "or")
_NAME_SENTENCES = ("{}", "{}", "I need {}", "is my {} ready", "do you have any {}")
_NEAR_MISSES, _DIGIT_STRINGS = 200, 180
_SYNTHETIC_WEIGHT = 0.6


@functools.cache
def rare_names() -> tuple[list[str], list[str]]:
    """Rare words, to be listed, and for each the unlisted word that is next in the alphabet."""
    words = sorted(w for w in cmu_dictionary().words() if w.isalpha() and 6 <= len(w) <= 11)
    places = random.Random(0).sample(range(0, len(words) - 4, 4), _LISTED_NAMES)
    return [words[at] for at in places], [words[at + 3] for at in places]


def names_said(augmenter: Augmenter) -> Iterator[Case]:
    """Names are what the decoder does not know, so they keep it from being trusted too far."""
    rng, (listed, unlisted) = random.Random(0), rare_names()
    as_list = Grammar.from_phrases(listed)
    for number in range(_SAID_NAMES):
        name = (unlisted if number % 4 == 0 else listed)[number]
        text = rng.choice(_NAME_SENTENCES).format(name)
        signal, state = _synthetic(text, augmenter, rng), "item" if text == name else None
        yield Case("names", signal, Application("names", state), text, _SYNTHETIC_WEIGHT)
        if state:
            yield Case("names, list", signal, as_list, text, _SYNTHETIC_WEIGHT)


def travel(augmenter: Augmenter) -> Iterator[Case]:
    rng = random.Random(0)
    sentences = [each for each in travel_corpus.tuning_sentences() if each.intent != OTHER]
    cities = list(read_class(Catalog().get("travel"), "lists/city_state.tsv").listed)
    said = [(each.words, each.state) for each in rng.sample(sentences, 170)]
    said += [(city, "destination") for city in rng.sample(cities, 50)]
    for _ in range(50):
        origin, destination = rng.sample(cities, 2)
        said.append((("a", "flight", "from", *origin, "to", *destination), "start"))
    for words, state in said:
        signal = _synthetic(text := " ".join(words), augmenter, rng)
        yield Case("travel", signal, Application("travel", state or None), text, _SYNTHETIC_WEIGHT)


def near_misses(augmenter: Augmenter) -> Iterator[Case]:
    """Each common word is tried on a short list that has it, and on one that has only a rhyme."""
    rng, rhymes = random.Random(0), defaultdict(dict)
    common = [w for w in load_model(DEFAULT_MODEL).settings.common_words if len(w) > 2]
    for word in common:
        for phones in cmu_dictionary().lookup(word)[:1]:
            rhymes[phones[1:]].setdefault(phones[0], word)
    pairs = [pair for each in rhymes.values() for pair in itertools.permutations(each.values(), 2)]
    for said, rhyme in rng.sample(pairs, min(_NEAR_MISSES, len(pairs))):
        signal, others = _synthetic(said, augmenter, rng), rng.sample(common, rng.choice([2, 9]))
        for listed in (said, rhyme):
            yield Case(
                "near miss",
                signal,
                Grammar.from_phrases([listed, *others]),
                said,
                _SYNTHETIC_WEIGHT,
            )


def digit_strings(augmenter: Augmenter) -> Iterator[Case]:
    """In a third the caller corrects themselves, and in a third they hesitate."""
    rng = random.Random(0)
    for number in range(_DIGIT_STRINGS):
        words = rng.choices(UNITS[:10], k=rng.choice([1, 3, 4, 7, 10]))
        if number % 3 == 0 and len(words) > 1:
            words.insert(rng.randrange(1, len(words)), rng.choice(_CORRECTIONS))
        elif number % 3 == 1:
            words.insert(rng.randrange(len(words)), rng.choice(("uh,", "um,")))
        signal = _synthetic(text := " ".join(words), augmenter, rng)
        yield Case("digits", signal, Grammar.builtin("digits"), text, _SYNTHETIC_WEIGHT)


def requests(augmenter: Augmenter) -> Iterator[Case]:
    """With a dozen examples an intent, only the decoder has most of a request's words."""
    rng = random.Random(0)
    for task, text in small_services.turns():
        yield Case("requests", _synthetic(text, augmenter, rng), task, text)


def _synthetic(text: str, augmenter: Augmenter, rng: random.Random) -> Callable[[], Signal]:
    voice, stretch, is_clean = rng.choice(_VOICES), rng.uniform(0.9, 1.15), rng.random() < 0.4

    def signal() -> Signal:
        speech = voices.flite(text, voice, stretch)
        return telephone_line(speech) if is_clean else augmenter.call(speech, 0.1)

    return signal
