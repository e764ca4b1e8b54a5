"""What every application says unless `dialog.yaml` words it otherwise."""

import functools
from collections.abc import Mapping, Sequence

from trunkline.application.document import Entry
from trunkline.application.flow.template import Names, Template, read_template
from trunkline.language.grammar.problems import Problems

Prompt = Sequence[Template]
"""A wording for the first time, the second and so on. The last serves from then on."""

DEFAULTS: Mapping[str, str | Sequence[str]] = {
    "greeting": "",
    "start": "How may I help you?",
    "start_retry": "You can ask for {options}. What would you like?",
    "start_help": "I can help with {options}.",
    "more": "Is there anything else?",
    "goodbye": "Thank you for calling. Goodbye.",
    "agent": "I'll put you through to someone who can help.",
    "give_up": "I'm sorry, I'm having trouble. I'll put you through to someone who can help.",
    "unavailable": "I'm sorry, something has gone wrong here. I'll put you through to someone "
    "who can help.",
    "no_match": ("Sorry, I didn't understand.", "Sorry, I still didn't get that."),
    "no_input": ("Sorry, I didn't hear anything.", "I still can't hear you."),
    "wrong_keys": "Sorry, that isn't a valid entry.",
    "unknown": "Sorry, I don't know that {label}.",
    "whole_date": "Sorry, I need the day, the month and the year.",
    "too_low": "Sorry, it can't be less than {limit}.",
    "too_high": "Sorry, it can't be more than {limit}.",
    "too_early": "Sorry, it can't be before {limit}.",
    "too_late": "Sorry, it can't be after {limit}.",
    "invalid": "Sorry, that isn't valid.",
    "expired": "Sorry, that date has passed.",
    "decline": "Sorry, I can't help with that.",
    "decline_part": "Sorry, I can't help with part of that.",
    "offer_agent": "To speak to a person, say agent.",
    "wait": "Take your time.",
    "hold": "",
    "go_on": "[I have {digits:code} so far. ]Go on.",
    "not_done": "I haven't done anything yet.",
    "too_soon": "Please hear this to the end before you answer.",
    "one_at_a_time": "Let's take those one at a time.",
    "next": "Next, {label}.",
    "resume": "Back to {label}.",
    "excluded": "Okay, not {values}.",
    "cannot_exclude": "Sorry, I have no way to leave out {values}.",
    "mistake": "Sorry about that.",
    "mismatch": "Those two entries were different.",
    "commands": "You can also say repeat, go back, start over or agent.",
    "back": "Okay, let's go back.",
    "restart": "Okay, let's start over.",
    "ask": "What is the {label}?",
    "acknowledge": "Okay, {values}.",
    "check": "I heard {values}. Is that right?",
    "check_brief": "{values}, right?",
    "check_task": "Did you ask for {label}?",
    "check_agent": "Would you like to speak to a person?",
    "check_restart": "Would you like to start over?",
    "check_goodbye": "Would you like to end the call?",
    "yes_or_no": "Please say yes or no.",
    "yes_or_no_keys": "Press 1 for yes, or 2 for no.",
    "which": "Do you mean {options}?",
    "menu_item": "For {option}, press {key}.",
    "use_keys": "You can also use your keypad.",
    "date_keys": "You can also key the year, the month and the day, as eight digits.",
    "time_keys": "You can also key the time on the twenty-four hour clock, as four digits.",
    "change": "What would you like to change?",
    "change_retry": "You can change the {options}. Which one?",
    "found": "I found {count} options.",
    "found_one": "I found one option.",
    "found_none": "Sorry, I found nothing for that.",
    "pick": "Which one would you like?",
    "pick_one": "Would you like it?",
    "pick_help": "You can say the first one or the last one, or ask for earlier or later ones.",
    "pick_keys": "You can also press its number.",
    "none_later": "There is nothing after that.",
    "none_earlier": "There is nothing before that.",
    "not_fitting": "This is outside what you asked for.",
    "all_excluded": "Sorry, you have ruled out all that I found.",
}
OF_A_QUESTION = (
    *("ask", "no_match", "no_input", "wrong_keys", "unknown", "mistake", "mismatch"),
    *("check", "check_brief", "which"),
)
OF_A_CHOICE = (
    *("found", "found_one", "found_none", "pick", "pick_one", "pick_help", "pick_keys"),
    *("none_later", "none_earlier", "not_fitting", "all_excluded"),
)
_GIVEN = {
    **dict.fromkeys(("start_retry", "start_help", "change_retry"), ("options",)),
    **dict.fromkeys(("ask", "unknown", "check_task", "next", "resume"), ("label",)),
    **dict.fromkeys(("acknowledge", "check", "check_brief"), ("values",)),
    **dict.fromkeys(("excluded", "cannot_exclude"), ("values",)),
    "go_on": ("digits",),
    **dict.fromkeys(("too_low", "too_high", "too_early", "too_late"), ("limit",)),
    **dict.fromkeys(OF_A_CHOICE, ("count",)),
    "which": ("options", "label"),
    "menu_item": ("option", "key"),
}


def read_prompt(entry: Entry, names: Names, kind: str = "") -> Prompt:
    """`kind` is a name in DEFAULTS, whose own placeholders may then be used."""
    return [read_template(each, names.plus(*_GIVEN.get(kind, ()))) for each in entry.items()]


def literal_text(prompt: Prompt) -> str:
    """All its wordings, without their placeholders."""
    parts = (part for each in prompt for stretch in each.stretches for part in stretch.parts)
    return " ".join(part for part in parts if isinstance(part, str))


@functools.cache
def default_prompts() -> Mapping[str, Prompt]:
    return {
        kind: [
            read_template(Entry(text, "", 1, kind, Problems()), Names(_GIVEN.get(kind, ())))
            for text in ([texts] if isinstance(texts, str) else texts)
        ]
        for kind, texts in DEFAULTS.items()
    }
