"""The search graph for a request, made from cached parts."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from trunkline.application.definition import read_application
from trunkline.bundle import Bundle
from trunkline.cache import Cache
from trunkline.errors import GrammarError, LanguageError
from trunkline.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar
from trunkline.language import same_language
from trunkline.lexicon.lexicon import UnspeakableTokenError
from trunkline.lm import class_filler, fillers
from trunkline.lm.free_speech import LanguageModel
from trunkline.lm.graph import Expansion, LinkedGraph, expand, link, link_one
from trunkline.network import Network
from trunkline.rpc.bundles import BundleStore
from trunkline.rpc.proto.common_pb2 import ActiveGrammar, BundleRef, ModelInfo
from trunkline_client._proto.grammar_pb2 import Spotting

_EXPANSION_CACHE_BYTES = 192 * 2**20
_LINK_CACHE_BYTES = 128 * 2**20
_RARE_WORD_LOG_PROB_PER_PHONE = -6.0
_UNKNOWN_WORD_LOG_PROB_PER_PHONE = -5.0
_PHONE_SETS = 2
_CLASS_ORDERS = {Spotting.FILLER_CLASS_BIGRAMS: 2, Spotting.FILLER_CLASS_TRIGRAMS: 3}
_TOP = "top:"


class _Loaded(NamedTuple):
    language: str
    trained: LanguageModel
    graphs: Cache[Mapping[str, LinkedGraph]]
    """By state, for each of the last few sets of phones."""


def _load(bundle: Bundle) -> _Loaded:
    application = read_application(bundle)
    trained = LanguageModel.load(application.model)
    return _Loaded(application.language, trained, Cache(_PHONE_SETS, lambda _: 1))


class Graphs:
    def __init__(self) -> None:
        self._expansions: Cache[Expansion] = Cache(_EXPANSION_CACHE_BYTES, lambda e: e.size_bytes)
        self._linked: Cache[LinkedGraph] = Cache(
            _LINK_CACHE_BYTES, lambda linked: sum(2 * part.size_bytes for part in linked.parts)
        )
        self._applications = BundleStore(_load)

    def for_grammars(
        self, active: Sequence[ActiveGrammar], bound: Sequence[BoundGrammar], model: ModelInfo
    ) -> LinkedGraph:
        # A part is named by its grammar's position, since two may fill one slot differently.
        parts: dict[str, Expansion] = {}
        imports: dict[str, dict[str, tuple[str, int]]] = {}
        roots = []
        for number, (request, grammars) in enumerate(zip(active, bound, strict=True)):
            own = {name: self._expansion(g, model) for name, g in grammars.imports.items()}
            own[""] = self._expansion(grammars.grammar, model)
            if any(GARBAGE in part.imports for part in own.values()):
                own[GARBAGE] = self._filler(request.spotting, model)
            targets = {name: (f"{number}{name}", 0) for name in own}
            if request.spotting.filler in _CLASS_ORDERS:
                own[_TOP] = self._class_filler(request.spotting, grammars, model)
                rules = class_filler.rules_to_spot(grammars)
                targets |= {name: (str(number), rule) for name, rule in rules.items()}
            for name, part in own.items():
                parts[f"{number}{name}"], imports[f"{number}{name}"] = part, targets
            roots.append((f"{number}{_TOP if _TOP in own else ''}", request.log_prob))
        key = tuple(roots), tuple(parts.items())
        return self._linked.get(key, lambda: link(roots, parts, imports, len(model.phones)))

    def for_application(self, application: BundleRef, state: str, model: ModelInfo) -> LinkedGraph:
        """Every state's graph is made at once, so that a change of state costs nothing."""
        language, trained, made = self._applications.get(application)
        if not same_language(language, model.language):
            raise LanguageError(
                f'{application.name}: its language is "{language}", and the acoustic model is for '
                f'"{model.language}". Correct app.yaml, or use a model for its language.'
            )

        def make() -> Mapping[str, LinkedGraph]:
            weights = trained.state_log_probs
            main = expand(trained.network, model.phones, other_log_probs=weights.values())
            unknown = fillers.filler(model.phones, _UNKNOWN_WORD_LOG_PROB_PER_PHONE, {})
            parts = {
                "": dataclasses.replace(main, other_log_probs=()),
                GARBAGE: expand(unknown, model.phones, is_filler=True),
            }
            base = link([("", 0.0)], parts, {"": {GARBAGE: (GARBAGE, 0)}}, len(model.phones))
            others = map(base.reweighted, main.other_log_probs)
            return {"": base} | dict(zip(weights, others, strict=False))

        graphs = made.get(tuple(model.phones), make)
        return graphs.get(state, graphs[""])

    def phone_loop(self, model: ModelInfo) -> LinkedGraph:
        loop = self._filler(Spotting(), model)
        return self._linked.get(loop, lambda: link_one(loop, len(model.phones)))

    def common_words(self, model: ModelInfo) -> LinkedGraph:
        phones = tuple(model.phones)

        def make() -> LinkedGraph:
            rows = (line.rpartition(" ") for line in model.common_words.splitlines())
            words = {word: float(log_prob) for word, _, log_prob in rows}
            network = fillers.filler(phones, _RARE_WORD_LOG_PROB_PER_PHONE, words)
            return link_one(expand(network, phones, is_filler=True), len(phones))

        return self._linked.get((model.common_words, phones), make)

    def _expansion(self, grammar: CompiledGrammar, model: ModelInfo) -> Expansion:
        if grammar.language and not same_language(grammar.language, model.language):
            raise LanguageError(
                f'{grammar.name}: its language is "{grammar.language}", and the acoustic model is '
                f'for "{model.language}". Correct the grammar, or use a model for its language.'
            )
        phones = tuple(model.phones)
        return self._expansions.get(
            (grammar.serial, phones), lambda: expand_grammar(grammar, phones)
        )

    def _filler(self, spotting: Spotting, model: ModelInfo) -> Expansion:
        phones = tuple(model.phones)
        is_tuned = spotting.filler != Spotting.FILLER_PHONE_LOOP
        log_prob = model.filler_log_prob if is_tuned else -math.log(len(phones))

        if spotting.filler in _CLASS_ORDERS:
            spotting = Spotting()

        def make() -> Expansion:
            weighted = spotting.filler != Spotting.FILLER_GARBAGE_LEXICON
            words = fillers.garbage_words(spotting.garbage, weighted)
            return _expand_garbage(fillers.filler(phones, log_prob, words), phones)

        return self._expansions.get((spotting.SerializeToString(), phones, log_prob), make)

    def _class_filler(self, spotting: Spotting, bound: BoundGrammar, model: ModelInfo) -> Expansion:
        phones, order = tuple(model.phones), _CLASS_ORDERS[spotting.filler]
        serials = tuple(each.serial for each in (bound.grammar, *bound.imports.values()))
        return self._expansions.get(
            (spotting.SerializeToString(), phones, serials),
            lambda: _expand_garbage(
                class_filler.class_ngram(bound, spotting.garbage, order), phones
            ),
        )


def _expand_garbage(network: Network, phones: Sequence[str]) -> Expansion:
    try:
        return expand(network, phones, is_filler=True)
    except UnspeakableTokenError as error:
        raise GrammarError(f"In the garbage text, {error}. Remove it.") from None


def expand_grammar(grammar: CompiledGrammar, phones: Sequence[str]) -> Expansion:
    try:
        return expand(grammar.network, phones)
    except UnspeakableTokenError as error:
        raise GrammarError(f"{grammar.place(error.token)}: {error}. {error.REMEDY}") from None
    except GrammarError as error:
        raise GrammarError(f"{grammar.name}: {error}") from None
