"""Reads `dialog.yaml`, and finds its faults."""

import dataclasses
import re
from collections.abc import Mapping, Sequence

from trunkline.application import flow
from trunkline.application.definition import Application, read_name
from trunkline.application.document import Entry, check_version, read_document
from trunkline.application.flow.handling import OF_ALL, HandlingReader
from trunkline.application.flow.names import given_names, passed_names, read_known
from trunkline.application.flow.prompts import DEFAULTS, default_prompts, read_prompt
from trunkline.application.flow.questions import (
    read_confirm,
    read_labels,
    read_question,
)
from trunkline.application.flow.routes import described, silent_loop
from trunkline.application.flow.steps import StepReader
from trunkline.application.flow.template import Names
from trunkline.language.grammar.builtin.locales import usual_currency
from trunkline.language.grammar.problems import Problems
from trunkline.runtime.errors import GrammarLoadError, shown

MAX_FORMS = 200
MAX_STEPS = 200
_TOP = (
    *("version", "prompts", "questions", "forms", "replies"),
    *("confirm", "currency", "opening", "shared", *OF_ALL),
)
_OF_A_FORM = (
    "label",
    "intents",
    "phrases",
    "needs",
    "takes",
    "report",
    "steps",
    "menu",
    "internal",
    *OF_ALL,
)


def read_flow(application: Application, problems: Problems | None = None) -> flow.Flow:
    """Raises every fault at once, unless it is given `problems` to add them to."""
    bundle = application.bundle
    path = bundle.find(flow.FLOW_FILE)
    if path is None:
        raise GrammarLoadError(
            f"{bundle.name}: has no {flow.FLOW_FILE}, so it cannot hold a conversation. Add one."
        )
    found = problems or Problems()
    document = read_document(bundle.text(path), bundle.place(path), found)
    check_version(document, flow.VERSION)
    read = _read(document, application)
    if loop := silent_loop(read, is_certain=True):
        loop[-1].place.error(f"the loop from {described(loop)} never listens to the caller.")
    if problems is None:
        found.raise_any()
    return read


def _read(document: Entry, application: Application) -> flow.Flow:
    top, slots = document.fields(_TOP), application.slots
    nothing = Entry("", document.file, 1, "", document.problems)
    entries = top.get("forms", nothing).fields()
    if not 1 <= len(entries) <= MAX_FORMS:
        message = f'there are {len(entries)} "forms". Give 1 to {MAX_FORMS}.'
        document.problems.stop(document.file, top.get("forms", nothing).line, message)
    forms = {read_name(e, "form", name): e.fields(_OF_A_FORM) for name, e in entries.items()}
    own = Names(list(slots), [name for name, slot in slots.items() if slot.is_sensitive])
    steps = [step for form in forms.values() for step in form.get("steps", nothing).items()]
    anything = own.plus(*given_names(steps))
    opening = read_known(top["opening"], "form", forms) if "opening" in top else ""
    needs = (each for form in forms.values() for each in form.get("needs", nothing).items())
    reader = HandlingReader(slots, forms, {str(each.value).lower() for each in needs})
    if opening in reader.needed:
        top["opening"].error(f'{shown(opening)} is in a form\'s "needs", so it cannot open a call.')
    prompts = top.get("prompts", nothing).fields(DEFAULTS)
    questions = top.get("questions", nothing).fields()
    for name, entry in questions.items():
        read_known(entry, "slot", slots, name)
    confirm_below = read_confirm(top["confirm"]) if "confirm" in top else None
    replies = top.get("replies", nothing).fields()
    passed = list(passed_names(document))
    tasks = _Forms(application, own, entries, forms, reader, opening, passed).read(replies)
    if not (askable := [form for form in tasks.values() if form.intents]):
        top["forms"].error("a caller can ask for none of the forms. Add one that they can.")
    elif not any(form.is_in_menu for form in askable):
        top["forms"].error(
            'every form has "menu: false", so "help" has none to name. Leave one in.'
        )
    return flow.Flow(
        forms=tasks,
        questions={
            name: read_question(
                slot, questions.get(name), application, anything, confirm_below, reader
            )
            for name, slot in slots.items()
        },
        prompts={
            **default_prompts(),
            **{
                kind: read_prompt(entry, Names(()) if kind == "hold" else anything, kind)
                for kind, entry in prompts.items()
            },
        },
        replies={intent: read_prompt(entry, anything) for intent, entry in replies.items()},
        opens_freely="start" in prompts or len(askable) > 1,
        choice_slot="choice" if "choice" in slots else "",
        currency=_currency(top["currency"])
        if "currency" in top
        else usual_currency(application.language),
        shared=[read_known(each, "slot", slots) for each in top["shared"].items()]
        if "shared" in top
        else list(slots),
        opening=opening,
        handling=reader.handling(top, anything),
    )


def _currency(entry: Entry) -> str:
    if not re.fullmatch("[A-Za-z]{3}", entry.text()):
        entry.error('"currency" must be a code of three letters, such as USD.')
    return entry.text().upper()


@dataclasses.dataclass(frozen=True)
class _Forms:
    application: Application
    names: Names
    entries: Mapping[str, Entry]
    fields: Mapping[str, Mapping[str, Entry]]
    reader: HandlingReader
    opening: str
    passed: Sequence[tuple[str, str]]
    """Each form with a name that a jump passes it."""

    def read(self, replies: Mapping[str, Entry]) -> dict[str, flow.Form]:
        needs = {name: self._needs(name) for name in self.fields}
        needed = {other for others in needs.values() for other in others}
        parts = {name: self._form(name, []) for name in needed}
        tasks = {
            name: self._form(name, [parts[other] for other in needs[name]])
            for name in self.fields
            if name not in needed
        }
        owners = dict.fromkeys(flow.BUILT_IN_INTENTS, "is built in")
        claims = [(i, self.entries[name]) for name, form in tasks.items() for i in form.intents]
        for intent, entry in (*claims, *replies.items()):
            if intent in owners:
                entry.error(f"the intent {shown(intent)} {owners[intent]}. Use another name.")
            owners[intent] = f"is already used on line {entry.line}"
        for step in (step for form in (*parts.values(), *tasks.values()) for step in form.steps):
            if isinstance(step, flow.Do) and step.jump.form in tasks:
                self._check_gives(step, tasks[step.jump.form])
        return tasks

    def _check_gives(self, step: flow.Do, form: flow.Form) -> None:
        parts = {form.name, *(each.needed_form for each in form.steps if each.needed_form)}
        steps = [entry for name in parts for entry in self._items(name, "steps")]
        for name in step.gives:
            if name not in (*form.slots, *given_names(steps), *step.jump.passes):
                step.jump.place.error(f"{shown(form.name)} has no {shown(name)} to give.")

    def _items(self, name: str, key: str) -> list[Entry]:
        return self.fields[name][key].items() if key in self.fields[name] else []

    def _needs(self, name: str) -> list[str]:
        needs = []
        for entry in self._items(name, "needs"):
            other = read_known(entry, "form", self.fields)
            if other and self._items(other, "needs"):
                entry.error(f'{shown(other)} has "needs" of its own. List them all here instead.')
            elif other:
                needs.append(other)
        return needs

    def _form(self, name: str, parts: Sequence[flow.Form]) -> flow.Form:
        given, slots = self.fields[name], self.application.slots
        takes = [s for each in self._items(name, "takes") if (s := read_known(each, "slot", slots))]
        earlier = [step for part in parts for step in self._items(part.name, "steps")]
        if self.opening not in ("", name):
            earlier += self._items(self.opening, "steps")
        names = self.names.plus(*given_names(earlier), *(n for to, n in self.passed if to == name))
        reader = StepReader(self.application, names, takes, self.reader)
        entries = self._items(name, "steps")
        if not 1 <= len(entries) <= MAX_STEPS:
            message = f'{shown(name)} has {len(entries)} "steps". Give 1 to {MAX_STEPS}.'
            self.entries[name].error(message)
        steps = [
            dataclasses.replace(s, needed_form=p.name, handling=s.handling.over(p.handling))
            for p in parts
            for s in p.steps
        ]
        steps += [step for entry in entries[:MAX_STEPS] for step in reader.read(entry)]
        for entry in self._items(name, "report"):
            reader.names.check(entry.text().lower(), entry)
        label = read_labels(given.get("label"), name)[0]
        inherited = [slot for part in parts for slot in part.slots]
        is_internal = name == self.opening or ("internal" in given and given["internal"].flag())
        for key in given.keys() & {"intents", "phrases", "menu"} if is_internal else ():
            given[key].error(f'a caller cannot ask for {shown(name)}, so it takes no "{key}".')
        intents = [read_name(each, "intent") for each in self._items(name, "intents")] or [name]
        return flow.Form(
            name=name,
            label=label,
            intents=[] if is_internal else intents,
            phrases=list(dict.fromkeys([label, *read_labels(given.get("phrases"), name)])),
            slots=list(dict.fromkeys([*inherited, *reader.asked, *takes])),
            steps=steps,
            report=[each.text().lower() for each in self._items(name, "report")],
            is_in_menu="menu" not in given or given["menu"].flag(),
            handling=self.reader.handling(given, reader.names),
        )
