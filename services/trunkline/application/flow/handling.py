"""Reads what `dialog.yaml` says is to happen off the usual path: reactions, jumps and handling."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from trunkline.application import flow
from trunkline.application.document import Entry
from trunkline.application.flow.names import read_known
from trunkline.application.flow.prompts import read_prompt
from trunkline.application.flow.template import Names
from trunkline.runtime.errors import shown

ENDS = ("task", "call", "transfer")
OF_LISTENING = ("failures", "on_failure", "no_input_timeout", "commands", "barge_in")
OF_AN_ACTION = ("failures", "on_failure", "timeout", "on_error")
OF_ALL = tuple(dict.fromkeys((*OF_LISTENING, *OF_AN_ACTION)))
_CONFIRMABLE = ("restart", "agent", "goodbye")


@dataclass(frozen=True)
class HandlingReader:
    slots: Collection[str]
    forms: Collection[str]
    needed: Collection[str]
    """The forms that others need."""

    def handling(
        self, given: Mapping[str, Entry], names: Names, may_skip: bool = False
    ) -> flow.Handling:
        """`may_skip` if the form can go on without the question or step."""

        def number(key: str, least: float, most: float) -> float | None:
            return given[key].number(least, most) if key in given else None

        def reaction(key: str) -> flow.Reaction | None:
            return self.reaction(given[key], names, None, may_skip) if key in given else None

        failures = number("failures", 1, 20)
        return flow.Handling(
            failures=int(failures) if failures else None,
            on_failure=reaction("on_failure"),
            on_error=reaction("on_error"),
            timeout=number("timeout", 0.05, 20),
            no_input_timeout=number("no_input_timeout", 0.5, 120),
            barge_in=given["barge_in"].flag() if "barge_in" in given else None,
            commands=_commands(given["commands"]) if "commands" in given else {},
        )

    def reaction(
        self, entry: Entry, names: Names, choices: Sequence[str] | None, may_skip: bool = False
    ) -> flow.Reaction:
        """`choices` are those that it may clear. With None it can clear nothing, not even slots."""
        keys = ("say", *(() if choices is None else ("clear",)), "end", "goto", "with")
        given = entry.fields(keys) if isinstance(entry.value, dict) else {"say": entry}
        if "goto" in given and given.keys() & {"end", "clear"}:
            given["goto"].error('"goto" leaves the form, so it takes no "end" or "clear".')
        if "with" in given and "goto" not in given:
            given["with"].error('"with" lists what a "goto" takes along. Add one, or remove it.')
        known = [*self.slots, *(choices or ())]
        cleared = given["clear"].items() if "clear" in given else []
        return flow.Reaction(
            read_prompt(given["say"], names) if "say" in given else (),
            [name for each in cleared if (name := read_known(each, "slot or choice", known))],
            given["end"].choice((*ENDS, *["step"] * may_skip)) if "end" in given else "",
            self.jump(given, "goto", names) if "goto" in given else None,
        )

    def jump(self, given: Mapping[str, Entry], key: str, names: Names) -> flow.Jump:
        form = read_known(given[key], "form", self.forms)
        if form in self.needed:
            given[key].error(f'{shown(form)} is in a form\'s "needs", so only that can lead to it.')
        entries = given["with"].items() if "with" in given else []
        for each in entries:
            names.check_whole(each)
        return flow.Jump(form, tuple(each.text().lower() for each in entries), given[key])


def _commands(entry: Entry) -> dict[str, str]:
    return {
        name: way.choice(("on", "off", *["confirm"] * (name in _CONFIRMABLE)))
        for name, way in entry.fields(("back", *_CONFIRMABLE)).items()
    }
