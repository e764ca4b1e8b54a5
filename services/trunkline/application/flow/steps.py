"""Reads the `steps` of a form in `dialog.yaml`."""

from collections.abc import Mapping, Sequence
from typing import Any

from trunkline.application import flow
from trunkline.application.definition import Application, read_name
from trunkline.application.document import Entry
from trunkline.application.flow.prompts import OF_A_CHOICE, Prompt, read_prompt
from trunkline.application.flow.questions import read_known, read_labels
from trunkline.application.flow.template import Condition, Names, read_condition, read_template
from trunkline.language.grammar.problems import suggestion
from trunkline.runtime.errors import shown

MAX_PAGE_SIZE = 9
_OF_A_CALL = ("with", "gives", "outcomes")
# A step is of the first of these kinds that it has as a key.
_KINDS = {
    "ask": (),
    "confirm": ("brief", "no"),
    "call": _OF_A_CALL,
    "commit": _OF_A_CALL,
    "choose": (
        *("from", "offer", "called", "label", "page", "picks", "match"),
        *_OF_A_CALL,
        *OF_A_CHOICE,
    ),
    "end": ("say",),
    "say": (),
}
_ENDS = ("task", "call", "transfer")


def given_names(steps: Sequence[Entry]) -> list[str]:
    """What the steps make known, found before they are read. Faults are left for then."""
    entries = [
        each
        for step in steps
        if isinstance(step.value, dict)
        for key in ("gives", "choose")
        if key in step.value
        for each in step.value[key].items()
    ]
    return [entry.value.lower() for entry in entries if isinstance(entry.value, str)]


class StepReader:
    """Reads one form's steps in order, since each may mention only what comes before it."""

    def __init__(self, application: Application, names: Names, takes: Sequence[str]) -> None:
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
        if kind == "ask":
            slots = [self._ask(each) for each in given["ask"].items()]
            return [flow.Ask(slot=slot, condition=when) for slot in slots if slot]
        return [self._other(kind, given, when)]

    def _other(self, kind: str, given: Mapping[str, Entry], when: Condition) -> flow.Step:
        if kind == "confirm":
            return flow.Confirm(
                prompt=self._prompt(given, "confirm"),
                brief=self._prompt(given, "brief"),
                on_no=self._reaction(given["no"]) if "no" in given else None,
                condition=when,
            )
        if kind == "end":
            end = given["end"].choice(_ENDS)
            return flow.End(end=end, say=self._prompt(given, "say"), condition=when)
        if kind == "say":
            return flow.Say(prompt=self._prompt(given, "say"), condition=when)
        if kind == "choose":
            return self._choose(given, when)
        action = read_name(given[kind], "action")
        return flow.Call(
            action=action, commits=kind == "commit", condition=when, **self._call(given)
        )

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
        entries = given["gives"].items() if "gives" in given else []
        gives = [read_name(each, "value") for each in entries]
        for entry, name in zip(entries, gives, strict=True):
            if name in self.names.sensitive:
                entry.error(f"{shown(name)} is sensitive, so only the caller can give it.")
        self.names = self.names.plus(*gives)
        outcomes = given["outcomes"].fields() if "outcomes" in given else {}
        return {
            "inputs": list(dict.fromkeys(filter(None, inputs))),
            "watches_facts": "with" not in given,
            "gives": gives,
            "outcomes": {name: self._reaction(entry) for name, entry in outcomes.items()},
        }

    def _reaction(self, entry: Entry) -> flow.Reaction:
        is_long = isinstance(entry.value, dict)
        given = entry.fields(("say", "clear", "end")) if is_long else {"say": entry}
        known = [*self._application.slots, *self._choices]
        cleared = given["clear"].items() if "clear" in given else []
        return flow.Reaction(
            self._prompt(given, "say"),
            [name for each in cleared if (name := read_known(each, "slot or choice", known))],
            given["end"].choice(_ENDS) if "end" in given else "",
        )

    def _choose(self, given: Mapping[str, Entry], when: Condition) -> flow.Choose:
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
            condition=when,
            **call,
        )


def _pick(entry: Entry) -> tuple[str, bool]:
    end, _, field = entry.text().lower().partition(" ")
    if end not in ("lowest", "highest") or not field:
        entry.error(f'{entry.label} must be "lowest" or "highest" and a field: "lowest price".')
    return field.strip(), end == "highest"
