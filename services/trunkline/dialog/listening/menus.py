"""The few things that can answer a question, for its grammars and for the keys 1 to 9."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.application.definition import is_list
from trunkline.application.flow import Ask, Call, Choose, Confirm, Do
from trunkline.application.flow.prompts import literal_text
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.lexicon.numerals import UNITS

KEYS_AFTER_FAILURES = 2
MAX_ITEMS = 9


class Item(NamedTuple):
    role: str
    """"intent", "choice", "change" or "value"."""
    meaning: str
    name: str


YES_OR_NO = [Item("intent", "yes", "yes"), Item("intent", "no", "no")]


def key_menu(domain: Domain, pending: PendingQuestion) -> list[Item]:
    """What the keys mean, from 1 up."""
    if pending.kind in ("check", "intent", "confirm") or len(pending.options) == 1:
        return YES_OR_NO
    if pending.kind in ("start", "more"):
        items = [Item("intent", f.intents[0], f.label) for f in domain.flow.menu]
    elif pending.kind == "change":
        items = [Item("change", n, names[0]) for n, names in changeable(domain, pending).items()]
    elif pending.kind in ("which", "choose"):
        items = [Item("choice", str(n), name) for n, name in enumerate(pending.options, 1)]
    else:
        items = _values(domain, pending.slots[0])
    return items[:MAX_ITEMS]


def may_give_numbers(domain: Domain, pending: PendingQuestion) -> bool:
    """Whether the question's prompt may be one like "for repairs, press or say two"."""
    if pending.failures >= KEYS_AFTER_FAILURES:
        return True
    prompts = (
        list(domain.flow.questions[pending.key].prompts.values()) if pending.kind == "slot" else []
    )
    if pending.kind in ("start", "more"):
        prompts = [domain.flow.prompts[kind] for kind in ("greeting", pending.kind, "start_retry")]
    elif pending.kind == "confirm":
        step = domain.flow.forms[pending.form].steps[pending.step]
        prompts = [step.prompt] if isinstance(step, Confirm) else []
    return any(gives_number(literal_text(prompt), 1) for prompt in prompts)


def gives_number(prompt: str, key: int) -> bool:
    pattern = rf"\b(press|say|dial|key|or)\b[a-z ]{{0,20}} ({key}|{UNITS[key]})\b"
    return bool(re.search(pattern, words_of(prompt)))


def changeable(domain: Domain, pending: PendingQuestion) -> dict[str, Sequence[str]]:
    """The slots and choices that come before the question, with what callers call them."""
    steps = domain.flow.forms[pending.form].steps
    labels: dict[str, Sequence[str]] = {}
    for step in steps[: pending.step] if pending.step >= 0 else steps:
        if isinstance(step, Choose):
            labels[step.name] = step.labels
        elif isinstance(step, Ask) and not (step.needed_form or domain.is_sensitive(step.slot)):
            labels[step.slot] = domain.flow.questions[step.slot].labels
        elif isinstance(step, Do) and not step.needed_form:
            labels |= {slot: domain.flow.questions[slot].labels for slot in step.fills}
    return labels | {slot: domain.flow.questions[slot].labels for slot in _unsent(domain, pending)}


def _unsent(domain: Domain, pending: PendingQuestion) -> list[str]:
    """The secrets that can be given anew at a read-back, since no call has sealed them yet."""
    steps = domain.flow.forms[pending.form].steps
    secrets: list[str] = []
    for step in steps[: max(pending.step, 0)] if pending.kind in ("confirm", "change") else ():
        if isinstance(step, Ask) and not step.needed_form and domain.is_sensitive(step.slot):
            secrets.append(step.slot)
        elif isinstance(step, Call) and (step.commits or domain.any_sensitive(step.inputs)):
            secrets = []
    return secrets


def _values(domain: Domain, slot: str) -> list[Item]:
    types = domain.application.slots[slot].types
    if "yes" in domain.flow.questions[slot].answers or domain.has_type(slot, "boolean"):
        return YES_OR_NO
    names = domain.vocabulary(slot).names
    if not all(map(is_list, types)) or len(names) > MAX_ITEMS:
        return []
    return [Item("value", value, name) for value, name in names.items()]
