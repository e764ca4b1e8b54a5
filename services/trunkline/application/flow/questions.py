"""Reads the `questions` of `dialog.yaml`."""

import re
from collections.abc import Mapping

from trunkline.application.definition import (
    Application,
    Slot,
    is_list,
    read_path,
)
from trunkline.application.document import Entry
from trunkline.application.flow import Question
from trunkline.application.flow.handling import OF_LISTENING, HandlingReader
from trunkline.application.flow.limits import read_limits
from trunkline.application.flow.names import read_known
from trunkline.application.flow.prompts import OF_A_QUESTION, read_prompt
from trunkline.application.flow.template import FORMATS, Names
from trunkline.language.grammar.builtin.names import KINDS as SPELLED_KINDS
from trunkline.language.understanding.policy import read_policies
from trunkline.runtime.errors import shown

_CONFIRM_BELOW = 0.7
_READ_BACK_THRESHOLD = 0.1
_PROMPTS = (*OF_A_QUESTION, "brief", "retry", "help", "keys", "echo", "again")
_SETTINGS = (
    *("label", "confirm", "format", "input", "state", "names", "yes", "no", "optional", "sets"),
    *("after", "hours", "check_digit", "screen", "threshold", "pause", "limits"),
)
_BUILTIN_FORMATS = {
    **dict.fromkeys(("date", "daterange"), "date"),
    **dict.fromkeys(("time", "timerange"), "time"),
    "currency": "money",
    "number": "number",
    "email": "email",
    **dict.fromkeys(("digits", "alphanum", "phone"), "code"),
}


def builtin_kind(type_name: str) -> str:
    """As "date" for `builtin:dtmf/date`. Empty for a file."""
    found = re.match(r"builtin:(?:\w+/)?(\w+)", type_name.lower())
    return found[1] if found else ""


def read_labels(entry: Entry | None, name: str) -> list[str]:
    """Words that a caller may say, so each needs a letter or digit."""
    given = entry.items() if entry else []
    for each in given:
        if isinstance(each.value, str) and not any(map(str.isalnum, each.value)):
            each.error(f"{each.label} has no words. Fill it in, or remove it.")
    return [" ".join(each.text().split()) for each in given] or [name.replace("_", " ")]


def read_confirm(entry: Entry) -> float:
    word = entry.text().lower()
    if word.isalpha():
        return {"always": 2.0, "never": 0.0}[entry.choice(("always", "never"))]
    return entry.number(0, 1)


def read_question(
    slot: Slot,
    entry: Entry | None,
    application: Application,
    names: Names,
    confirm_below: float | None,
    reader: HandlingReader,
) -> Question:
    """`confirm_below` is the whole dialog's, if it has one."""
    given: Mapping[str, Entry] = {}
    if entry is not None:
        is_long = isinstance(entry.value, dict)
        given = entry.fields((*_PROMPTS, *_SETTINGS, *OF_LISTENING)) if is_long else {"ask": entry}
    kinds = [builtin_kind(name) for name in slot.types]
    usual_format = next((_BUILTIN_FORMATS[k] for k in kinds if k in _BUILTIN_FORMATS), "text")
    if slot.is_sensitive:
        for key in given.keys() & {"confirm", "screen"}:
            given[key].error(f'a sensitive slot takes no "{key}". "again" asks for it twice.')
    way = _input(given, slot)
    usual_threshold = _READ_BACK_THRESHOLD if "address" in kinds else None
    if "confirm" in given:
        confirm_below = read_confirm(given["confirm"])
    elif confirm_below is None and "address" in kinds:
        # No confidence tells "Beech" from "Beach", so an address that was spoken is read back.
        confirm_below = 1.0
    elif confirm_below is None:
        confirm_below = _usual_confirm(application, way)
    return Question(
        slot=slot.name,
        labels=read_labels(given.get("label"), slot.name),
        prompts={key: read_prompt(given[key], names, key) for key in _PROMPTS if key in given},
        confirm_below=confirm_below,
        format=given["format"].choice(FORMATS[:-1]) if "format" in given else usual_format,
        input=way,
        state=read_known(given["state"], "state", application.states)
        if "state" in given
        else slot.name,
        names=_names_list(given["names"], application) if "names" in given else None,
        answers=_answers(given),
        sets={
            name: value.text()
            for name, value in (given["sets"].fields() if "sets" in given else {}).items()
            if read_known(value, "slot", application.slots, name)
        },
        after=read_known(given["after"], "slot", application.slots) if "after" in given else "",
        hours=_hours(given["hours"]) if "hours" in given else Question.hours,
        check_digit="check_digit" in given and bool(given["check_digit"].choice(("luhn",))),
        screen=given["screen"].text() if "screen" in given else "",
        threshold=given["threshold"].number(0, 1) if "threshold" in given else usual_threshold,
        pause_seconds=given["pause"].number(0.1, 10) if "pause" in given else None,
        limits=read_limits(given["limits"], kinds, names) if "limits" in given else (),
        handling=reader.handling(given, names, may_skip=True),
    )


def _usual_confirm(application: Application, way: str) -> float:
    """Free speech that the policy is sure of is not confirmed."""
    if way != "any" or not application.is_trained:
        return _CONFIRM_BELOW
    return min(_CONFIRM_BELOW, read_policies(application.model)["speech"].confirm_below)


def _input(given: Mapping[str, Entry], slot: Slot) -> str:
    way = given["input"].choice(("any", "grammar", "keys")) if "input" in given else "any"
    has_no_keys = (
        is_list(t) or t.lower().startswith("builtin:grammar/") or builtin_kind(t) in SPELLED_KINDS
        for t in slot.types
    )
    if way == "keys" and (slot.types or slot.dictation) and all(has_no_keys):
        given["input"].error(f"{shown(slot.name)} cannot be keyed. Give it a built-in type.")
    if slot.dictation and "check_digit" in given:
        given["check_digit"].error("free text has no check digit. Remove it.")
    # Only a grammar's results are held to a check digit, and no parser may take free text apart.
    return "grammar" if way == "any" and ("check_digit" in given or slot.dictation) else way


def _answers(given: Mapping[str, Entry]) -> dict[str, str | None]:
    answers: dict[str, str | None] = {}
    if "optional" in given and given["optional"].flag():
        answers["no"] = None
    return answers | {word: given[word].text() for word in ("yes", "no") if word in given}


def _names_list(entry: Entry, application: Application) -> str | None:
    path = read_path(entry, application.bundle)
    if path and not is_list(path):
        entry.error(f"{shown(path)} is not a phrase list. Name a .txt, .csv or .tsv file.")
    return path


def _hours(entry: Entry) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,2}) ?[-\u2013] ?([0-9]{1,2})", entry.text())
    if not found or not int(found[1]) <= int(found[2]) <= 23:
        entry.error('"hours" must be two hours from 0 to 23, the earlier first, as in 11-22.')
        return Question.hours
    return int(found[1]), int(found[2])
