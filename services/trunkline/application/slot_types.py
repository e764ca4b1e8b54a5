"""The types of an application's slots, loaded from its lists and grammars."""

from trunkline.application.definition import Application, is_list
from trunkline.language.grammar.builtin import localized
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.compiler import compile_grammar
from trunkline.language.grammar.spellings import phrase_readings
from trunkline.language.grammar.store import source_of
from trunkline.language.understanding.slot_types import (
    GrammarType,
    Listed,
    ListType,
    SlotType,
    builtin_type,
    slot_types,
)


def slot_type(application: Application, name: str) -> SlotType:
    """`name` is one of a slot's types, or any other list or grammar in the folder."""
    if is_builtin(name):
        return builtin_type(localized(name, application.language))
    return slot_types.get((application.bundle.hash, name), lambda: _load(application, name))


def _load(application: Application, name: str) -> SlotType:
    if not is_list(name):
        return GrammarType(
            compile_grammar(source_of(application.grammar(name), application.language))
        )
    return ListType(
        [
            Listed(
                words,
                phrase.text if phrase.value is None else phrase.value,
                phrase.weight,
                is_name=not phrase.text.islower(),
            )
            for phrase in application.phrases(name)
            if phrase.weight > 0
            for words in phrase_readings(phrase.text)
        ]
    )
