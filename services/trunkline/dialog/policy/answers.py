"""What an answer does to the task in hand, for each kind of question.

Each function says whether the answer was of any use. One that was not is a no-match.
"""

from msgspec.structs import replace

from trunkline.application.flow import Choose, Confirm
from trunkline.application.flow.questions import builtin_kind
from trunkline.dialog.forms import offers, walker
from trunkline.dialog.policy import filling
from trunkline.dialog.prompts.questions import unknown_value
from trunkline.dialog.resolution.corrections import reassign
from trunkline.dialog.resolution.interpretation import CallerInput
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue
from trunkline.dialog.turn import Turn

_SURE_OF_YES = 0.5


def take_answer(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    reassign(turn, pending, heard.meanings)
    best = heard.meanings[0]
    if best.change:
        turn.session.aside = None
        walker.clear(turn, best.change)
        return True
    ways = {
        "again": _again,
        "which": _which,
        "check": _check,
        "confirm": _confirm,
        "change": _change,
        "choose": _choose,
    }
    return ways.get(pending.kind, _slot)(turn, pending, heard)


def _values(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    """A caller who gives more than was asked for knows the system."""
    changed = filling.take_values(turn, pending, heard)
    turn.session.expertise += max(len(changed) - 1, 0)
    unknown = [slot for slot in heard.meanings[0].unknown if slot in turn.form.slots]
    if changed and unknown:
        turn.preface.append(unknown_value(turn, unknown[0]))
    choice = heard.meanings[0].choice
    is_wish = pending.kind != "choose" and any(
        isinstance(step, Choose) and str(choice) in step.picks
        for index, step in enumerate(turn.form.steps)
        if changed or str(index) not in turn.task.marks
    )
    if is_wish:
        turn.task.wish = choice
    return bool(changed) or is_wish


def _slot(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    best = heard.meanings[0]
    if best.intent == "no" and not best.values and _choose_anew(turn, pending, heard):
        return True
    has_changed = _values(turn, pending, heard)
    if not pending.slots or best.intent not in ("yes", "no"):
        return has_changed
    slot = pending.slots[0]
    is_boolean = "boolean" in map(builtin_kind, turn.domain.application.slots[slot].types)
    answers = {"yes": True, "no": False} if is_boolean else {}
    meanings = {**answers, **turn.flow.questions[slot].answers}
    is_correction = best.intent == "no" and (has_changed or best.denied)
    if best.intent in meanings and slot not in turn.task.slots and not is_correction:
        filling.put_answer(turn, slot, meanings[best.intent])
        return True
    if has_changed:
        return True
    echoed = [name for name in turn.session.echoed if name in turn.task.slots]
    if echoed and best.intent == "no":
        _reject(turn, echoed)
    return bool(echoed)


def _reject(turn: Turn, slots: list[str]) -> None:
    """A "no" to several values leaves it open which is wrong, so each is checked alone."""
    task = turn.task
    if len(slots) == 1:
        filling.deny(turn, slots[0], task.slots[slots[0]].value)
        if turn.count_failure(slots[0]):
            turn.preface.append(turn.prompt("mistake", turn.flow.questions[slots[0]].prompts))
        return
    task.checks_singly = True
    for slot in slots:
        task.slots[slot] = replace(task.slots[slot], status="doubted")
    turn.preface.append(turn.prompt("mistake"))


def _again(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    slot, best = pending.slots[0], heard.meanings[0]
    question = turn.flow.questions[slot]
    if slot not in best.values or (best.is_free and question.input != "any"):
        return False
    if turn.task.slots[slot].value in best.values[slot]:
        filling.settle(turn, slot)
    else:
        del turn.task.slots[slot]
        if turn.count_failure(slot):
            turn.preface.append(turn.prompt("mismatch", question.prompts))
    return True


def _which(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    slot, best = pending.slots[0], heard.meanings[0]
    options = turn.task.slots[slot].value
    meant = None if best.denied else filling.option_meant(turn, slot, options, best)
    if meant is not None:
        # The names were just read out, so the caller has passed on all but the last few words.
        filling.put(turn, slot, SlotValue(meant, confidence=0.0 if heard.is_doubtful else 1.0))
        for meaning in heard.meanings:
            meaning.values.pop(slot, None)
        _values(turn, pending, heard)
        return True
    if _values(turn, pending, heard):
        return True
    if best.intent == "no":
        del turn.task.slots[slot]
        for option in options:
            filling.deny(turn, slot, option)
        if turn.count_failure(slot):
            turn.preface.append(turn.prompt("mistake"))
    return best.intent == "no"


def _check(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    best, task = heard.meanings[0], turn.task
    offered = {slot: task.slots[slot].value for slot in pending.slots}
    restated = [slot for slot in pending.slots if offered[slot] in best.values.get(slot, ())]
    for slot in offered:
        is_replaced = slot in best.values and slot not in restated
        if is_replaced or (best.intent == "no" and len(offered) == 1):
            filling.deny(turn, slot, offered[slot])
    has_changed = _values(turn, pending, heard)
    standing = [s for s in offered if s in task.slots and task.slots[s].value == offered[s]]
    wrong = [slot for slot in offered if slot not in standing]
    for slot in wrong:
        filling.deny(turn, slot, offered[slot])
        is_put_right = slot in task.slots and task.slots[slot].status == "sure"
        if not is_put_right and not turn.count_failure(slot):
            return True
    if any(slot not in task.slots for slot in wrong):
        turn.preface.append(turn.prompt("mistake", turn.flow.questions[wrong[0]].prompts))
    if best.intent == "no" and not (wrong or has_changed):
        _reject(turn, standing)
        return True
    # A code that is said again is as likely to be a correction, misheard in the same way.
    agreed = [s for s in restated if turn.flow.questions[s].confirm_below <= 1 or best.is_exact]
    confirmed = [slot for slot in standing if best.intent == "yes" or slot in agreed]
    for slot in confirmed:
        filling.settle(turn, slot)
    return bool(has_changed or wrong or confirmed)


def _confirm(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    best, step = heard.meanings[0], turn.form.steps[pending.step]
    assert isinstance(step, Confirm)
    if _values(turn, pending, heard) or _choose_anew(turn, pending, heard):
        return True
    if best.intent == "yes":
        # "Yes, but to Lost Wages" is no consent.
        is_plain = not (best.unknown or best.denied or _differs(turn, heard))
        if is_plain and not heard.is_doubtful and best.confidence >= _SURE_OF_YES:
            walker.confirm(turn, pending.step)
            return True
    elif best.intent == "no" and step.on_no:
        walker.react(turn, step.on_no, "(no)")
    elif best.intent == "no":
        turn.session.aside = PendingQuestion("change", pending.form, step=pending.step)
    return best.intent == "no"


def _differs(turn: Turn, heard: CallerInput) -> bool:
    held, given = turn.slot_values(), heard.meanings[0].values
    return any(slot in held and held[slot] not in given[slot] for slot in given)


def _change(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    if _values(turn, pending, heard) or _choose_anew(turn, pending, heard):
        turn.session.aside = None
        return True
    if heard.meanings[0].intent != "no":
        return False
    turn.session.aside = None
    if pending.step < 0 or not turn.count_failure("(no)"):
        turn.close_task()
        turn.session.has_done_a_task = True
    return True


def _choose_anew(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    """As with "no, the second one" when the first is being confirmed."""
    places = range(turn.task.floor, len(turn.form.steps) if pending.step < 0 else pending.step + 1)
    for index in reversed(places):
        step = turn.form.steps[index]
        if isinstance(step, Choose) and str(index) in turn.task.marks:
            before = turn.mark(index).chosen
            return _act_on_choice(turn, index, step, heard) and (
                before is None or before != turn.mark(index).chosen
            )
    return False


def _choose(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    best, step, mark = heard.meanings[0], turn.form.steps[pending.step], turn.mark(pending.step)
    assert isinstance(step, Choose)
    if best.choice is None and not best.denied and best.intent != "no":
        mark.chosen = offers.matching(
            mark, step, {s: best.readings.get(s, v) for s, v in best.values.items()}
        )
        if mark.chosen is not None:
            return True
    is_a_position = offers.position_of(best.choice, len(mark.page)) is not None
    if not is_a_position and _values(turn, pending, heard):
        turn.task.wish = best.choice if str(best.choice) in step.picks else None
        return True
    if best.choice is not None:
        return _act_on_choice(turn, pending.step, step, heard)
    if best.intent == "yes" and len(mark.page) == 1:
        mark.chosen = mark.page[0]
    elif best.intent == "no" and not offers.turn_page(mark, step, is_forward=True):
        turn.session.aside = PendingQuestion("change", pending.form, step=pending.step + 1)
    return mark.chosen is not None or best.intent == "no"


def _act_on_choice(turn: Turn, index: int, step: Choose, heard: CallerInput) -> bool:
    choice, mark = heard.meanings[0].choice, turn.mark(index)
    if choice in (*offers.FORWARD, *offers.BACKWARD):
        is_forward = choice in offers.FORWARD
        if not offers.turn_page(mark, step, is_forward):
            turn.preface.append(
                turn.prompt("none_later" if is_forward else "none_earlier", step.prompts)
            )
            mark.chosen = None
        return True
    place = offers.place_of(mark, step, choice)
    if place is None:
        return False
    if place in mark.page and not heard.is_doubtful:
        mark.chosen = place
    elif place != mark.chosen:
        # The caller has not heard this one, or may have been misheard.
        mark.page, mark.chosen, mark.is_read_out = [place], None, False
    return True
