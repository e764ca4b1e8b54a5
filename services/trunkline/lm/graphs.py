"""The search graph for a request, made from cached parts."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from trunkline.application.definition import read_application
from trunkline.language.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar
from trunkline.language.lexicon.lexicon import UnspeakableTokenError
from trunkline.language.network import Network
from trunkline.language.tags import same_language
from trunkline.lm import class_filler, fillers
from trunkline.lm.free_speech import LanguageModel
from trunkline.lm.graph import Expansion, LinkedGraph, link, link_one
from trunkline.lm.phonetics import Phonetics
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarError, LanguageError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto.common_pb2 import ActiveGrammar, BundleRef
from trunkline_client._proto.grammar_pb2 import Spotting

_EXPANSION_CACHE_BYTES = 192 * 2**20
_LINK_CACHE_BYTES = 128 * 2**20
_RARE_WORD_LOG_PROB_PER_PHONE = -6.0
_UNKNOWN_WORD_LOG_PROB_PER_PHONE = -5.0
_ACOUSTIC_MODELS = 2
_CLASS_ORDERS = {Spotting.FILLER_CLASS_BIGRAMS: 2, Spotting.FILLER_CLASS_TRIGRAMS: 3}
_TOP = "top:"


class _Loaded(NamedTuple):
    language: str
    trained: LanguageModel
    graphs: Cache[Mapping[str, LinkedGraph]]
    """By state, for each of the last few acoustic models."""


def _load(bundle: Bundle) -> _Loaded:
    application = read_application(bundle)
    trained = LanguageModel.load(application.model)
    return _Loaded(application.language, trained, Cache(_ACOUSTIC_MODELS, lambda _: 1))


class Graphs:
    def __init__(self) -> None:
        self._expansions: Cache[Expansion] = Cache(_EXPANSION_CACHE_BYTES, lambda e: e.size_bytes)
        self._linked: Cache[LinkedGraph] = Cache(
            _LINK_CACHE_BYTES, lambda linked: sum(2 * part.size_bytes for part in linked.parts)
        )
        self._applications = BundleStore(_load)

    def for_grammars(
        self,
        active: Sequence[ActiveGrammar],
        bound: Sequence[BoundGrammar],
        phonetics: Phonetics,
        filler_log_prob: float,
    ) -> LinkedGraph:
        # A part is named by its grammar's position, since two may fill one slot differently.
        parts: dict[str, Expansion] = {}
        imports: dict[str, dict[str, tuple[str, int]]] = {}
        roots = []
        for number, (request, grammars) in enumerate(zip(active, bound, strict=True)):
            own = {name: self._expansion(g, phonetics) for name, g in grammars.imports.items()}
            own[""] = self._expansion(grammars.grammar, phonetics)
            if any(GARBAGE in part.imports for part in own.values()):
                own[GARBAGE] = self._filler(request.spotting, phonetics, filler_log_prob)
            targets = {name: (f"{number}{name}", 0) for name in own}
            if request.spotting.filler in _CLASS_ORDERS:
                own[_TOP] = self._class_filler(request.spotting, grammars, phonetics)
                rules = class_filler.rules_to_spot(grammars)
                targets |= {name: (str(number), rule) for name, rule in rules.items()}
            for name, part in own.items():
                parts[f"{number}{name}"], imports[f"{number}{name}"] = part, targets
            roots.append((f"{number}{_TOP if _TOP in own else ''}", request.log_prob))
        key = tuple(roots), tuple(parts.items())
        return self._linked.get(key, lambda: link(roots, parts, imports, phonetics.silence))

    def for_application(
        self, application: BundleRef, state: str, phonetics: Phonetics
    ) -> LinkedGraph:
        """Every state's graph is made at once, so that a change of state costs nothing."""
        language, trained, made = self._applications.get(application)
        if not same_language(language, phonetics.language.tag):
            raise LanguageError(
                f'{application.name}: its language is "{language}", and the acoustic model is for '
                f'"{phonetics.language.tag}". Correct app.yaml, or use a model for its language.'
            )
        if not phonetics.language.uses_cmudict:
            raise LanguageError(
                f"{application.name}: its language model holds English pronunciations, which this "
                "acoustic model does not use. Remove its model folder, and it listens with its "
                "slots' grammars."
            )

        def make() -> Mapping[str, LinkedGraph]:
            weights = trained.state_log_probs
            main = phonetics.expand(trained.network, other_log_probs=weights.values())
            unknown = fillers.filler(phonetics.phones, _UNKNOWN_WORD_LOG_PROB_PER_PHONE, {})
            parts = {
                "": dataclasses.replace(main, other_log_probs=()),
                GARBAGE: phonetics.expand(unknown, is_filler=True),
            }
            base = link([("", 0.0)], parts, {"": {GARBAGE: (GARBAGE, 0)}}, phonetics.silence)
            others = map(base.reweighted, main.other_log_probs)
            return {"": base} | dict(zip(weights, others, strict=False))

        graphs = made.get(phonetics, make)
        return graphs.get(state, graphs[""])

    def phone_loop(self, phonetics: Phonetics, log_prob: float) -> LinkedGraph:
        loop = self._filler(Spotting(), phonetics, log_prob)
        return self._linked.get(loop, lambda: link_one(loop, phonetics.silence))

    def common_words(self, phonetics: Phonetics) -> LinkedGraph:
        def make() -> LinkedGraph:
            words = phonetics.common_words
            network = fillers.filler(phonetics.phones, _RARE_WORD_LOG_PROB_PER_PHONE, words)
            return link_one(_expand_garbage(network, phonetics), phonetics.silence)

        return self._linked.get(phonetics, make)

    def _expansion(self, grammar: CompiledGrammar, phonetics: Phonetics) -> Expansion:
        if grammar.language and not same_language(grammar.language, phonetics.language.tag):
            raise LanguageError(
                f'{grammar.name}: its language is "{grammar.language}", and the acoustic model is '
                f'for "{phonetics.language.tag}". Correct the grammar, or use a model for its '
                "language."
            )
        return self._expansions.get(
            (grammar.serial, phonetics), lambda: expand_grammar(grammar, phonetics)
        )

    def _filler(self, spotting: Spotting, phonetics: Phonetics, tuned_log_prob: float) -> Expansion:
        phones = phonetics.phones
        is_tuned = spotting.filler != Spotting.FILLER_PHONE_LOOP
        log_prob = tuned_log_prob if is_tuned else -math.log(len(phones))

        if spotting.filler in _CLASS_ORDERS:
            spotting = Spotting()

        def make() -> Expansion:
            weighted = spotting.filler != Spotting.FILLER_GARBAGE_LEXICON
            words = fillers.garbage_words(spotting.garbage, weighted)
            return _expand_garbage(fillers.filler(phones, log_prob, words), phonetics)

        return self._expansions.get((spotting.SerializeToString(), phonetics, log_prob), make)

    def _class_filler(
        self, spotting: Spotting, bound: BoundGrammar, phonetics: Phonetics
    ) -> Expansion:
        order = _CLASS_ORDERS[spotting.filler]
        serials = tuple(each.serial for each in (bound.grammar, *bound.imports.values()))
        return self._expansions.get(
            (spotting.SerializeToString(), phonetics, serials),
            lambda: _expand_garbage(
                class_filler.class_ngram(bound, spotting.garbage, order), phonetics
            ),
        )


def _expand_garbage(network: Network, phonetics: Phonetics) -> Expansion:
    try:
        return phonetics.expand(network, is_filler=True)
    except UnspeakableTokenError as error:
        raise GrammarError(f"In the garbage text, {error}. Remove it.") from None


def expand_grammar(grammar: CompiledGrammar, phonetics: Phonetics) -> Expansion:
    try:
        return phonetics.expand(grammar.network)
    except UnspeakableTokenError as error:
        raise GrammarError(f"{grammar.place(error.token)}: {error}. {error.REMEDY}") from None
    except GrammarError as error:
        raise GrammarError(f"{grammar.name}: {error}") from None
