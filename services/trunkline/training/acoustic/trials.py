"""Recognition tasks made from the held-out speakers, on which a model is tuned and calibrated.

They span what services use: menus, long lists, word loops and sentences with slots. About a
quarter are speech or noise that the grammar does not cover.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.evaluation.alignment import error_count
from trunkline.language.lexicon.language import Language
from trunkline.runtime.errors import InputError
from trunkline.training.acoustic import views
from trunkline.training.acoustic.alignment import AlignedWord
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance, plain_words
from trunkline.training.acoustic.cropping import crops
from trunkline.training.acoustic.store import Store
from trunkline_client import Grammar, Spotting

Words = tuple[str, ...]
T = TypeVar("T")
_OUTSIDE_SHARE = 0.25
_NEAR_MISS_SHARE = 0.5
# The other phrases on a menu. Callers stray most from the smallest: asked for yes or no, 56% of
# those in Facco et al. said something else. These draws give two-phrase menus about that share.
_RIVALS_INSIDE, _RIVALS_OUTSIDE = (1, 2, 2, 4, 4, 10, 10, 30, 30), (1, 1, 1, 2, 4, 10, 30)
_SMALL_VOCABULARY = 150
_LONG_LIST_SIZES = (300, 2000, 10000)
_HEADER = "#ABNF 1.0;\nlanguage {}; tag-format <semantics/1.0>; root $main;\n"


@dataclass(frozen=True)
class Clip:
    signal: Signal
    words: Words
    source: int


@dataclass(frozen=True)
class Trial:
    clip: int
    kind: str
    grammar: Grammar
    slots: dict[str, str] | None = None
    """If given, what makes a result right, in place of the words."""
    in_grammar: bool = True


def held_out_clips(
    corpus: Sequence[Utterance],
    audio: Store,
    alignments: Mapping[int, Sequence[AlignedWord]],
    augmenter: Augmenter,
    rng: np.random.Generator,
    limit: int,
) -> list[Clip]:
    """Whole and cropped, half on a clean line and half in the conditions of training."""
    items = [item for item in alignments if corpus[item].held_out]
    clips: list[Clip] = []
    for item in rng.permutation(items * 4).tolist():
        signal, aligned = views.signal_of(audio, item), alignments[item]
        pieces = (
            [(signal, aligned)]
            if len(aligned) <= 20 and rng.random() < 0.6
            else list(crops(signal, aligned, rng))
        )
        for index in rng.permutation(len(pieces))[:3]:
            piece, spoken = pieces[index]
            heard = _through_some_line(piece, augmenter, rng)
            clips.append(
                Clip(heard, plain_words([word.word for word in spoken]), corpus[item].source)
            )
            if rng.random() < 0.05:
                clips.append(
                    Clip(augmenter.event() if len(clips) % 2 else augmenter.noise_only(), (), -1)
                )
        if len(clips) >= limit:
            break
    if not any(clip.words for clip in clips):
        raise InputError("No held-out recording fits its transcript, so nothing can be calibrated.")
    return clips


def _through_some_line(signal: Signal, augmenter: Augmenter, rng: np.random.Generator) -> Signal:
    return telephone_line(signal) if rng.random() < 0.5 else augmenter.call(signal, speed_range=0.1)


class TrialMaker:
    def __init__(
        self,
        corpus: Sequence[Utterance],
        clips: Sequence[Clip],
        language: Language,
        list_sizes: Sequence[int] = _LONG_LIST_SIZES,
    ) -> None:
        self._rng = random.Random(0)
        self._header = _HEADER.format(language.tag)
        self._clips = clips
        self._sentences: defaultdict[int, list[Words]] = defaultdict(list)
        for utterance in corpus:
            if utterance.words:
                self._sentences[utterance.source].append(plain_words(utterance.words))
        self._vocabularies = {
            source: sorted({word for sentence in sentences for word in sentence})
            for source, sentences in self._sentences.items()
        }
        self._sounds = language.pronounce(w for words in self._vocabularies.values() for w in words)
        self._spoken = [clip for clip in clips if clip.words]
        self._long_lists = [self._long_list(size) for size in list_sizes]

    def trials(self, rounds: int) -> Iterator[Trial]:
        for number, clip in list(enumerate(self._clips)) * rounds:
            outside = not clip.words or self._rng.random() < _OUTSIDE_SHARE
            model = self._stand_in(clip) if outside else clip
            kinds = ["menu"] * 2 * (len(model.words) <= 4) + ["slots"] * 2 * (len(model.words) >= 4)
            kinds += ["loop"] * (len(model.words) > 1)
            if len(clip.words) <= 4 and self._rng.random() < 0.3:
                holding = [pair for pair in self._long_lists if (clip.words in pair[0]) != outside]
                if holding:
                    yield Trial(number, "list", self._rng.choice(holding)[1], None, not outside)
                    continue
            kind = self._rng.choice(kinds)
            if kind == "slots":
                grammar, slots = self._slots(model)
                yield Trial(number, kind, grammar, None if outside else slots, not outside)
            else:
                grammar = self._menu(model, outside) if kind == "menu" else self._loop(model)
                yield Trial(number, kind, grammar, None, not outside)

    def spotting(self) -> Iterator[tuple[int, Grammar, list[str]]]:
        """A clip, ten words to look for, and those of them that it holds."""
        for number, clip in enumerate(self._clips):
            if len(clip.words) >= 5:
                others = [word for word in self._vocabularies[clip.source] if len(word) >= 5]
                own = [word for word in clip.words if len(word) >= 5]
                wanted = self._some(own, 1) + self._some(others, 9)
                grammar = Grammar.from_phrases(wanted).with_options(spotting=Spotting())
                yield number, grammar, [word for word in clip.words if word in wanted]

    def _stand_in(self, clip: Clip) -> Clip:
        """Another clip, most often a similar one, whose grammar this clip is then outside."""
        if len(clip.words) == 1 and self._rng.random() < _NEAR_MISS_SHARE:
            return Clip(clip.signal, (self._nearest_word(clip),), clip.source)
        others = self._some(self._spoken, 60)
        alike = [
            o
            for o in others
            if o.source == clip.source and abs(len(o.words) - len(clip.words)) <= 1
        ]
        others = alike + others if self._rng.random() < 0.6 else others
        return next((other for other in others if other.words != clip.words), others[0])

    def _nearest_word(self, clip: Clip) -> str:
        """A word that sounds much like the clip's, as "no" does like "go", and is not the same."""
        said = self._sounds[clip.words[0]].variants
        distances = {
            word: min(error_count(one, other) for one in said for other in variants)
            for word in self._some(self._vocabularies[clip.source], 400)
            if said
            and (variants := self._sounds[word].variants)
            and abs(len(variants[0]) - len(said[0])) <= 1
        }
        return min(
            filter(distances.get, distances),
            key=distances.__getitem__,
            default=self._phrase(clip.source, 1)[0],
        )

    def _menu(self, clip: Clip, outside: bool) -> Grammar:
        count = self._rng.choice(_RIVALS_OUTSIDE if outside else _RIVALS_INSIDE)
        rivals = [self._phrase(clip.source, len(clip.words)) for _ in range(count)]
        return _phrase_list({clip.words, *rivals})

    def _long_list(self, size: int) -> tuple[set[Words], Grammar]:
        short = sorted({clip.words for clip in self._spoken if len(clip.words) <= 4})
        phrases = set(self._some(short, min(size // 2, len(short) * 2 // 3)))
        for _ in range(size - len(phrases)):
            phrases.add(
                self._phrase(self._rng.choice(list(self._sentences)), self._rng.randint(1, 4))
            )
        return phrases, _phrase_list(phrases)

    def _loop(self, clip: Clip) -> Grammar:
        vocabulary = self._vocabularies[clip.source]
        if len(vocabulary) > _SMALL_VOCABULARY or self._rng.random() < 0.5:
            vocabulary = sorted(
                {*clip.words, *self._some(vocabulary, self._rng.choice([5, 25, 60]))}
            )
        counts = "1-" if self._rng.random() < 0.75 else str(len(clip.words))
        return Grammar.from_content(f"{self._header}$main = ({_any_of(vocabulary)})<{counts}>;")

    def _slots(self, clip: Clip) -> tuple[Grammar, dict[str, str]]:
        """Callers stray from the words between the slots, and the meaning is still right."""
        rng, parts, slots = self._rng, [], {}
        longer = [i for i, word in enumerate(clip.words) if len(word) >= 4] or [0]
        places = self._some(longer, rng.randint(1, 4))
        for place, word in enumerate(clip.words):
            rivals = [self._phrase(clip.source, 1)[0] for _ in range(rng.choice([2, 5, 10]))]
            if place in places:
                slots[f"s{place}"] = word
                tagged = (f'"{w}" {{out.s{place}="{w}"}}' for w in sorted({word, *rivals}))
                parts.append(f"({' | '.join(tagged)})<{rng.choice(['1', '0-1 /0.5/'])}>")
            elif rng.random() < 0.94:
                parts.append(f"({_any_of([word, *rivals[: rng.choice([0, 0, 2])]])})")
            elif rng.random() < 0.5:
                parts.append(f'"{min(rivals, key=len)}"')
        return Grammar.from_content(f"{self._header}$main = {' '.join(parts)};"), slots

    def _phrase(self, source: int, length: int) -> Words:
        sentence = self._rng.choice(self._sentences[source])
        start = self._rng.randint(0, max(len(sentence) - length, 0))
        return sentence[start : start + length]

    def _some(self, items: Sequence[T], count: int) -> list[T]:
        return self._rng.sample(items, min(count, len(items)))


def _phrase_list(phrases: set[Words]) -> Grammar:
    return Grammar.from_phrases(sorted(" ".join(phrase) for phrase in phrases))


def _any_of(words: Sequence[str]) -> str:
    return " | ".join(f'"{word}"' for word in dict.fromkeys(words))
