"""From labelled sentences to one network, with weights for each dialog state.

Each method adds a view of the corpus. The views' trigrams are mixed with equal weights, as Erdogan
found best, and each state's own trigram is then mixed with that (section 5.3). The weights are also
scaled by history, or a view would waste its share after each token that it lacks.
"""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from trunkline.application.definition import Application
from trunkline.language import network as nets
from trunkline.language.grammar.compiled import GARBAGE
from trunkline.language.grammar.limits import MAX_NGRAMS
from trunkline.language.grammar.ngram_network import NgramRule
from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import Phones, cmu_dictionary
from trunkline.language.lexicon.lexicon import UnspeakableTokenError, pronounce
from trunkline.language.ngram.arpa import read_arpa
from trunkline.language.ngram.estimation import train
from trunkline.language.ngram.mixing import mix
from trunkline.language.ngram.model import UNKNOWN, NgramModel
from trunkline.language.understanding.sentences import Sentence
from trunkline.lm.free_speech import LanguageModel
from trunkline.runtime.errors import InputError
from trunkline.training.language import phrases
from trunkline.training.language.classes import add_class
from trunkline.training.language.embedded import add_words
from trunkline.training.language.tokens import Tokenizer, View

ORDER = 3
_STATE_SHARE = 0.5
_MIN_STATE_SENTENCES = 5
_UNKNOWN_LOG_PROB = math.log(0.01)


@dataclass(frozen=True)
class Methods:
    """Benchmarks turn them on one after another."""

    classes: bool = True
    weights: bool = True
    compounds: bool = True
    states: bool = True
    grammars: bool = True
    numbers: bool = True


def train_language_model(
    application: Application, sentences: Sequence[Sentence], methods: Methods | None = None
) -> LanguageModel:
    methods, tokenizer = methods or Methods(), Tokenizer(application)
    views = _views(tokenizer, sentences, methods)
    base = _base_model(application, views, _vocabulary(tokenizer, methods))
    builder = nets.NetworkBuilder()
    builder.import_label(GARBAGE)
    root, known = builder.rule(), set(base.words)
    sounds: dict[str, list[Phones]] = {}
    rules = {
        each.token: add_class(builder, each.probabilities(methods.weights))
        for each in tokenizer.classes
        if each.token in known
    }
    rules |= {
        g.token: g.add_to(builder, sounds) for g in tokenizer.grammars.values() if g.token in known
    }
    ngram = NgramRule(builder, root, base, _Emitter(builder, rules))
    builder.arc(ngram.no_history, ngram.no_history, nets.IMPORT, 0, _UNKNOWN_LOG_PROB)
    network, placing = builder.build(), builder.placing()
    capitals = {word for each in tokenizer.classes for word in each.capitals}
    found = _pronunciations(network.words, capitals, sounds, application)
    weights = {
        state: ngram.reweighted(network, placing, model).astype(np.float32)
        for state, model in (_state_models(base, sentences, views) if methods.states else ())
    }
    return LanguageModel(dataclasses.replace(network, pronunciations=found), weights)


def _views(
    tokenizer: Tokenizer, sentences: Sequence[Sentence], methods: Methods
) -> list[list[phrases.Tokens]]:
    def seen_as(view: View) -> list[phrases.Tokens]:
        return [tokenizer.tokens(sentence, view) for sentence in sentences]

    plain = View(methods.classes, numbers=methods.numbers)
    views = [seen_as(plain)]
    if methods.compounds:
        compound = seen_as(plain._replace(compounds=True))
        views.append(phrases.with_phrases(compound, lambda token: token[0].isalpha()))
    if methods.grammars and tokenizer.grammars:
        views.append(seen_as(plain._replace(compounds=methods.compounds, grammars=True)))
    return views


def _vocabulary(tokenizer: Tokenizer, methods: Methods) -> list[str]:
    """Every value can be heard, whether or not an example has one of its kind."""
    lists = tokenizer.list_classes(tokenizer.lists, methods.compounds)
    if not methods.classes:
        return sorted({word for each in lists for words in each.listed for word in words})
    tokens = [each.token for each in lists if each.listed]
    return tokens + [grammar.token for grammar in tokenizer.grammars.values() if methods.grammars]


def _base_model(
    application: Application, views: Sequence[list[phrases.Tokens]], vocabulary: Collection[str]
) -> NgramModel:
    bundle = application.bundle
    given = [read_arpa(bundle.data(p), bundle.place(p)) for p, _ in application.mixed_models]
    shares = [weight for _, weight in application.mixed_models]
    if sum(shares) > 0.95:
        raise InputError(
            f"{bundle.place('app.yaml')}: the weights under mix add up to {sum(shares):g}. "
            "Keep them to 0.95 or less, so that the examples have a share."
        )
    own = [train(view, ORDER, vocabulary=vocabulary) for view in views]
    weights = [(1 - sum(shares)) / len(own)] * len(own) + shares
    model = mix([*own, *given], weights, by_history=True)
    if sum(len(model.ngrams(n)[0]) for n in range(1, model.order + 1)) > MAX_NGRAMS:
        raise InputError(
            f"{bundle.name}: its language model has more than the limit of {MAX_NGRAMS:,} "
            "n-grams. Use fewer examples, or prune the models that it mixes in."
        )
    return model


def _state_models(
    base: NgramModel, sentences: Sequence[Sentence], views: Sequence[list[phrases.Tokens]]
) -> Iterable[tuple[str, NgramModel]]:
    """A state's n-grams are all among the base model's, so mixing adds none."""
    for state in sorted({sentence.state for sentence in sentences} - {""}):
        chosen = [number for number, sentence in enumerate(sentences) if sentence.state == state]
        if len(chosen) >= _MIN_STATE_SENTENCES:
            own = [train([view[number] for number in chosen], ORDER) for view in views]
            shares = [_STATE_SHARE / len(own)] * len(own)
            yield state, mix([base, *own], [1 - _STATE_SHARE, *shares], by_history=True)


class _Emitter:
    """A phrase is spelled out as its words, so that no token ever reaches a result."""

    def __init__(self, builder: nets.NetworkBuilder, rules: Mapping[str, int]) -> None:
        self._builder, self._rules = builder, rules
        self._tails: dict[tuple[str, int], int] = {}
        self._speakable: dict[str, bool] = {}

    def __call__(self, source: int, target: int, token: str, log_prob: float) -> None:
        builder = self._builder
        if token in self._rules:
            builder.arc(source, target, nets.CALL, self._rules[token], log_prob)
            return
        if token not in self._speakable:
            self._speakable[token] = all(map(_can_be_said, token.split(phrases.JOINER)))
        if not self._speakable[token]:
            return
        first, *rest = token.lower().split(phrases.JOINER)
        is_new = rest and (token, target) not in self._tails
        if is_new:
            self._tails[token, target] = builder.state()
        builder.word(source, self._tails.get((token, target), target), first, log_prob)
        if is_new:
            add_words(builder, self._tails[token, target], target, rest, 0.0)


def _can_be_said(word: str) -> bool:
    try:
        return word != UNKNOWN and any(spoken.readings(word, cmu_dictionary()))
    except spoken.UnspeakableError:
        return False


def _pronunciations(
    words: Sequence[str],
    capitals: Collection[str],
    given: Mapping[str, list[Phones]],
    application: Application,
) -> dict[str, list[Phones]]:
    try:
        found = pronounce([*(word for word in words if word not in given), *capitals])
    except UnspeakableTokenError as error:
        raise InputError(
            f"{application.bundle.name}: in a list or a grammar, {error}. {error.REMEDY}"
        ) from None
    sounds = {}
    for word in words:
        variants = given[word] if word in given else list(found[word].variants)
        if word.upper() in capitals:
            variants = [*found[word.upper()].variants, *variants]
        sounds[word] = list(dict.fromkeys(variants))
    return sounds
