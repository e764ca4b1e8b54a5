"""What ABNF and JSGF share: statements that end in `;`, with `|`, `( )`, `[ ]` and weights."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.limits import MAX_NESTING
from trunkline.runtime.errors import shown


def lexemes(tag: str, others: str) -> re.Pattern[str]:
    """A pattern for a whole file, from those of a format's tags and its other named lexemes."""
    return re.compile(
        rf"""(?P<skip>\s+|//[^\n]*|/\*.*?\*/)|(?P<tag>{tag})|(?P<unclosed>/\*|\{{)
        |(?P<weight>/[^/\n;|]*/)|{others}|.""",
        re.VERBOSE | re.DOTALL,
    )


class Lexeme(NamedTuple):
    kind: str
    """The name of the pattern's group, or the mark itself."""
    text: str
    line: int


class StatementError(Exception):
    """The rest of this statement cannot be read."""


class InfixReader(ABC):
    PATTERN: ClassVar[re.Pattern[str]]

    def __init__(self, document: doc.Document, text: str, start: int) -> None:
        self.document = document
        self._lexemes = self._scan(text, start)
        self.next = next(self._lexemes)

    def read(self) -> doc.Document:
        while self.next.kind != "end":
            try:
                self.statement()
                self.expect(";", 'Is the ";" missing at the end of the line before?')
            except StatementError:
                while self.take().kind not in (";", "end"):
                    pass
        return self.document

    @abstractmethod
    def statement(self) -> None: ...

    @abstractmethod
    def atom(self) -> doc.Expansion | None:
        """A token, a reference or a lone tag, if one comes next."""

    @abstractmethod
    def suffixed(self, item: doc.Expansion) -> doc.Expansion | None:
        """The item with one operator that follows it, if one does."""

    def take(self) -> Lexeme:
        taken, self.next = self.next, next(self._lexemes, self.next)
        return taken

    def accept(self, kind: str, text: str | None = None) -> Lexeme | None:
        return self.take() if self.next.kind == kind and text in (None, self.next.text) else None

    def expect(self, kind: str, remedy: str) -> Lexeme:
        if self.next.kind != kind:
            raise self.unexpected(remedy)
        return self.take()

    def unexpected(self, remedy: str) -> StatementError:
        what = "the end of the file" if self.next.kind == "end" else shown(self.next.text)
        if self.next.kind in ("*", "+", "?"):
            remedy = 'Write a repeat as <0-> or <1->, an option as [ ], and a key as "*".'
        self.document.error(self.next.line, f"{what} is not expected here. {remedy}")
        return StatementError()

    def define(self, name: str, is_public: bool, line: int) -> None:
        """Read `= expansion`. A rule with an error is still defined, to spare further errors."""
        body: doc.Expansion = doc.Series([])
        try:
            self.expect("=", 'Put "=" after the name of the rule.')
            body = self._choice(0)
        finally:
            self.document.define(doc.Rule(name, body, is_public, line))

    def _choice(self, depth: int) -> doc.Expansion:
        choice = doc.Choice([], [])
        while not choice.items or self.accept("|"):
            weight = self.accept("weight")
            choice.weights.append(
                self.document.weight(weight.text[1:-1], weight.line) if weight else 1.0
            )
            items = []
            while (item := self._item(depth)) is not None:
                items.append(item)
            if not items:
                raise self.unexpected("A word, a rule or a group must come here.")
            choice.items.append(doc.series(items))
        return choice if len(choice.items) > 1 else choice.items[0]

    def _item(self, depth: int) -> doc.Expansion | None:
        line = self.next.line
        item = self._group(depth) if self.next.kind in ("(", "[") else self.atom()
        while item is not None and (longer := self.suffixed(item)) is not None:
            depth += longer is not item
            item = longer
            self._check_depth(depth, line)
        return item

    def _group(self, depth: int) -> doc.Expansion:
        opening = self.take()
        self._check_depth(depth + 1, opening.line)
        closing = ")" if opening.kind == "(" else "]"
        inner = doc.Series([]) if self.next.kind == closing else self._choice(depth + 1)
        self.expect(closing, f'Close the "{opening.kind}" of line {opening.line} with "{closing}".')
        return inner if closing == ")" else doc.Repeat(inner, 0, 1)

    def _check_depth(self, depth: int, line: int) -> None:
        if depth > MAX_NESTING:
            self.document.problems.stop(
                self.document.name,
                line,
                f"groups nest deeper than the limit of {MAX_NESTING}. Move some into a rule.",
            )

    def _scan(self, text: str, start: int) -> Iterator[Lexeme]:
        line = 1 + text.count("\n", 0, start)
        for match in self.PATTERN.finditer(text, start):
            if match.lastgroup == "unclosed":
                self.document.problems.stop(
                    self.document.name, line, f"{match[0]} is never closed. Add its closing mark."
                )
            if match.lastgroup != "skip":
                yield Lexeme(match.lastgroup or match[0], match[0], line)
            line += match[0].count("\n")
        yield Lexeme("end", "", line)
