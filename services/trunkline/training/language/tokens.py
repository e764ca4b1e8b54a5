"""Labelled sentences as the tokens of an n-gram: words, classes, number roles and grammars."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from trunkline.application.definition import Application, is_list
from trunkline.application.slot_types import slot_type
from trunkline.language.understanding.sentences import DENIED, Sentence
from trunkline.language.understanding.slot_types import GrammarType
from trunkline.training.language import calendar
from trunkline.training.language.classes import WordClass, Words, read_class
from trunkline.training.language.embedded import EmbeddedGrammar

_MAX_MEMBER_WORDS = 12


class View(NamedTuple):
    """What stands for a slot's words. Each view gives one of the models that are mixed."""

    classes: bool = True
    compounds: bool = False
    grammars: bool = False
    numbers: bool = False


class Tokenizer:
    """It counts what it replaces, for the weights within classes and grammars."""

    def __init__(self, application: Application) -> None:
        self._application = application
        types = dict.fromkeys(name for slot in application.slots.values() for name in slot.types)
        paths = (*filter(is_list, types), *application.classes, *application.compound_classes)
        self.lists = {path: read_class(application, path) for path in paths}
        self.grammars = {
            name: EmbeddedGrammar(kind.bound)
            for name in types
            if not is_list(name) and isinstance(kind := slot_type(application, name), GrammarType)
        }
        self._names, self._roles = calendar.name_classes(), calendar.NumberRoles()

    @property
    def classes(self) -> list[WordClass]:
        return [*self.lists.values(), *self._names, *self._roles.classes]

    def list_classes(self, paths: Iterable[str], with_compounds: bool) -> list[WordClass]:
        compounds = self._application.compound_classes
        return [self.lists[path] for path in paths if with_compounds or path not in compounds]

    def tokens(self, sentence: Sentence, view: View) -> list[str]:
        tokens: list[str] = []
        at = 0
        for label, start, end in sentence.spans if view.classes else ():
            slot = self._application.slots[label.removeprefix(DENIED)]
            tokens += sentence.words[at:start]
            tokens += self._span(sentence.words[start:end], slot.types, view)
            at = end
        return [*tokens, *sentence.words[at:]]

    def _span(self, words: Words, types: Sequence[str], view: View) -> list[str]:
        grammars = [self.grammars[name] for name in types if name in self.grammars]
        for grammar in grammars if view.grammars else ():
            if grammar.accepts(words):
                grammar.count(words)
                return [grammar.token]
        paths = [name for name in types if name in self.lists]
        paths += self._application.classes if paths else ()
        classes = self.list_classes(paths, view.compounds)
        kinds = [k for k in (calendar.DATE, calendar.TIME) if any(g.uses(k) for g in grammars)]
        classes += self._names if calendar.DATE in kinds else ()
        tokens: list[str] = []
        while words:
            roles = self._roles.allowed(kinds[0], tokens, words) if kinds and view.numbers else []
            token, length = _longest_member(words, classes + roles)
            tokens.append(token)
            words = words[length:]
        return tokens


def _longest_member(words: Words, classes: Sequence[WordClass]) -> tuple[str, int]:
    for length in range(min(len(words), _MAX_MEMBER_WORDS), 0, -1):
        for word_class in classes:
            if words[:length] in word_class.listed:
                word_class.counts[words[:length]] += 1
                return word_class.token, length
    return words[0], 1
