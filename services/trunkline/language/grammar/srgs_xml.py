"""The XML form of SRGS 1.0."""

import re

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.grammar.xml_tree import XML_NAMESPACE, Element, Text, parse_xml
from trunkline.runtime.errors import shown

NAMESPACE = "http://www.w3.org/2001/06/grammar"
_VOICEXML = "http://www.w3.org/2001/vxml"
_TOKEN = re.compile(r'"([^"]*)"|([^\s"]+)|"')
_ATTRIBUTES = {
    "grammar": ("version", "mode", "root", "tag-format"),
    "rule": ("id", "scope"),
    "item": ("repeat", "repeat-prob", "weight"),
    "ruleref": ("uri", "special", "type"),
}


def read_srgs_xml(text: str, name: str, problems: Problems) -> doc.Document:
    top = parse_xml(text, name, problems)
    if top.name != "grammar":
        problems.stop(name, top.line, f"the top element is <{top.name}>, not an SRGS <grammar>.")
    document = doc.Document(name, "xml", problems)
    # Cut from a VoiceXML page, a grammar has neither the page's prolog nor what it inherited.
    is_fragment = top.namespace != NAMESPACE and not text.lstrip().startswith("<?xml")
    _Reader(document, top.namespace).grammar(top, is_fragment or top.namespace == _VOICEXML)
    return document


class _Reader:
    def __init__(self, document: doc.Document, namespace: str) -> None:
        self._document = document
        self._namespace = namespace
        self._error = document.error

    def grammar(self, top: Element, is_inline: bool) -> None:
        document, given = self._document, self._attributes(top)
        if top.namespace != NAMESPACE and not is_inline:
            self._error(
                top.line, f'<grammar> is not in the SRGS namespace. Add xmlns="{NAMESPACE}".'
            )
        if given.get("version", "1.0" if is_inline else "").strip() != "1.0":
            self._error(top.line, '<grammar> must have version="1.0".')
        document.set_mode(given.get("mode", "voice").strip(), top.line)
        document.language = given.get(f"{XML_NAMESPACE} lang", "").strip()
        if document.mode == "voice" and not (document.language or is_inline):
            self._error(top.line, 'a voice grammar must name its language. Add xml:lang="en-US".')
        document.root, document.root_line = given.get("root", "").strip(), top.line
        document.tag_format = given.get("tag-format", "").strip()
        document.base = given.get(f"{XML_NAMESPACE} base", "")
        for child in top.children:
            if isinstance(child, Text):
                self._error(
                    _line(child), f"{shown(child.text)} is outside any rule. Put it in a <rule>."
                )
            elif child.namespace == self._namespace:
                self._declaration(child)

    def _declaration(self, element: Element) -> None:
        document, given = self._document, self._attributes(element)
        if element.name == "rule":
            self._rule(element)
        elif element.name == "tag":
            document.global_tags.append(self._tag(element))
        elif element.name == "lexicon":
            document.lexicons.append(doc.Reference(given.get("uri", ""), "", element.line))
        elif element.name == "meta":
            if given.get("name") == "base":
                document.base = document.base or given.get("content", "")
        elif element.name != "metadata":
            self._error(
                element.line, f"<{element.name}> cannot stand in <grammar>. Put it in a <rule>."
            )

    def _rule(self, element: Element) -> None:
        name = element.attributes.get("id", "").strip()
        scope = element.attributes.get("scope", "private").strip().lower()
        if scope not in ("public", "private"):
            self._error(element.line, f'the scope is {shown(scope)}. Write "public" or "private".')
        if not name:
            self._error(element.line, '<rule> has no name. Add id="...".')
        if all(
            isinstance(child, Element) and child.name == "example" for child in element.children
        ):
            self._error(
                element.line,
                f'rule {shown(name)} is empty. For nothing, write <ruleref special="NULL"/>.',
            )
        self._document.define(
            doc.Rule(name, self._content(element), scope == "public", element.line)
        )

    def _content(self, parent: Element) -> doc.Expansion:
        items: list[doc.Expansion] = []
        for child in parent.children:
            if isinstance(child, Text):
                items += self._tokens(child)
            elif child.namespace != self._namespace:
                # Another vendor's element may or may not want its words said, so allow both.
                items.append(doc.Repeat(self._content(child), 0, 1))
            elif child.name != "example":
                items.append(self._expansion(child))
        return doc.series(items)

    def _expansion(self, element: Element) -> doc.Expansion:
        match element.name:
            case "item":
                given, content = self._attributes(element), self._content(element)
                if "repeat" not in given:
                    return content
                chance = given.get("repeat-prob")
                return self._document.repeat(content, given["repeat"], chance, element.line)
            case "one-of":
                return self._choice(element)
            case "ruleref":
                return self._reference(element)
            case "tag":
                return self._tag(element)
            case "token":
                if not element.text().strip():
                    self._error(element.line, "<token> is empty. Put a word in it, or remove it.")
                return doc.Token(" ".join(self._only_text(element).split()), element.line)
        hint = suggestion(element.name, ("item", "one-of", "ruleref", "tag", "token"))
        remedy = hint or " Use <item>, <one-of>, <ruleref>, <tag> or <token>."
        self._error(element.line, f"<{element.name}> cannot stand in a rule.{remedy}")
        return doc.Series([])

    def _choice(self, element: Element) -> doc.Expansion:
        choice = doc.Choice([], [])
        for child in element.children:
            if isinstance(child, Element) and child.name == "item":
                choice.items.append(self._expansion(child))
                weight = child.attributes.get("weight")
                choice.weights.append(
                    1.0 if weight is None else self._document.weight(weight, child.line)
                )
            elif isinstance(child, Text) or child.namespace == self._namespace:
                what = shown(child.text) if isinstance(child, Text) else f"<{child.name}>"
                self._error(
                    _line(child), f"<one-of> may hold only <item>s. Move {what} into an <item>."
                )
        if not element.children:
            self._error(element.line, "<one-of> is empty. Give it at least one <item>.")
        return choice

    def _reference(self, element: Element) -> doc.Expansion:
        given = self._attributes(element)
        uri, name = given.get("uri", "").strip(), given.get("special", "").strip()
        if bool(uri) == bool(name) or uri == "#":
            self._error(element.line, '<ruleref> needs either uri="#rule" or special="...".')
        elif uri:
            return doc.reference(uri, element.line, given.get("type", ""))
        elif name.upper() in doc.SPECIAL_RULES:
            return doc.special(name.upper())
        else:
            self._error(element.line, f"special is {shown(name)}. Write NULL, VOID or GARBAGE.")
        return doc.Series([])

    def _tag(self, element: Element) -> doc.Tag:
        return doc.Tag(self._only_text(element), element.line)

    def _only_text(self, element: Element) -> str:
        if any(isinstance(child, Element) for child in element.children):
            self._error(element.line, f"<{element.name}> may hold only text. Write < as &lt;.")
        return element.text()

    def _tokens(self, text: Text) -> list[doc.Token]:
        tokens, line, position = [], text.line, 0
        for match in _TOKEN.finditer(text.text):
            line += text.text.count("\n", position, match.start())
            position = match.start()
            if match[0] == '"':
                self._error(
                    line, "a quotation mark is not closed. Add the other one, or remove it."
                )
            elif token := match[2] or " ".join(match[1].split()):
                tokens.append(doc.Token(token, line))
        return tokens

    def _attributes(self, element: Element) -> dict[str, str]:
        """A misspelled attribute would change the grammar in silence, so it is an error."""
        known = _ATTRIBUTES.get(element.name, ())
        for name in element.attributes:
            if name not in known and " " not in name and (hint := suggestion(name, known)):
                self._error(element.line, f'<{element.name}> has no attribute "{name}".{hint}')
        return element.attributes


def _line(node: Element | Text) -> int:
    if isinstance(node, Element):
        return node.line
    return node.line + node.text[: len(node.text) - len(node.text.lstrip())].count("\n")
