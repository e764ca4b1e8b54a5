"""Reads the `steps` of a form in `dialog.yaml`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from trunkline.application import flow
from trunkline.application.definition import Application, read_name
from trunkline.application.document import Entry
from trunkline.application.flow.handling import (
    ENDS,
    OF_ALL,
    OF_AN_ACTION,
    OF_LISTENING,
    HandlingReader,
)
from trunkline.application.flow.names import read_known
from trunkline.application.flow.prompts import OF_A_CHOICE, Prompt, read_prompt
from trunkline.application.flow.questions import builtin_kind, read_labels
from trunkline.application.flow.template import (
    Condition,
    Names,
    Operand,
    read_condition,
    read_operand,
    read_template,
    root,
)
from trunkline.language.grammar.problems import suggestion
from trunkline.runtime.errors import shown

MAX_PAGE_SIZE = 9
_OF_A_CALL = ("with", "gives", "outcomes")
# A step is of the first of these kinds that it has as a key.
_KINDS = {
    "ask": OF_LISTENING,
    "confirm": ("brief", "no", *OF_LISTENING),
    "call": (*_OF_A_CALL, *OF_AN_ACTION),
    "commit": (*_OF_A_CALL, *OF_AN_ACTION),
    "choose": (
        *("from", "offer", "called", "label", "page", "picks", "match"),
        *_OF_A_CALL,
        *OF_A_CHOICE,
        *OF_ALL,
    ),
    "set": (),
    "do": ("with", "gives"),
    "goto": ("with", "say"),
    "end": ("say",),
    "say": ("barge_in",),
}


class StepReader:
    """Reads one form's steps in order, since each may mention only what comes before it."""

    def __init__(
        self, application: Application, names: Names, takes: Sequence[str], reader: HandlingReader
    ) -> None:
        self._reader = reader
        self._application = application
        self._takes = takes
        self._unsent_secrets: list[str] = []
        self._choices: list[str] = []
        self.names = names
        self.asked: list[str] = []

    def read(self, entry: Entry) -> list[flow.Step]:
        keys = entry.fields()
        kind = next((kind for kind in _KINDS if kind in keys), None)
        if kind is None:
            hint = suggestion(next(iter(keys), ""), _KINDS)
            entry.error(f"a step must be one of: {', '.join(_KINDS)}.{hint}")
            return []
        named = Entry(entry.value, entry.file, entry.line, f'the step "{kind}"', entry.problems)
        given = named.fields((kind, "if", *_KINDS[kind]))
        when = read_condition(given["if"], self.names) if "if" in given else Condition()
        if not given[kind].value:
            given[kind].error(f'"{kind}" is empty. Fill it in, or remove the step.')
            return []
        handling = self._reader.handling(given, self.names, may_skip=kind in ("ask", "call"))
        if kind == "ask":
            slots = [self._ask(each) for each in given["ask"].items()]
            return [
                flow.Ask(slot=slot, condition=when, handling=handling) for slot in slots if slot
            ]
        return [replace(self._other(kind, given), condition=when, handling=handling)]

    def _other(self, kind: str, given: Mapping[str, Entry]) -> flow.Step:
        if kind == "confirm":
            return flow.Confirm(
                prompt=self._prompt(given, "confirm"),
                brief=self._prompt(given, "brief"),
                on_no=self._reaction(given["no"]) if "no" in given else None,
            )
        if kind == "end":
            return flow.End(end=given["end"].choice(ENDS), say=self._prompt(given, "say"))
        if kind == "say":
            return flow.Say(prompt=self._prompt(given, "say"))
        if kind == "set":
            return self._set(given["set"])
        if kind == "goto":
            jump = self._reader.jump(given, "goto", self.names)
            return flow.Goto(jump=jump, say=self._prompt(given, "say"))
        if kind == "do":
            return self._do(given)
        if kind == "choose":
            return self._choose(given)
        action = read_name(given[kind], "action")
        return flow.Call(action=action, commits=kind == "commit", **self._call(given))

    def _ask(self, entry: Entry) -> str:
        slot = read_known(entry, "slot", self._application.slots)
        if slot:
            self.asked.append(slot)
            if self._application.slots[slot].is_sensitive:
                self._unsent_secrets.append(slot)
        return slot

    def _prompt(self, given: Mapping[str, Entry], key: str) -> Prompt:
        return read_prompt(given[key], self.names, key) if key in given else ()

    def _call(self, given: Mapping[str, Entry]) -> dict[str, Any]:
        slots = self._application.slots
        if "with" in given:
            known = [*slots, *self.names.known]
            inputs = [read_known(each, "value", known) for each in given["with"].items()]
        else:
            open_slots = [s for s in (*self.asked, *self._takes) if not slots[s].is_sensitive]
            inputs = [*open_slots, *self._unsent_secrets]
        self._unsent_secrets = [slot for slot in self._unsent_secrets if slot not in inputs]
        gives = self._gives(given)
        outcomes = given["outcomes"].fields() if "outcomes" in given else {}
        return {
            "inputs": list(dict.fromkeys(filter(None, inputs))),
            "watches_facts": "with" not in given,
            "gives": gives,
            "outcomes": {
                name: self._reaction(each, "call" in given) for name, each in outcomes.items()
            },
        }

    def _reaction(self, entry: Entry, may_skip: bool = False) -> flow.Reaction:
        return self._reader.reaction(entry, self.names, self._choices, may_skip)

    def _set(self, entry: Entry) -> flow.Set:
        slots, values = self._application.slots, {}
        for name, each in entry.fields().items():
            if read_name(each, "value", name) in self.names.sensitive:
                each.error(f"{shown(name)} is sensitive, so only the caller can give it.")
            value = read_operand(each.text(), each, self.names.plus(name))
            if name in slots and root(value.path) in entry.fields():
                each.error(f'the slot {shown(name)} cannot be set from what the same "set" sets.')
            types = [builtin_kind(kind) for kind in slots[name].types] if name in slots else None
            values[name] = value if value.path else Operand(_typed(str(value.literal), types))
        self.names = self.names.plus(*values)
        return flow.Set(values=values, slots=self._filled(values))

    def _do(self, given: Mapping[str, Entry]) -> flow.Do:
        jump, gives = self._reader.jump(given, "do", self.names), self._gives(given)
        return flow.Do(jump=jump, gives=gives, slots=self._filled(gives))

    def _filled(self, names: Iterable[str]) -> list[str]:
        slots = [name for name in names if name in self._application.slots]
        self.asked += slots
        return slots

    def _gives(self, given: Mapping[str, Entry]) -> list[str]:
        entries = given["gives"].items() if "gives" in given else []
        gives = [read_name(each, "value") for each in entries]
        for entry, name in zip(entries, gives, strict=True):
            if name in self.names.sensitive:
                entry.error(f"{shown(name)} is sensitive, so only the caller can give it.")
        self.names = self.names.plus(*gives)
        return gives

    def _choose(self, given: Mapping[str, Entry]) -> flow.Choose:
        name = read_name(given["choose"], "choice")
        if name in self._application.slots:
            given["choose"].error(f"{shown(name)} is a slot. Give what is chosen another name.")
        for key, purpose in (("from", "the back end's action"), ("offer", "how one is read")):
            if key not in given:
                given["choose"].error(f'the step "choose" needs "{key}": {purpose}.')
        call = self._call(given)
        self._choices.append(name)
        self.names = self.names.plus(name)
        picks = given["picks"].fields() if "picks" in given else {}
        matches = given["match"].fields() if "match" in given else {}
        return flow.Choose(
            name=name,
            action=read_name(given["from"], "action") if "from" in given else "",
            commits=False,
            labels=read_labels(given.get("label"), name),
            offer=read_prompt(given["offer"], self.names.plus("position"))
            if "offer" in given
            else (),
            called=read_template(given["called"], self.names) if "called" in given else None,
            prompts={key: self._prompt(given, key) for key in OF_A_CHOICE if key in given},
            page_size=int(given["page"].number(1, MAX_PAGE_SIZE)) if "page" in given else 3,
            picks={word: _pick(entry) for word, entry in picks.items()},
            matches={
                slot: entry.text().lower()
                for slot, entry in matches.items()
                if read_known(entry, "slot", self._application.slots, slot)
            },
            **call,
        )


def _typed(text: str, builtins: Sequence[str] | None) -> str | float:
    """As a caller's answer would be, for a slot with these types. None is for no slot."""
    if text.lower() in ("true", "false") and (builtins is None or "boolean" in builtins):
        return text.lower() == "true"
    is_number = re.fullmatch(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?", text)
    if is_number and (builtins is None or "number" in builtins):
        return float(text) if "." in text else int(text)
    return text


def _pick(entry: Entry) -> tuple[str, bool]:
    end, _, field = entry.text().lower().partition(" ")
    if end not in ("lowest", "highest") or not field:
        entry.error(f'{entry.label} must be "lowest" or "highest" and a field: "lowest price".')
    return field.strip(), end == "highest"
