"""How a call goes, as `dialog.yaml` says it: forms, their steps, and the questions for slots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from trunkline.application.document import Entry
from trunkline.application.flow.limits import Limit
from trunkline.application.flow.prompts import Prompt
from trunkline.application.flow.template import Condition, Operand, Template

VERSION = 1
FLOW_FILE = "dialog.yaml"
COMMANDS = ("help", "repeat", "back", "restart", "agent", "goodbye")
BUILT_IN_INTENTS = ("yes", "no", *COMMANDS, "inform", "other")


@dataclass(frozen=True)
class Jump:
    form: str
    passes: tuple[str, ...]
    """The names whose values go along."""
    place: Entry = field(compare=False, repr=False)


@dataclass(frozen=True)
class Reaction:
    say: Prompt = ()
    clear: Sequence[str] = ()
    end: str = ""
    """As an `End` has it, or "step" to go on with the next step."""
    goto: Jump | None = None


@dataclass(frozen=True, kw_only=True)
class Handling:
    """What a question, a step, a form or the whole dialog sets. None leaves it to the next."""

    failures: int | None = None
    on_failure: Reaction | None = None
    on_error: Reaction | None = None
    timeout: float | None = None
    no_input_timeout: float | None = None
    barge_in: bool | None = None
    commands: Mapping[str, str] = field(default_factory=dict)
    """By command: "on", "off" or "confirm"."""

    def over(self, outer: "Handling") -> "Handling":
        own = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not None}
        own["commands"] = {**outer.commands, **self.commands}
        return replace(outer, **own)

    @property
    def max_failures(self) -> int:
        return self.failures or 3

    @property
    def timeout_seconds(self) -> float:
        return self.timeout or 3.0

    @property
    def reactions(self) -> list[Reaction]:
        return [each for each in (self.on_failure, self.on_error) if each]

    @property
    def jumps(self) -> list[Jump]:
        return [each.goto for each in self.reactions if each.goto]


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
    handling: Handling = field(default_factory=Handling)


@dataclass(frozen=True, kw_only=True)
class Step:
    condition: Condition = field(default_factory=Condition)
    needed_form: str = ""
    """Set if the step comes from a form that this one `needs`."""
    handling: Handling = field(default_factory=Handling)

    @property
    def fills(self) -> Sequence[str]:
        """The slots of the form that get their values here."""
        return ()

    @property
    def reactions(self) -> list[Reaction]:
        return self.handling.reactions

    @property
    def jumps(self) -> list[Jump]:
        return [each.goto for each in self.reactions if each.goto]


@dataclass(frozen=True, kw_only=True)
class Ask(Step):
    slot: str

    @property
    def fills(self) -> Sequence[str]:
        return [self.slot]


@dataclass(frozen=True, kw_only=True)
class Set(Step):
    values: Mapping[str, Operand]
    slots: Sequence[str]
    """The names among them that are slots."""

    @property
    def fills(self) -> Sequence[str]:
        return self.slots


@dataclass(frozen=True, kw_only=True)
class Goto(Step):
    jump: Jump
    say: Prompt

    @property
    def jumps(self) -> list[Jump]:
        return [self.jump]


@dataclass(frozen=True, kw_only=True)
class Do(Step):
    jump: Jump
    gives: Sequence[str]
    slots: Sequence[str]
    """The names among them that are slots."""

    @property
    def fills(self) -> Sequence[str]:
        return self.slots

    @property
    def jumps(self) -> list[Jump]:
        return [self.jump]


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

    @property
    def reactions(self) -> list[Reaction]:
        return [*self.handling.reactions, *filter(None, [self.on_no])]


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

    @property
    def reactions(self) -> list[Reaction]:
        return [*self.handling.reactions, *self.outcomes.values()]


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
    """None if only other forms lead to it."""
    phrases: Sequence[str]
    slots: Sequence[str]
    """Those that it asks for, in order, then those that it only takes."""
    steps: Sequence[Step]
    report: Sequence[str]
    is_in_menu: bool
    handling: Handling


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
    shared: Sequence[str]
    """The slots that keep their values when the caller turns from one form to another."""
    opening: str
    """The form with which a call begins, if any."""
    handling: Handling

    @property
    def askable(self) -> list[Form]:
        return [form for form in self.forms.values() if form.intents]

    @property
    def menu(self) -> list[Form]:
        return [form for form in self.askable if form.is_in_menu]

    def handling_at(self, form: str, slot: str = "", step: int = -1) -> Handling:
        """What holds at a slot's question, or at a step, or else anywhere in a form."""
        layers = [self.questions[slot].handling] if slot else []
        if found := self.forms.get(form):
            asks = [each for each in found.steps if isinstance(each, Ask) and each.slot == slot]
            layers += [each.handling for each in ([found.steps[step]] if step >= 0 else asks[:1])]
            layers.append(found.handling)
        handling = self.handling
        for layer in reversed(layers):
            handling = layer.over(handling)
        return handling

    def form_for(self, intent: str) -> Form | None:
        return next((form for form in self.forms.values() if intent in form.intents), None)
