"""JSGF 1.0, the Java Speech Grammar Format."""

import re

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.compiled import is_import
from trunkline.language.grammar.infix import InfixReader, lexemes
from trunkline.language.grammar.problems import Problems

_HEADER = re.compile(
    r"\s*#JSGF[ \t]+V?1\.0(?:[ \t]+([\w.:-]+))?(?:[ \t]+([\w-]+))?[ \t]*;", re.IGNORECASE
)
_ESCAPE = re.compile(r"\\(\W)")


def read_jsgf(text: str, name: str, problems: Problems) -> doc.Document:
    header = _HEADER.match(text)
    if not header:
        problems.stop(name, 1, 'the first line must be "#JSGF V1.0;" or "#JSGF V1.0 UTF-8 en;".')
    document = doc.Document(name, "jsgf", problems, language=header[2] or "")
    return _Reader(document, text, header.end()).read()


class _Reader(InfixReader):
    PATTERN = lexemes(
        r"\{(?:[^}\\]|\\.)*+\}",
        r"""(?P<quoted>"(?:[^"\\\n]|\\.)*+")
        |(?P<rule><[^<>\n]+>)
        |(?P<word>[^\s;=|*+()\[\]{}<>/"]+)""",
    )
    _own_name = ""

    def statement(self) -> None:
        if self.accept("word", "grammar"):
            self._own_name = self.expect("word", 'Write "grammar name;".').text
        elif self.accept("word", "import"):
            _, text, line = self.expect("rule", 'Write "import <grammar.rule>;".')
            grammar, _, rule = text[1:-1].strip().rpartition(".")
            if grammar:
                self.document.imports.append(doc.Reference(grammar, rule, line))
            else:
                self.document.error(line, f'{text} names no rule. Write "import <{rule}.*>;".')
        else:
            is_public = self.accept("word", "public") is not None
            name = self.expect("rule", 'A rule starts with its name, as in "<city> = ...".')
            self.define(name.text[1:-1].strip(), is_public, name.line)

    def atom(self) -> doc.Expansion | None:
        _, text, line = self.next
        if self.accept("word"):
            return doc.Token(text, line)
        if self.accept("quoted"):
            words = _ESCAPE.sub(r"\1", text[1:-1]).split()
            return doc.Token(" ".join(words), line) if words else doc.Series([])
        if self.accept("tag"):
            return doc.Tag(_ESCAPE.sub(r"\1", text[1:-1]), line)
        return self._reference(text[1:-1].strip(), line) if self.accept("rule") else None

    def suffixed(self, item: doc.Expansion) -> doc.Expansion | None:
        operator = self.accept("*") or self.accept("+")
        return doc.Repeat(item, int(operator.kind == "+"), None) if operator else None

    def _reference(self, name: str, line: int) -> doc.Expansion:
        if name in doc.SPECIAL_RULES:
            return doc.special(name)
        if is_import(name):
            return doc.Reference(name, "", line)
        grammar, _, rule = name.rpartition(".")
        is_own = grammar in (self._own_name, self._own_name.rpartition(".")[2])
        return doc.Reference("" if is_own else grammar, rule, line)
