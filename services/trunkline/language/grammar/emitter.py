"""Turns one rule's expansion into arcs."""

import math
import unicodedata
from collections.abc import Callable

from trunkline.language import network as nets
from trunkline.language.grammar import document as doc
from trunkline.language.grammar import limits
from trunkline.language.grammar.compiled import GARBAGE, RuleInfo, TagInfo
from trunkline.language.grammar.tags import is_script
from trunkline.language.keys import KEYS
from trunkline.language.lexicon.spoken import is_letter
from trunkline.runtime.errors import GrammarError, shown

_KEY_NAMES = {"star": "*", "pound": "#"}
_LEAST_PROBABILITY = 1e-9

Resolver = Callable[[doc.Document, doc.Reference], tuple[int, int] | None]
"""Gives the kind and label of the arc for a reference, or None after reporting why it cannot."""


class Emitter:
    """No method adds an arc into `source` or out of `target`, so siblings can share both."""

    def __init__(self, resolve: Resolver) -> None:
        self.builder = nets.NetworkBuilder()
        self.rules: list[RuleInfo | None] = []
        self.tags: list[TagInfo] = []
        self.places: dict[str, tuple[str, int]] = {}
        self.scripts: dict[str, tuple[doc.Document, int]] = {}
        self._resolve = resolve
        self._copies = 0
        self._letters: set[int] = set()
        self._articles: set[str] = set()
        self._document: doc.Document

    def new_rule(self, info: RuleInfo | None) -> int:
        self.rules.append(info)
        return self.builder.rule()

    def fill(self, rule: int, body: doc.Expansion, document: doc.Document) -> None:
        self._document = document
        self._emit(body, *self.builder.rules[rule], 0.0)

    def only_a_letter(self, word: str) -> bool:
        """Whether "a" is never the article: it stood only among letters, or is their capital."""
        spells = word == "A" and "B" in self.places and any(w.islower() for w in self.places)
        return spells or word not in self._articles

    def _emit(self, node: doc.Expansion, source: int, target: int, log_prob: float) -> None:
        builder = self.builder
        match node:
            case doc.Token():
                self._token(node, source, target, log_prob)
            case doc.Tag():
                builder.arc(source, target, nets.TAG, self._tag(node), log_prob)
            case doc.Series():
                self._note_letters(node.items)
                self._series(node.items, source, target, log_prob)
            case doc.Choice():
                self._choice(node, source, target, log_prob)
            case doc.Repeat():
                self._repeat(node, source, target, log_prob)
            case doc.Garbage():
                builder.arc(source, target, log_prob=log_prob)
                builder.arc(source, target, nets.IMPORT, builder.import_label(GARBAGE), log_prob)
            case doc.Reference():
                if arc := self._resolve(self._document, node):
                    builder.arc(source, target, *arc, log_prob)

    def _series(
        self, items: list[doc.Expansion], source: int, target: int, log_prob: float
    ) -> None:
        for item in items[:-1]:
            self._emit(item, source, source := self.builder.state(), log_prob)
            log_prob = 0.0
        if items:
            self._emit(items[-1], source, target, log_prob)
        else:
            self.builder.arc(source, target, log_prob=log_prob)

    def _choice(self, choice: doc.Choice, source: int, target: int, log_prob: float) -> None:
        """Alternatives share their first words, so a long list becomes a tree."""
        rows: list[list[doc.Expansion]] = [
            item.items if isinstance(item, doc.Series) else [item] for item in choice.items
        ]
        self._note_letters(
            [row[0] for row in rows if row and (len(row) == 1 or isinstance(row[1], doc.Tag))]
        )
        shared: dict[tuple[int, str], tuple[doc.Token, int]] = {}
        mass = {source: 0.0}
        rests = []
        for row, given in zip(rows, choice.weights, strict=True):
            if given == 0:
                continue
            self._note_letters(row)
            state, used = source, 0
            mass[state] += given
            while used < len(row) - 1 and isinstance(token := row[used], doc.Token):
                if (state, token.text) not in shared:
                    shared[state, token.text] = token, self.builder.state()
                state, used = shared[state, token.text][1], used + 1
                mass[state] = mass.get(state, 0.0) + given
            rests.append((row[used:], state, given))

        def share(weight: float, state: int) -> float:
            return _log(weight / mass[state]) + (log_prob if state == source else 0.0)

        for (state, _), (token, after) in shared.items():
            self._token(token, state, after, share(mass[after], state))
        for rest, state, weight in rests:
            self._series(rest, state, target, share(weight, state))

    def _repeat(self, repeat: doc.Repeat, source: int, target: int, log_prob: float) -> None:
        builder, least, most = self.builder, repeat.least, repeat.most
        if most != 0 and _has_no_words(repeat.item):
            least = most = 1  # SRGS 2.5: any number of a lone tag equals one.
        more, stop = 0.0, 0.0
        if repeat.probability is not None:
            more, stop = _log(repeat.probability), _log(1 - repeat.probability)
        copies = least + 1 if most is None else most
        self._copies += copies - 1
        if self._copies > limits.MAX_REPEAT_COPIES:
            raise GrammarError(
                f"{self._document.name}: its repeat counts add up to more than the limit of "
                f'{limits.MAX_REPEAT_COPIES:,}. Use smaller counts, or "1-".'
            )
        shared = None
        if copies > 1 and not isinstance(repeat.item, doc.Token | doc.Reference):
            shared = self.new_rule(None)
            self._emit(repeat.item, *builder.rules[shared], 0.0)
        before = state = builder.state()
        builder.arc(source, state, log_prob=log_prob)
        for done in range(copies):
            after = builder.state()
            weight = more if done >= least else 0.0
            if shared is None:
                self._emit(repeat.item, state, after, weight)
            else:
                builder.arc(state, after, nets.CALL, shared, weight)
            if done >= least:
                builder.arc(state, target, log_prob=stop)
            before, state = state, after
        builder.arc(state, before if most is None else target)

    def _token(self, token: doc.Token, source: int, target: int, log_prob: float) -> None:
        document, builder, text = self._document, self.builder, token.text
        if len(text) > limits.MAX_TOKEN_CHARACTERS:
            document.error(
                token.line,
                f"{shown(text)} is longer than the limit of {limits.MAX_TOKEN_CHARACTERS} "
                "characters for one word. Split it.",
            )
        elif document.mode == "voice":
            text = text if text.isascii() else unicodedata.normalize("NFC", text)
            if text not in self.places:
                self.places[text] = document.name, token.line
            if text in "aA" and id(token) not in self._letters:
                self._articles.add(text)
            builder.word(source, target, text, log_prob)
        elif set(keys := _KEY_NAMES.get(text.lower(), text.upper().replace(" ", ""))) <= set(KEYS):
            for position, key in enumerate(keys, 1):
                after = target if position == len(keys) else builder.state()
                builder.arc(source, after, nets.KEY, builder.word_label(key), log_prob)
                source, log_prob = after, 0.0
        else:
            document.error(
                token.line, f"{shown(text)} is no key. A DTMF grammar has 0-9, *, # and A-D."
            )

    def _tag(self, tag: doc.Tag) -> int:
        script = is_script(tag, self._document)
        if script:
            self.scripts.setdefault(tag.text, (self._document, tag.line))
        self.tags.append(TagInfo(tag.text, tag.line, script))
        return len(self.tags) - 1

    def _note_letters(self, items: list[doc.Expansion]) -> None:
        tokens = [item for item in items if isinstance(item, doc.Token) and len(item.text) <= 2]
        if len(tokens) > 1 and any(is_letter(token.text) for token in tokens):
            self._letters.update(id(token) for token in tokens)


def _has_no_words(node: doc.Expansion) -> bool:
    if isinstance(node, doc.Series):
        return all(map(_has_no_words, node.items))
    return isinstance(node, doc.Tag)


def _log(probability: float) -> float:
    return math.log(max(probability, _LEAST_PROBABILITY))
