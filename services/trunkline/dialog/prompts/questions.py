"""Words a question: briefly for a practised caller, and at more length after each failure.

Facco et al., section 2.2, ask for the first. The second time round a question offers the keys.
"""

from collections.abc import Sequence

from trunkline.application.flow import Confirm, Question
from trunkline.application.flow.questions import builtin_kind
from trunkline.dialog.forms import offers
from trunkline.dialog.listening import menus
from trunkline.dialog.prompts.renderer import Text, listed
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.turn import Turn

EXPERT_LEVEL = 2


def ask(turn: Turn, pending: PendingQuestion) -> list[Text]:
    wants_help = turn.trouble == "help"
    ways = {
        "start": _open,
        "more": _open,
        "slot": _slot,
        "again": _again,
        "which": _which,
        "change": _change,
        "choose": _choose,
    }
    words = ways.get(pending.kind, _yes_or_no)(turn, pending)
    if pending.failures >= menus.KEYS_AFTER_FAILURES or wants_help:
        words += _keys(turn, pending)
    return [*_help(turn, pending), turn.prompt("commands"), *words] if wants_help else words


def echoes(turn: Turn, slots: Sequence[str]) -> Text:
    """As in "from Boston, to Denver"."""
    texts = []
    for slot in slots:
        own, value = turn.flow.questions[slot].prompts, turn.task.slots[slot].value
        is_name = turn.domain.has_type(slot, "name") and turn.flow.questions[slot].format == "text"
        usual = turn.renderer.value(slot, value, "name" * is_name)
        texts.append(turn.fill(own["echo"]) if "echo" in own else usual)
    return listed([text for text in texts if not text.is_empty], "")


def unknown_value(turn: Turn, slot: str) -> Text:
    question = turn.flow.questions[slot]
    if turn.domain.application.slots[slot].dates == "birth" and "unknown" not in question.prompts:
        return turn.prompt("whole_date")
    return turn.prompt("unknown", question.prompts, label=Text.of(question.labels[0]))


def _is_brief(turn: Turn, pending: PendingQuestion) -> bool:
    return turn.session.expertise >= EXPERT_LEVEL and not pending.failures


def _question(turn: Turn, pending: PendingQuestion) -> Question:
    return turn.flow.questions[pending.slots[0]]


def _any_of(names: Sequence[str], link: str = "or") -> Text:
    return listed([Text.of(name) for name in names], link)


def _open(turn: Turn, pending: PendingQuestion) -> list[Text]:
    if pending.failures and (pending.kind == "start" or pending.failures > 1):
        options = _any_of([form.label for form in turn.flow.menu])
        return [turn.prompt("start_retry", None, pending.failures - 1, options=options)]
    return [turn.prompt(pending.kind, None, len(turn.session.replies))]


def _slot(turn: Turn, pending: PendingQuestion) -> list[Text]:
    question = _question(turn, pending)
    own = question.prompts
    if pending.failures and "retry" in own:
        return [turn.fill(own["retry"], pending.failures - 1)]
    if _is_brief(turn, pending) and "brief" in own:
        return [turn.fill(own["brief"])]
    return [turn.prompt("ask", own, pending.failures, label=Text.of(question.labels[0]))]


def _again(turn: Turn, pending: PendingQuestion) -> list[Text]:
    return [turn.fill(_question(turn, pending).prompts["again"])]


def _options(turn: Turn, slot: str) -> list[Text]:
    return [turn.renderer.value(slot, option) for option in turn.task.slots[slot].value]


def _which(turn: Turn, pending: PendingQuestion) -> list[Text]:
    question = _question(turn, pending)
    options, label = listed(_options(turn, question.slot), "or"), Text.of(question.labels[0])
    return [turn.prompt("which", question.prompts, pending.failures, options=options, label=label)]


def _change(turn: Turn, pending: PendingQuestion) -> list[Text]:
    if not pending.failures and turn.trouble != "help":
        return [turn.prompt("change")]
    labels = [labels[0] for labels in menus.changeable(turn.domain, pending).values()]
    return [turn.prompt("change_retry", options=_any_of(labels))]


def _choose(turn: Turn, pending: PendingQuestion) -> list[Text]:
    step, mark = turn.offering(pending.step)
    reading = (
        offers.reading(turn, mark, step) if pending.failures > 1 or not mark.is_read_out else []
    )
    mark.is_read_out, table = True, offers.Offers(turn, pending.step)
    if reading and not table.is_page_fitting:
        reading.insert(0, turn.prompt("not_fitting", step.prompts, count=table.count))
    kind = "pick_one" if len(mark.page) == 1 else "pick"
    return [*reading, turn.prompt(kind, step.prompts, pending.failures, count=table.count)]


def _yes_or_no(turn: Turn, pending: PendingQuestion) -> list[Text]:
    is_brief = _is_brief(turn, pending)
    if pending.kind == "check":
        own = _question(turn, pending).prompts if len(pending.slots) == 1 else {}
        kind = "check_brief" if is_brief and ("check_brief" in own or "check" not in own) else ""
        level = turn.session.failures.get(pending.slots[0], 0)
        values = echoes(turn, pending.slots) or listed(
            [turn.renderer.value(slot, turn.task.slots[slot].value) for slot in pending.slots], ""
        )
        question = turn.prompt(kind or "check", own, level, values=values)
    elif pending.kind == "confirm":
        step = turn.form.steps[pending.step]
        assert isinstance(step, Confirm)
        question = turn.fill((is_brief and step.brief) or step.prompt, pending.failures)
    elif form := turn.flow.form_for(pending.intent):
        question = turn.prompt("check_task", label=Text.of(form.label))
    else:
        question = turn.prompt(f"check_{pending.intent}")
    return [question, turn.prompt("yes_or_no")] if pending.failures == 1 else [question]


def _help(turn: Turn, pending: PendingQuestion) -> list[Text]:
    if pending.kind in ("start", "more"):
        labels = [form.label for form in turn.flow.menu]
        return [turn.prompt("start_help", options=_any_of(labels, "and"))]
    if pending.kind == "choose":
        step, _ = turn.offering(pending.step)
        return [turn.prompt("pick_help", step.prompts)]
    if pending.kind in ("slot", "again"):
        return [turn.fill(_question(turn, pending).prompts.get("help", ()))]
    return []


def _keys(turn: Turn, pending: PendingQuestion) -> list[Text]:
    menu = menus.key_menu(turn.domain, pending)
    if pending.kind in ("slot", "again") and "keys" in _question(turn, pending).prompts:
        return [turn.fill(_question(turn, pending).prompts["keys"])]
    if menu == menus.YES_OR_NO:
        return [turn.prompt("yes_or_no_keys")]
    if pending.kind == "choose":
        step, _ = turn.offering(pending.step)
        return [turn.prompt("pick_keys", step.prompts)]
    if pending.kind == "slot" and not menu and _question(turn, pending).input != "keys":
        kinds = {builtin_kind(name) for name in turn.domain.application.slots[pending.key].types}
        named = [f"{kind}_keys" for kind in ("date", "time") if kind in kinds]
        named += ["use_keys"] * bool(kinds & {"digits", "number", "currency", "phone"})
        return [turn.prompt(kind) for kind in named[:1]]
    names = _options(turn, pending.slots[0]) if pending.kind == "which" else None
    return [
        turn.prompt("menu_item", key=key, option=names[key - 1] if names else Text.of(item.name))
        for key, item in enumerate(menu, 1)
    ]
