"""How an application's examples use words and slots.

It is read from the TINA grammar's counts of neighbours, which every trained application has.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping

from trunkline.application.flow import COMMANDS
from trunkline.language.understanding import tina
from trunkline.language.understanding.sentences import DENIED, OTHER
from trunkline.language.understanding.tina_rules import EDGE, Pairs, is_word, symbol
from trunkline.language.understanding.word_classes import DETERMINERS, FUNCTION_WORDS
from trunkline.runtime.files.bundle import Bundle

INFORM, YES, NO = ANSWERS = ("inform", "yes", "no")
_SLOT = symbol("slot:")
_CUE_SHARE = 0.6
_USUAL_ONE_IN = 300
_WELL_TAUGHT = 600
"""Sentences with a slot, from which the parser knows its contexts better than any rule does."""


def stem(word: str) -> str:
    for ending in ("ing", "ed", "s", "e"):
        if word.endswith(ending) and len(word) - len(ending) > 2:
            return word[: -len(ending)][:5]
    return word[:5]


def is_request(intent: str) -> bool:
    """One of the application's own intents."""
    return intent not in (*ANSWERS, *COMMANDS, OTHER)


def is_task(intent: str) -> bool:
    """One that can be asked for beside another, or taken back."""
    return is_request(intent) or intent == "agent"


class Usage:
    def __init__(self, tables: Mapping[str, Pairs]) -> None:
        """`tables` has each intent's pairs of neighbours."""
        self._tables = tables
        self._least = {
            intent: sum(table.get(EDGE, {}).values()) / _USUAL_ONE_IN
            for intent, table in tables.items()
        }
        self._topics = {intent: self._topics_of(intent) for intent in tables}
        self._slots: dict[str, Counter[str]] = {intent: Counter() for intent in tables}
        before: defaultdict[str, Counter[str]] = defaultdict(Counter)
        after: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for intent, table in tables.items():
            for context, row in table.items():
                for child, count in row.items():
                    if child.startswith(_SLOT):
                        before[context][child.removeprefix(_SLOT)] += count
                        self._slots[intent][child.removeprefix(_SLOT)] += count
                    if context.startswith(_SLOT):
                        after[child][context.removeprefix(_SLOT).removeprefix(DENIED)] += count
        self.leads, self.trails = _cues(before), _cues(after)
        """For a word that mostly comes just before one label, or just after one slot: which."""
        self._after = dict(after)
        self.counts = counts = sum(self._slots.values(), Counter[str]())
        self.well_taught = {slot for slot, count in counts.items() if count >= _WELL_TAUGHT}
        self.plain_words = frozenset(
            word
            for intent, table in tables.items()
            if is_request(intent)
            for word in table
            if self.says(intent, word)
        )
        """Those that requests have outside any value."""
        self.first_words = frozenset(
            word
            for intent, table in tables.items()
            if is_request(intent)
            for word in table.get(EDGE, ())
        )

    @classmethod
    def load(cls, model: Bundle) -> "Usage":
        """`Tina.load` is what checks the file."""
        pairs = model.json(tina.FILE, tina.VERSION)["pairs"]
        named = ((name.partition(":"), table) for name, table in pairs.items())
        return cls({intent: table for (kind, _, intent), table in named if kind == "intent"})

    def has_slot(self, intent: str, slot: str) -> bool:
        return slot in self._slots.get(intent, ())

    def says(self, intent: str, word: str, following: str = "") -> bool:
        """Whether the intent's examples have the word, or the pair, more than by accident."""
        row = self._tables.get(intent, {}).get(word, {})
        count = row.get(following, 0) if following else sum(row.values())
        return count > 0 and count >= self._least[intent]

    def opens(self, intent: str, word: str) -> bool:
        return self.says(intent, EDGE, word)

    def puts_before(self, intent: str, word: str, label: str) -> bool:
        """An empty word is the sentence's start."""
        return _SLOT + label in self._tables.get(intent, {}).get(word, ())

    def is_topic(self, intent: str, word: str) -> bool:
        return word not in FUNCTION_WORDS and stem(word) in self._topics.get(intent, ())

    def follows(self, word: str, slot: str) -> bool:
        return slot in self._after.get(word, ())

    def _topics_of(self, intent: str) -> frozenset[str]:
        words = [word for word in self._tables[intent] if is_word(word) and self.says(intent, word)]
        return frozenset(stem(w) for w in (*words, *intent.split("_")) if w not in FUNCTION_WORDS)


def _cues(neighbours: Mapping[str, Counter[str]]) -> dict[str, str]:
    return {
        word: label
        for word, labels in neighbours.items()
        if is_word(word) and word not in DETERMINERS and word != "and"
        for label, count in labels.most_common(1)
        if count >= _CUE_SHARE * labels.total()
    }
