"""The parse of a sentence, and the two ways of writing it down."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.language.grammar.compiled import RuleInfo, TagInfo


class Leaf(NamedTuple):
    text: str
    """As the grammar spells it; for garbage, as it was heard, which may be nothing."""
    is_garbage: bool = False


@dataclass(slots=True)
class Node:
    rule: RuleInfo | None
    """None at the top."""
    children: list["Node | Leaf | TagInfo"]

    def walk(self) -> Iterator["Node | Leaf | TagInfo | None"]:
        """Everything below, in order, with None where a node ends. Trees can be very deep."""
        stack: list[Node | Leaf | TagInfo | None] = [*reversed(self.children)]
        while stack:
            yield (part := stack.pop())
            if isinstance(part, Node):
                stack += [None, *reversed(part.children)]

    def words(self) -> list[str]:
        return [part.text for part in self.walk() if isinstance(part, Leaf) and not part.is_garbage]


def logical_parse(top: Node) -> str:
    """As in appendix H of SRGS: `$order["a",$drink["latte",{!{tag}!}]]`."""
    text: list[str] = []
    for part in top.walk():
        if isinstance(part, Leaf) and part.is_garbage:
            continue
        if part is not None and text and not text[-1].endswith("["):
            text.append(",")
        if isinstance(part, Node):
            text.append(f"${part.rule.label if part.rule else ''}[")
        elif isinstance(part, Leaf):
            text.append(f'"{part.text}"')
        else:
            text.append("]" if part is None else f"{{!{{{part.text}}}!}}")
    return "".join(text)


def labelled_parse(top: Node) -> str:
    """As in section 3.3 of Facco et al.: `i want ... (DRINK( latte )DRINK)`."""
    text: list[str] = []
    for part in top.children:
        if isinstance(part, Node) and part.rule and part.words():
            label = part.rule.name.upper()
            text.append(f"({label}( {' '.join(part.words())} ){label})")
        elif isinstance(part, Leaf) and (part.text or text[-1:] != ["..."]):
            text.append(part.text or "...")
    return " ".join(text)
