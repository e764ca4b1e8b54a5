"""Words a question: briefly for a practised caller, and at more length after each failure.

Facco et al., section 2.2, ask for the first. The second time round a question offers the keys.
"""

from collections.abc import Sequence

from trunkline.application.flow import Choose, Confirm, Question
from trunkline.application.flow.questions import builtin_kind
from trunkline.dialog import menus, offers
from trunkline.dialog.session import Focus
from trunkline.dialog.speaker import Text, listed
from trunkline.dialog.turn import Turn

EXPERT_LEVEL = 2


def ask(turn: Turn, focus: Focus) -> list[Text]:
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
    words = ways.get(focus.kind, _yes_or_no)(turn, focus)
    if focus.failures >= menus.KEYS_AFTER_FAILURES or wants_help:
        words += _keys(turn, focus)
    return [*_help(turn, focus), turn.stock("commands"), *words] if wants_help else words


def echoes(turn: Turn, slots: Sequence[str]) -> Text:
    """As in "from Boston, to Denver"."""
    texts = []
    for slot in slots:
        own, value = turn.flow.questions[slot].prompts, turn.task.slots[slot].value
        texts.append(turn.fill(own["echo"]) if "echo" in own else turn.speaker.value(slot, value))
    return listed([text for text in texts if not text.is_empty], "")


def unknown_value(turn: Turn, slot: str) -> Text:
    question = turn.flow.questions[slot]
    return turn.stock("unknown", question.prompts, label=Text.of(question.labels[0]))


def _is_brief(turn: Turn, focus: Focus) -> bool:
    return turn.session.expertise >= EXPERT_LEVEL and not focus.failures


def _question(turn: Turn, focus: Focus) -> Question:
    return turn.flow.questions[focus.slots[0]]


def _any_of(names: Sequence[str], link: str = "or") -> Text:
    return listed([Text.of(name) for name in names], link)


def _open(turn: Turn, focus: Focus) -> list[Text]:
    if focus.failures and (focus.kind == "start" or focus.failures > 1):
        options = _any_of([form.label for form in turn.flow.forms.values()])
        return [turn.stock("start_retry", None, focus.failures - 1, options=options)]
    return [turn.stock(focus.kind, None, len(turn.session.replies))]


def _slot(turn: Turn, focus: Focus) -> list[Text]:
    question = _question(turn, focus)
    own = question.prompts
    if focus.failures and "retry" in own:
        return [turn.fill(own["retry"], focus.failures - 1)]
    if _is_brief(turn, focus) and "brief" in own:
        return [turn.fill(own["brief"])]
    return [turn.stock("ask", own, focus.failures, label=Text.of(question.labels[0]))]


def _again(turn: Turn, focus: Focus) -> list[Text]:
    return [turn.fill(_question(turn, focus).prompts["again"])]


def _options(turn: Turn, slot: str) -> list[Text]:
    return [turn.speaker.value(slot, option) for option in turn.task.slots[slot].value]


def _which(turn: Turn, focus: Focus) -> list[Text]:
    question = _question(turn, focus)
    options, label = listed(_options(turn, question.slot), "or"), Text.of(question.labels[0])
    return [turn.stock("which", question.prompts, focus.failures, options=options, label=label)]


def _change(turn: Turn, focus: Focus) -> list[Text]:
    if not focus.failures and turn.trouble != "help":
        return [turn.stock("change")]
    labels = [labels[0] for labels in menus.changeable(turn.script, focus).values()]
    return [turn.stock("change_retry", options=_any_of(labels))]


def _choose(turn: Turn, focus: Focus) -> list[Text]:
    step, mark = turn.form.steps[focus.step], turn.mark(focus.step)
    assert isinstance(step, Choose)
    reading = offers.reading(turn, mark, step) if focus.failures > 1 or not mark.is_read_out else []
    mark.is_read_out = True
    kind = "pick_one" if len(mark.page) == 1 else "pick"
    return [*reading, turn.stock(kind, step.prompts, focus.failures, count=len(mark.offers))]


def _yes_or_no(turn: Turn, focus: Focus) -> list[Text]:
    is_brief = _is_brief(turn, focus)
    if focus.kind == "check":
        own = _question(turn, focus).prompts if len(focus.slots) == 1 else {}
        kind = "check_brief" if is_brief and ("check_brief" in own or "check" not in own) else ""
        level = turn.session.failures.get(focus.slots[0], 0)
        values = echoes(turn, focus.slots) or listed(
            [turn.speaker.value(slot, turn.task.slots[slot].value) for slot in focus.slots], ""
        )
        question = turn.stock(kind or "check", own, level, values=values)
    elif focus.kind == "confirm":
        step = turn.form.steps[focus.step]
        assert isinstance(step, Confirm)
        question = turn.fill((is_brief and step.brief) or step.prompt, focus.failures)
    elif form := turn.flow.form_for(focus.intent):
        question = turn.stock("check_task", label=Text.of(form.label))
    else:
        question = turn.stock(f"check_{focus.intent}")
    return [question, turn.stock("yes_or_no")] if focus.failures == 1 else [question]


def _help(turn: Turn, focus: Focus) -> list[Text]:
    if focus.kind in ("start", "more"):
        labels = [form.label for form in turn.flow.forms.values()]
        return [turn.stock("start_help", options=_any_of(labels, "and"))]
    if focus.kind == "choose":
        step = turn.form.steps[focus.step]
        assert isinstance(step, Choose)
        return [turn.stock("pick_help", step.prompts)]
    if focus.kind in ("slot", "again"):
        return [turn.fill(_question(turn, focus).prompts.get("help", ()))]
    return []


def _keys(turn: Turn, focus: Focus) -> list[Text]:
    menu = menus.key_menu(turn.script, focus)
    if focus.kind in ("slot", "again") and "keys" in _question(turn, focus).prompts:
        return [turn.fill(_question(turn, focus).prompts["keys"])]
    if menu == menus.YES_OR_NO:
        return [turn.stock("yes_or_no_keys")]
    if focus.kind == "choose":
        step = turn.form.steps[focus.step]
        assert isinstance(step, Choose)
        return [turn.stock("pick_keys", step.prompts)]
    if focus.kind == "slot" and not menu and _question(turn, focus).input != "keys":
        kinds = {builtin_kind(name) for name in turn.script.application.slots[focus.key].types}
        named = [f"{kind}_keys" for kind in ("date", "time") if kind in kinds]
        named += ["use_keys"] * bool(kinds & {"digits", "number", "currency", "phone"})
        return [turn.stock(kind) for kind in named[:1]]
    names = _options(turn, focus.slots[0]) if focus.kind == "which" else None
    return [
        turn.stock("menu_item", key=key, option=names[key - 1] if names else Text.of(item.name))
        for key, item in enumerate(menu, 1)
    ]
