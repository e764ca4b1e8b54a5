"""Trains an application's shallow parser."""

from collections.abc import Iterable, Sequence

from trunkline.application.definition import Application
from trunkline.application.slot_types import slot_type
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.understanding.intents.pooling import Kind
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.lexicon import Words
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.language.understanding.slot_types import ListType, SlotType
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, shape
from trunkline.training.examples.drawing import samples
from trunkline.training.parser.recipe import train_shallow_parser

_MOST_LISTED_SENTENCES = 300
# Callers ask for an agent in as many ways as they make any other request.
_KINDS = {
    "inform": (Kind.VALUE, Kind.VALUE),
    **dict.fromkeys(("yes", "no"), (Kind.COMMAND, Kind.VALUE)),
    **dict.fromkeys(("help", "repeat", "back", "restart", "goodbye"), (Kind.COMMAND, Kind.COMMAND)),
}


def train_parser(
    application: Application,
    sentences: Sequence[Sentence],
    encoder: SentenceEncoder | None = None,
    *,
    with_slots: bool = True,
) -> ShallowParser:
    """The application's lists become features, so values that no example has are found too."""
    types = (name for slot in application.slots.values() for name in slot.types)
    lists = {
        name: _phrases(slot_type(application, name))
        for name in dict.fromkeys([*types, *application.classes])
        if not is_builtin(name)
    }
    return train_shallow_parser(
        sentences, lists, application.states, encoder, _KINDS, with_slots=with_slots
    )


def _phrases(kind: SlotType) -> Iterable[Words]:
    """A small grammar is as good as a list. Of a large one, the words are listed."""
    if isinstance(kind, ListType):
        return [phrase.words for phrase in kind.phrases]
    found = samples(kind, 2 * _MOST_LISTED_SENTENCES)
    if len(found) <= _MOST_LISTED_SENTENCES:
        return found
    words = {word for sample in found for word in sample} - FUNCTION_WORDS
    return [(word,) for word in words if not shape(word)]
