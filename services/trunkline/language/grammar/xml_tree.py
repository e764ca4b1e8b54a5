"""XML to elements with line numbers. Nothing outside the given bytes is ever read."""

import re
from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from trunkline.language.grammar.limits import (
    MAX_BYTES,
    MAX_ENTITY_CHARACTERS,
    MAX_NESTING,
    MAX_PIECES,
)
from trunkline.language.grammar.problems import Problems

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
_MAX_ENTITY_GROWTH = 2**20
_ENTITY_USE = re.compile(r"&([^#;&\s][^;&\s]*);")
_HINTS = {
    "not well-formed (invalid token)": " In text and tags, write & as &amp; and < as &lt;.",
    "mismatched tag": " An element that opens before this line is not closed.",
    "no element found": " The file ends too early: close its open elements.",
    "unbound prefix": " Declare the prefix with an xmlns attribute.",
    "junk after document element": " Remove what follows the closing tag.",
}


@dataclass(slots=True)
class Text:
    text: str
    line: int


@dataclass(slots=True)
class Element:
    namespace: str
    name: str
    attributes: dict[str, str]
    """An attribute in a namespace is keyed by the namespace, a space, and its name."""
    line: int
    children: list["Element | Text"]

    def text(self) -> str:
        return "".join(child.text for child in self.children if isinstance(child, Text))


def parse_xml(text: str, name: str, problems: Problems) -> Element:
    # Editors leave blank lines above the declaration, which XML forbids.
    body = text.lstrip()
    skipped = text[: len(text) - len(body)].count("\n")
    parser = expat.ParserCreate("utf-8", " ")
    top = Element("", "", {}, 1, [])
    path = [top]
    entities: dict[str, str] = {}
    pieces: list[str] = []
    text_line, elements = 1, 0

    def stop(message: str) -> NoReturn:
        problems.stop(name, parser.CurrentLineNumber + skipped, message)

    def flush() -> None:
        joined = "".join(pieces)
        pieces.clear()
        if joined.strip():
            path[-1].children.append(Text(joined, text_line))

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        flush()
        if len(path) > MAX_NESTING + 2:
            stop(f"elements nest deeper than the limit of {MAX_NESTING}. Move some into a rule.")
        if (elements := elements + 1) > MAX_PIECES:
            stop(f"there are more elements than the limit of {MAX_PIECES:,}.")
        namespace, _, local = tag.rpartition(" ")
        element = Element(namespace, local, attributes, parser.CurrentLineNumber + skipped, [])
        path[-1].children.append(element)
        path.append(element)

    def end(_: str) -> None:
        flush()
        path.pop()

    def characters(data: str) -> None:
        nonlocal text_line
        if not pieces:
            text_line = parser.CurrentLineNumber + skipped
        pieces.append(data)

    def declare(entity: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None or is_parameter:
            stop(
                f'the entity "{entity}" is external or a parameter; those are never read. '
                "Write its text in place."
            )
        entities[entity] = value

    def check_entities() -> None:
        sizes = _entity_sizes(entities)
        growth = sum(sizes.get(use, 0) for use in _ENTITY_USE.findall(body)) if sizes else 0
        if max(sizes.values(), default=0) > MAX_ENTITY_CHARACTERS or growth > _MAX_ENTITY_GROWTH:
            stop(
                f"entity expansion is past the limit ({MAX_ENTITY_CHARACTERS:,} characters each, "
                f"{_MAX_ENTITY_GROWTH:,} in all). Use rules in place of entities."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler, parser.EndDoctypeDeclHandler = declare, check_entities
    parser.SkippedEntityHandler = lambda entity, _: stop(
        f'the entity "&{entity};" is not defined in this file. Write the character itself.'
    )
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        problems.stop(
            name, error.lineno + skipped, f"this is not XML: {cause}.{_HINTS.get(cause, '')}"
        )
    return next(child for child in top.children if isinstance(child, Element))


def _entity_sizes(entities: dict[str, str]) -> dict[str, int]:
    """Expanded lengths, worked out without expanding. A cycle or a deep chain counts as huge."""
    sizes: dict[str, int] = {}

    def size(entity: str, depth: int) -> int:
        if entity not in sizes and entity in entities:
            sizes[entity] = MAX_BYTES
            if depth < 16:
                inner = _ENTITY_USE.findall(entities[entity])
                sizes[entity] = len(entities[entity]) + sum(size(use, depth + 1) for use in inner)
        return sizes.get(entity, 0)

    for entity in entities:
        size(entity, 0)
    return sizes
