"""The search graph for a request, made from cached parts."""

import math
from collections.abc import Sequence

from trunkline.cache import Cache
from trunkline.errors import GrammarError, LanguageError
from trunkline.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar
from trunkline.language import same_language
from trunkline.lexicon.lexicon import UnspeakableTokenError
from trunkline.lm import fillers
from trunkline.lm.graph import Expansion, LinkedGraph, expand, link, link_one
from trunkline.rpc.proto.common_pb2 import ActiveGrammar, ModelInfo
from trunkline_client._proto.grammar_pb2 import Spotting

_EXPANSION_CACHE_BYTES = 192 * 2**20
_LINK_CACHE_BYTES = 128 * 2**20
_RARE_WORD_LOG_PROB_PER_PHONE = -6.0


class Graphs:
    def __init__(self) -> None:
        self._expansions: Cache[Expansion] = Cache(_EXPANSION_CACHE_BYTES, lambda e: e.size_bytes)
        self._linked: Cache[LinkedGraph] = Cache(
            _LINK_CACHE_BYTES, lambda linked: sum(2 * part.size_bytes for part in linked.parts)
        )

    def for_grammars(
        self, active: Sequence[ActiveGrammar], bound: Sequence[BoundGrammar], model: ModelInfo
    ) -> LinkedGraph:
        # A part is named by its grammar's position, since two may fill one slot differently.
        parts: dict[str, Expansion] = {}
        imports: dict[str, dict[str, str]] = {}
        for number, (request, grammars) in enumerate(zip(active, bound, strict=True)):
            own = {name: self._expansion(g, model) for name, g in grammars.imports.items()}
            own[""] = self._expansion(grammars.grammar, model)
            if any(GARBAGE in part.imports for part in own.values()):
                own[GARBAGE] = self._filler(request.spotting, model)
            for name, part in own.items():
                parts[f"{number}{name}"] = part
                imports[f"{number}{name}"] = {
                    wanted: f"{number}{wanted}" for wanted in part.imports
                }
        roots = tuple((str(number), request.log_prob) for number, request in enumerate(active))
        key = roots, tuple(parts.items())
        return self._linked.get(key, lambda: link(roots, parts, imports, len(model.phones)))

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

        def make() -> Expansion:
            weighted = spotting.filler != Spotting.FILLER_GARBAGE_LEXICON
            network = fillers.filler(
                phones, log_prob, fillers.garbage_words(spotting.garbage, weighted)
            )
            try:
                return expand(network, phones, is_filler=True)
            except UnspeakableTokenError as error:
                raise GrammarError(f"In the garbage text, {error}. Remove it.") from None

        return self._expansions.get((spotting.SerializeToString(), phones, log_prob), make)


def expand_grammar(grammar: CompiledGrammar, phones: Sequence[str]) -> Expansion:
    try:
        return expand(grammar.network, phones)
    except UnspeakableTokenError as error:
        raise GrammarError(f"{grammar.place(error.token)}: {error}. {error.REMEDY}") from None
    except GrammarError as error:
        raise GrammarError(f"{grammar.name}: {error}") from None
