"""The ABNF form of SRGS 1.0."""

import re

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.infix import InfixReader, lexemes
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.runtime.errors import shown

_HEADER = re.compile(
    r"\s*#ABNF[ \t]+1\.0(?:[ \t]+[\w.:-]+)?[ \t]*;(?=[ \t]*(?:\n|$))", re.IGNORECASE
)
_ONCE = ("language", "mode", "root", "tag-format", "base")
_DECLARATIONS = (*_ONCE, "lexicon", "meta", "http-equiv", "public", "private")


def read_abnf(text: str, name: str, problems: Problems) -> doc.Document:
    header = _HEADER.match(text)
    if not header:
        problems.stop(name, 1, 'the first line must be "#ABNF 1.0;" or "#ABNF 1.0 UTF-8;", alone.')
    document = _Reader(doc.Document(name, "abnf", problems), text, header.end()).read()
    if document.mode == "voice" and not document.language:
        document.error(1, 'a voice grammar must name its language. Add "language en-US;".')
    return document


class _Reader(InfixReader):
    PATTERN = lexemes(
        r"\{!\{.*?\}!\}|\{(?!!\{)[^}]*\}",
        r"""(?P<meta>(?:meta|http-equiv)\s+(?:"[^"]*"|'[^']*')\s+is\s+(?:"[^"]*"|'[^']*'))
        |(?P<quoted>"[^"]*")
        |(?P<external>\$<[^<>\n]*>)
        |(?P<rule>\$\w[\w.-]*)
        |(?P<angled><[^<>\n]*>)
        |(?P<language>![\w-]+)
        |(?P<word>[^\s;=|*+?()\[\]{}<>$/!"~]+)""",
    )

    def __init__(self, document: doc.Document, text: str, start: int) -> None:
        super().__init__(document, text, start)
        self._declared: set[str] = set()

    def statement(self) -> None:
        document = self.document
        scope = self.accept("word", "public") or self.accept("word", "private")
        if scope or self.next.kind == "rule":
            name = self.expect("rule", 'A rule starts with its name, as in "$city = ...".')
            self.define(name.text[1:], scope is not None and scope.text == "public", name.line)
        elif self.next.kind == "tag":
            document.global_tags.append(self._tag())
        elif meta := self.accept("meta"):
            name_given, value = (
                a or b for a, b in re.findall(r""""([^"]*)"|'([^']*)'""", meta.text)
            )
            if name_given == "base" and "base" not in self._declared:
                document.base = value
        elif self.next.kind == "word" and self.next.text in (*_ONCE, "lexicon"):
            self._declaration()
        else:
            hint = suggestion(self.next.text, _DECLARATIONS)
            raise self.unexpected(
                hint.strip() or 'A rule starts with its name, as in "$city = ...".'
            )

    def _declaration(self) -> None:
        document, keyword = self.document, self.take()
        if keyword.text in _ONCE and keyword.text in self._declared:
            document.error(keyword.line, f"{shown(keyword.text)} is declared twice. Remove one.")
        self._declared.add(keyword.text)
        if keyword.text == "language":
            document.language = self.expect("word", 'Write "language en-US;".').text
        elif keyword.text == "mode":
            document.set_mode(self.expect("word", 'Write "mode voice;".').text, keyword.line)
        elif keyword.text == "root":
            document.root = self.expect("rule", 'Write "root $name;".').text[1:]
            document.root_line = keyword.line
        else:
            value = self.expect("angled", f'Write "{keyword.text} <...>;".').text[1:-1].strip()
            if keyword.text == "lexicon":
                document.lexicons.append(doc.Reference(value, "", keyword.line, self._media_type()))
            elif keyword.text == "base":
                document.base = value
            else:
                document.tag_format = value

    def atom(self) -> doc.Expansion | None:
        _, text, line = self.next
        if self.accept("word"):
            return doc.Token(text, line)
        if self.accept("quoted"):
            words = text[1:-1].split()
            return doc.Token(" ".join(words), line) if words else doc.Series([])
        if self.accept("external"):
            return doc.reference(text[2:-1], line, self._media_type())
        if self.accept("rule"):
            name = text[1:]
            return doc.special(name) if name in doc.SPECIAL_RULES else doc.Reference("", name, line)
        return self._tag() if self.next.kind == "tag" else None

    def suffixed(self, item: doc.Expansion) -> doc.Expansion | None:
        if self.accept("language"):
            return item
        if repeat := self.accept("angled"):
            counts, slash, chance = repeat.text[1:-1].partition("/")
            return self.document.repeat(
                item, counts, chance.strip("/ ") if slash else None, repeat.line
            )
        return None

    def _tag(self) -> doc.Tag:
        _, text, line = self.take()
        return doc.Tag(text[3:-3] if text.startswith("{!{") else text[1:-1], line)

    def _media_type(self) -> str:
        return self.expect("angled", "Write ~<media/type>.").text[1:-1] if self.accept("~") else ""
