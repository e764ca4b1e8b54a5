"""The YAML that people write, read so that every fault can name its file and line.

Scalars stay text until they are asked for as something else, so `no` and `007` mean themselves.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import yaml

from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.runtime.errors import shown

MAX_CHARACTERS = 2**20
MAX_DEPTH = 20
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Entry:
    """A value in a document. Asked for as the wrong kind, it reports that and gives none."""

    value: "str | list[Entry] | dict[str, Entry]"
    file: str
    line: int
    label: str
    """Its key, for messages."""
    problems: Problems

    def error(self, message: str) -> None:
        self.problems.add(self.file, self.line, message)

    def text(self) -> str:
        if isinstance(self.value, str):
            return self.value
        hint = ' Put quotes around text that starts with "{" or "[", or holds ": ".'
        self.error(f"{self.label} must be text.{hint}")
        return ""

    def flag(self) -> bool:
        if (word := self.text().lower()) not in _TRUTHS:
            self.error(f"{self.label} is {shown(word)}. Write true or false.")
        return _TRUTHS.get(word, False)

    def number(self, least: float, most: float) -> float:
        try:
            number = float(self.text())
        except ValueError:
            number = math.nan
        if not least <= number <= most:
            self.error(f"{self.label} must be a number from {least:g} to {most:g}.")
            return least
        return number

    def choice(self, allowed: Collection[str]) -> str:
        if (word := self.text().lower()) not in allowed:
            self.error(f"{self.label} is {shown(word)}. Write one of: {', '.join(allowed)}.")
            return next(iter(allowed), "")
        return word

    def items(self) -> "list[Entry]":
        """A lone value counts as a list of one."""
        if isinstance(self.value, list):
            return self.value
        return [self] if self.value else []

    def fields(self, known: Collection[str] | None = None) -> "Mapping[str, Entry]":
        """Keys are in lower case. With `known`, any other is reported and left out."""
        if not isinstance(self.value, dict):
            if self.value:
                self.error(f'{self.label} must hold lines of the form "name: value".')
            return {}
        if known is None:
            return self.value
        for key, entry in self.value.items():
            if key not in known:
                hint = suggestion(key, known) or f" It takes: {', '.join(known)}."
                entry.error(f"{self.label} has no setting {shown(key)}.{hint}")
        return {key: entry for key, entry in self.value.items() if key in known}


def read_document(text: str, file: str, problems: Problems) -> Entry:
    if len(text) > MAX_CHARACTERS:
        problems.stop(file, 1, f"is longer than the limit of {MAX_CHARACTERS:,} characters.")
    # A paste leaves no-break spaces, and tabs at the ends of lines, which YAML refuses.
    lines = (line.rstrip(" \t") for line in text.replace("\u00a0", " ").split("\n"))
    try:
        loader = yaml.BaseLoader("\n".join(lines))
        while not loader.check_event(yaml.NodeEvent, yaml.StreamEndEvent):
            loader.get_event()  # type: ignore[no-untyped-call]
        if loader.check_event(yaml.StreamEndEvent):
            return Entry("", file, 1, "the file", problems)
        top = _Reader(loader, file, problems).entry("the file", 0)
        for event in iter(loader.get_event, None):
            if isinstance(event, yaml.NodeEvent):
                problems.stop(
                    file, _line(event), 'a second document starts here. Remove the "---".'
                )
        return top
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = (
            "Indent with spaces, not tabs."
            if "\\t" in str(error.problem)
            else 'Check the indentation, and put quotes around text that starts with "{" or '
            'holds ": ".'
        )
        problems.stop(file, line, f"is not valid YAML: {error.problem}. {hint}")
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        problems.stop(file, line, "has a control character. Remove it.")


def check_version(document: Entry, version: int) -> None:
    given = document.fields().get("version")
    if given is None:
        document.problems.stop(document.file, 1, f'has no version. Add "version: {version}".')
    if given.value not in (str(version), f"{version}.0"):
        document.problems.stop(
            given.file,
            given.line,
            f"has format version {shown(given.text())}, and this release reads version "
            f"{version}. Correct it, or upgrade Trunkline.",
        )


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


@dataclass(frozen=True)
class _Reader:
    loader: yaml.BaseLoader
    file: str
    problems: Problems

    def entry(self, label: str, depth: int, line: int | None = None) -> Entry:
        event = self.loader.get_event()  # type: ignore[no-untyped-call]
        line = line or _line(event)
        if depth > MAX_DEPTH:
            self.problems.stop(self.file, line, f"nests deeper than the limit of {MAX_DEPTH}.")
        value: str | list[Entry] | dict[str, Entry]
        if isinstance(event, yaml.ScalarEvent):
            value = event.value.strip()
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not self._ends():
                value.append(self.entry(label, depth + 1))
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(depth)
        else:
            self.problems.stop(
                self.file, line, 'aliases are not supported. Put quotes around text with "*".'
            )
        return Entry(value, self.file, line, label, self.problems)

    def _mapping(self, depth: int) -> dict[str, Entry]:
        fields: dict[str, Entry] = {}
        while not self._ends():
            key = self.entry("a name", depth + 1)
            name = key.text().lower()
            if name in fields:
                key.error(f"{shown(name)} is already given on line {fields[name].line}.")
            fields[name] = self.entry(shown(name), depth + 1, key.line)
        return fields

    def _ends(self) -> bool:
        ends: bool = self.loader.check_event(yaml.CollectionEndEvent)
        if ends:
            self.loader.get_event()  # type: ignore[no-untyped-call]
        return ends
