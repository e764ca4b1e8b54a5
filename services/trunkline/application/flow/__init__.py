"""How a call goes, as `dialog.yaml` says it: forms, their steps, and the questions for slots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from trunkline.application.flow.limits import Limit
from trunkline.application.flow.prompts import Prompt
from trunkline.application.flow.template import Condition, Template

VERSION = 1
FLOW_FILE = "dialog.yaml"
COMMANDS = ("help", "repeat", "back", "restart", "agent", "goodbye")
BUILT_IN_INTENTS = ("yes", "no", *COMMANDS, "inform", "other")


@dataclass(frozen=True)
class Question:
    """How one slot is asked for, heard and read back."""

    slot: str
    labels: Sequence[str]
    """What a caller calls it. Prompts use the first."""
    prompts: Mapping[str, Prompt]
    confirm_below: float
    """Above 1 for always."""
    format: str
    input: str
    """"any", "grammar" or "keys"."""
    state: str
    names: str | None = None
    """A phrase list whose first phrase for each value is its name."""
    answers: Mapping[str, str | None] = field(default_factory=dict)
    """The values that "yes" and "no" stand for. None leaves the slot empty."""
    sets: Mapping[str, str] = field(default_factory=dict)
    after: str = ""
    """The slot from whose date this one's is completed."""
    hours: tuple[int, int] = (6, 22)
    check_digit: bool = False
    screen: str = ""
    threshold: float | None = None
    pause_seconds: float | None = None
    limits: Sequence[Limit] = ()


@dataclass(frozen=True)
class Reaction:
    say: Prompt = ()
    clear: Sequence[str] = ()
    end: str = ""


@dataclass(frozen=True, kw_only=True)
class Step:
    condition: Condition = field(default_factory=Condition)
    needed_form: str = ""
    """Set if the step comes from a form that this one `needs`."""


@dataclass(frozen=True, kw_only=True)
class Ask(Step):
    slot: str


@dataclass(frozen=True, kw_only=True)
class Say(Step):
    prompt: Prompt


@dataclass(frozen=True, kw_only=True)
class End(Step):
    end: str
    """"task", "call" or "transfer"."""
    say: Prompt


@dataclass(frozen=True, kw_only=True)
class Confirm(Step):
    prompt: Prompt
    brief: Prompt
    on_no: Reaction | None


@dataclass(frozen=True, kw_only=True)
class Call(Step):
    action: str
    commits: bool
    inputs: Sequence[str]
    """The slots that are sent, and in which a change has the call made again."""
    watches_facts: bool
    """So does a change in what earlier steps gave."""
    gives: Sequence[str]
    outcomes: Mapping[str, Reaction]


@dataclass(frozen=True, kw_only=True)
class Choose(Call):
    name: str
    labels: Sequence[str]
    offer: Prompt
    called: Template | None
    prompts: Mapping[str, Prompt]
    page_size: int
    picks: Mapping[str, tuple[str, bool]]
    """For a word such as "cheapest": an offer's field, and whether the highest wins."""
    matches: Mapping[str, str]
    """For a slot: the field by which its value singles out an offer."""


@dataclass(frozen=True)
class Form:
    name: str
    label: str
    intents: Sequence[str]
    phrases: Sequence[str]
    slots: Sequence[str]
    """Those that it asks for, in order, then those that it only takes."""
    steps: Sequence[Step]
    report: Sequence[str]


@dataclass(frozen=True)
class Flow:
    forms: Mapping[str, Form]
    """Without those that only other forms need."""
    questions: Mapping[str, Question]
    prompts: Mapping[str, Prompt]
    replies: Mapping[str, Prompt]
    """By intent: said in passing, with no change of task."""
    opens_freely: bool
    choice_slot: str
    currency: str
    max_failures: int
    timeout_seconds: float

    def form_for(self, intent: str) -> Form | None:
        return next((form for form in self.forms.values() if intent in form.intents), None)
