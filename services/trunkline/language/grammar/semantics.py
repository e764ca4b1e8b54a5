"""From a parse to its meaning, by running its tags (SISR 1.0). `sisr.js` does the work."""

import datetime
import json
from pathlib import Path
from typing import Any

from trunkline.language.grammar.compiled import Scope, TagInfo
from trunkline.language.grammar.sandbox import Sandbox, ScriptError, explain
from trunkline.language.grammar.tree import Node
from trunkline.runtime.errors import SemanticsError

MAX_VALUE_CHARACTERS = 64 * 1024
MAX_VALUE_DEPTH = 20
_RUNTIME = Path(__file__).with_name("sisr.js").read_text(encoding="utf-8")


class Interpreter:
    """Serves one request on one thread, so that no script outlives its caller."""

    def __init__(self, today: datetime.date) -> None:
        self._today = today
        self._sandbox: Sandbox | None = None

    def interpret(self, top: Node) -> list[Any] | None:
        """A value for each rule at the top of the parse. Only spotting gives more than one.

        None if a tag rejected the sentence, as one does for the thirtieth of February.
        """
        scopes: dict[Scope, int] = {}
        request = {
            "today": self._today.isoformat(),
            **_as_data(top, scopes),
            "scopes": [{"prelude": scope.prelude, "isSisr": scope.is_sisr} for scope in scopes],
        }
        if self._sandbox is None:
            self._sandbox = Sandbox()
            self._sandbox.run(_RUNTIME)
        try:
            return self._run(self._sandbox, request)
        except ScriptError as error:
            place = self._place(self._sandbox, list(scopes))
            self._sandbox = None
            raise SemanticsError(f"{place}: the tag failed: {error}.") from None

    @staticmethod
    def _run(sandbox: Sandbox, request: dict[str, Any]) -> list[Any] | None:
        text = str(sandbox.run(f"__interpret({json.dumps(request)})"))
        if len(text) > MAX_VALUE_CHARACTERS:
            raise ScriptError(f"its value is past the limit of {MAX_VALUE_CHARACTERS:,} characters")
        try:
            answer = json.loads(text)
            json.dumps(answer, ensure_ascii=False, allow_nan=False).encode()
            if "error" in answer:
                raise ScriptError(explain(answer["error"]))
            values: list[Any] | None = answer["values"]
        except (ValueError, RecursionError, KeyError, TypeError):
            raise ScriptError("its value cannot be written as JSON") from None
        if _depth(values) > MAX_VALUE_DEPTH + 1:
            raise ScriptError(f"its value nests deeper than the limit of {MAX_VALUE_DEPTH}")
        return values

    @staticmethod
    def _place(sandbox: Sandbox, scopes: list[Scope]) -> str:
        try:
            number, line = json.loads(str(sandbox.run("JSON.stringify(__place)")))
            return f"{scopes[number].file}:{int(line)}"
        except (ScriptError, ValueError, TypeError, IndexError):
            return scopes[0].file


def _as_data(top: Node, scopes: dict[Scope, int]) -> dict[str, Any]:
    """Flat, as a sentence of a recursive rule nests deeper than JSON's readers go."""
    words: list[str] = []
    nodes: list[dict[str, Any]] = []
    opened: list[dict[str, Any]] = [{"parts": []}]
    for part in top.walk():
        parts = opened[-1]["parts"]
        if isinstance(part, Node):
            assert part.rule is not None
            scope = scopes.setdefault(part.rule.scope, len(scopes))
            parts.append({"node": len(nodes)})
            nodes.append({"name": part.rule.name, "scope": scope, "start": len(words), "parts": []})
            opened.append(nodes[-1])
        elif part is None:
            opened.pop()["end"] = len(words)
        elif isinstance(part, TagInfo):
            script = {"script": part.text, "line": part.line}
            parts.append(script if part.is_script else {"literal": part.text.strip()})
        elif not part.is_garbage:
            words.append(part.text)
    return {"words": words, "nodes": nodes, "roots": [part["node"] for part in opened[0]["parts"]]}


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [v for v in level if isinstance(v, dict | list)]:
        depth += 1
        level = [v for box in level for v in (box.values() if isinstance(box, dict) else box)]
    return depth
