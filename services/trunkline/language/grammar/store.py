"""Grammars by content hash: what the gateway sends, and what `lm` and `rerank` keep."""

from collections.abc import Sequence

from trunkline.language.grammar.compiled import (
    GARBAGE,
    SLOT_PREFIX,
    BoundGrammar,
    CompiledGrammar,
    is_builtin,
)
from trunkline.language.grammar.compiler import Source, compile_grammar
from trunkline.language.grammar.phrase_list import Phrase, check_count
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarError, UnknownHashError, shown
from trunkline.runtime.rpc.proto.common_pb2 import ActiveGrammar, GrammarRef
from trunkline_client._proto.grammar_pb2 import Grammar

CACHE_BYTES = 256 * 2**20


class GrammarStore:
    def __init__(self) -> None:
        self._cache: Cache[CompiledGrammar] = Cache(CACHE_BYTES, lambda g: g.size_bytes)

    def bind(self, active: ActiveGrammar) -> BoundGrammar:
        """Compile what is new, and find what each import stands for."""
        main = self._compiled(active.grammar)
        filled = {
            SLOT_PREFIX + name: self._compiled(ref)
            for name, ref in sorted(active.slots.items())
            if SLOT_PREFIX + name in main.network.imports
        }
        imports = dict(filled)
        for grammar in (main, *filled.values()):
            for name in grammar.network.imports:
                if is_builtin(name):
                    imports[name] = self._builtin(name)
                elif name != GARBAGE and grammar is not main:
                    raise GrammarError(
                        f"{grammar.place(name)}: what fills a slot cannot have slots."
                    )
                elif name != GARBAGE and name not in filled:
                    raise GrammarError(
                        f"{grammar.place(name)}: nothing fills {shown(name)}. Send a list for it "
                        "with the request."
                    )
        return BoundGrammar(main, imports)

    def bind_all(self, grammars: Sequence[ActiveGrammar]) -> list[BoundGrammar]:
        bound = [self.bind(active) for active in grammars]
        networks = [each.grammar.network for each in bound]
        if bound and not any(network.words or network.imports for network in networks):
            raise GrammarError(
                f"{bound[0].grammar.name}:1: is empty, so nothing can match. Add a phrase."
            )
        return bound

    def _builtin(self, uri: str) -> CompiledGrammar:
        return self._cache.get(uri, lambda: compile_grammar(Source(uri, builtin=uri)))

    def _compiled(self, ref: GrammarRef) -> CompiledGrammar:
        if ref.HasField("source"):
            return self._cache.get(
                ref.hash, lambda: compile_grammar(source_of(ref.source, ref.language))
            )
        if found := self._cache.find(ref.hash):
            return found
        raise UnknownHashError(f"The grammar {ref.hash} is not held here.")


def source_of(grammar: Grammar, language: str = "") -> Source:
    phrases = None
    if grammar.HasField("phrases"):
        check_count(len(grammar.phrases.phrases), grammar.name)
        phrases = [
            Phrase(
                phrase.text,
                phrase.value if phrase.HasField("value") else None,
                phrase.weight if phrase.HasField("weight") else 1.0,
                number,
            )
            for number, phrase in enumerate(grammar.phrases.phrases, 1)
        ]
        for phrase in phrases:
            if not 0 <= phrase.weight < 1e15:
                raise GrammarError(
                    f"{grammar.name}:{phrase.line}: the weight must be a positive number."
                )
    return Source(
        grammar.name,
        grammar.content,
        grammar.builtin,
        phrases,
        dict(grammar.files),
        list(grammar.rules),
        grammar.HasField("spotting"),
        language,
        is_alone=not grammar.HasField("spotting"),
    )
