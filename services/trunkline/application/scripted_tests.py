"""Scripted conversations: the files in an application's `tests` folder."""

import datetime
import json
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from trunkline.application.definition import Application
from trunkline.application.flow import Call, Flow
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.runtime.errors import shown
from trunkline.runtime.files.bundle import read_bundle

TESTS_FOLDER = "tests"
MAX_LINES = 20_000
MAX_LINE_CHARACTERS = 100_000
ENDINGS = ("none", "finished", "transfer")
INPUTS = ("caller", "unsure", "keys", "silence")
_KINDS = (*INPUTS, "app", "not", "state", "slot", "ending", "today", "backend", "sent")
_OF_AN_ANSWER = {
    "outcome": str,
    "values": dict,
    "offers": list,
    "first_offer": int,
    "fitting_offers": int,
    "names": dict,
    "candidates": list,
}
_LINE = re.compile(r"(\w+)(?:\s+([\w.]+))?\s*(?::\s*(.*))?")


@dataclass(frozen=True)
class Line:
    number: int
    kind: str
    name: str
    """The slot or the action that it is about."""
    text: str
    data: dict[str, Any]


@dataclass
class Conversation:
    file: str
    number: int
    title: str
    today: str | None = None
    lines: list[Line] = field(default_factory=list)


def read_conversations(
    folder: Path, application: Application, flow: Flow, problems: Problems
) -> list[Conversation]:
    def is_script(path: str) -> bool:
        return path.lower().startswith(f"{TESTS_FOLDER}/") and path.lower().endswith(".txt")

    bundle = read_bundle(folder, application.bundle.name, is_script)
    steps = (step for form in flow.forms.values() for step in form.steps)
    actions = {step.action for step in steps if isinstance(step, Call)}
    actions |= {question.screen for question in flow.questions.values() if question.screen}
    reported = [name for form in flow.forms.values() for name in form.report]
    known: dict[str, Collection[str]] = {
        "slot": [*application.slots, *reported],
        "state": application.states,
        "ending": ENDINGS,
        "action": sorted(actions),
    }
    return [
        conversation
        for path in bundle.files
        for conversation in _Reader(bundle.place(path), known, problems).read(bundle.text(path))
    ]


@dataclass
class _Reader:
    file: str
    known: Mapping[str, Collection[str]]
    problems: Problems
    number: int = 0

    def read(self, text: str) -> Iterator[Conversation]:
        lines = [line.strip() for line in text.split("\n")]
        if len(lines) > MAX_LINES or max(map(len, lines)) > MAX_LINE_CHARACTERS:
            limits = f"{MAX_LINES:,} lines, or {MAX_LINE_CHARACTERS:,} characters in a line"
            self.problems.add(self.file, 1, f"is past the limit of {limits}. Split it.")
            return
        # What comes before the first title is the start of every conversation.
        shared = current = Conversation(self.file, 1, Path(self.file).stem)
        for self.number, line in enumerate(lines, 1):
            if line.startswith("##"):
                yield from [current] if current is not shared else []
                title = line.lstrip("# ")
                current = Conversation(self.file, self.number, title, shared.today, [*shared.lines])
            elif line and not line.startswith("#"):
                self._add(current, line)
        yield from [current] if current.lines or current is not shared else []

    def _add(self, conversation: Conversation, line: str) -> None:
        found = _LINE.fullmatch(line)
        kind = (found[1] if found else line.split()[0].rstrip(":")).lower()
        takes_name = kind in ("slot", "backend", "sent")
        if kind not in _KINDS:
            hint = suggestion(kind, _KINDS) or f" It starts with one of: {', '.join(_KINDS)}."
            self._error(f"a line cannot start with {shown(kind)}.{hint}")
        elif not found or takes_name != bool(found[2]):
            self._error(f'write this as "{kind}{" NAME" * takes_name}: ...".')
        elif kind == "today":
            conversation.today = self._date(found[3] or "")
        else:
            name, text = (found[2] or "").lower(), found[3] or ""
            self._check(kind, name, text)
            data = self._json(kind, text) if kind in ("backend", "sent") else {}
            conversation.lines.append(Line(self.number, kind, name, text, data))

    def _check(self, kind: str, name: str, text: str) -> None:
        of = {"backend": "action", "sent": "action"}.get(kind, kind)
        name = name or text.lower()
        if of in self.known and name not in self.known[of]:
            names = self.known[of]
            hint = suggestion(name, names) or f" There are: {', '.join(names) or 'none'}."
            self._error(f"there is no {of} {shown(name)}.{hint}")
        elif kind == "keys" and not re.fullmatch(r"[0-9*#A-Da-d ]+", text):
            self._error("keys must be from 0-9, *, # and A-D.")
        elif kind in ("app", "not") and not text:
            self._error(f'"{kind}" has no words to look for. Fill it in, or remove it.')

    def _date(self, text: str) -> str | None:
        try:
            return datetime.date.fromisoformat(text).isoformat()
        except ValueError:
            self._error(f"today is {shown(text)}. Write it as YYYY-MM-DD.")
            return None

    def _json(self, kind: str, text: str) -> dict[str, Any]:
        try:
            data = json.loads(text or "{}")
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            self._error('this must be a JSON object on one line, as in {"values": {"total": 5}}.')
            return {}
        for key, value in data.items() if kind == "backend" else ():
            if key not in _OF_AN_ANSWER:
                self._error(f"an answer has no {shown(key)}. It has: {', '.join(_OF_AN_ANSWER)}.")
            elif not isinstance(value, _OF_AN_ANSWER[key]) or (
                key == "offers" and not all(isinstance(offer, dict) for offer in data[key])
            ):
                self._error(f"{shown(key)} is of the wrong type. See backend.proto.")
        return data

    def _error(self, message: str) -> None:
        self.problems.add(self.file, self.number, message)
