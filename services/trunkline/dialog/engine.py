"""A turn from end to end: take in what was heard, find the next question, and word it."""

import dataclasses

from trunkline.application.flow import COMMANDS, Choose, Confirm, Form
from trunkline.dialog import asking, filling, offers
from trunkline.dialog.answers import take_answer
from trunkline.dialog.hearing import Heard, Meaning
from trunkline.dialog.session import Focus, Reply, Sentence, Snapshot, Task
from trunkline.dialog.speaker import Text, sentences
from trunkline.dialog.steps import next_question
from trunkline.dialog.turn import Turn

MAX_TURNS = 200
MAX_HISTORY = 10
_SURE_OF_INTENT = 0.5


def begin(turn: Turn) -> Reply:
    turn.preface.append(turn.stock("greeting"))
    return go_on(turn)


def start_afresh(turn: Turn, may_have_committed: bool) -> Reply:
    """For a session that began under another `dialog.yaml`, whose steps it counts by."""
    session = turn.session
    session.task, session.aside, session.has_done_a_task = None, None, False
    session.met, session.facts, session.names = [], {}, {}
    if may_have_committed:
        turn.end("transfer", turn.stock("unavailable"))
    else:
        turn.preface.append(turn.stock("restart"))
    return go_on(turn)


def hand_over(turn: Turn) -> Reply:
    """For a turn that cannot be saved. The caller still hears of what it has committed."""
    said = [*(turn.news if turn.has_committed else ()), turn.stock("unavailable")]
    slots = turn.reported() if turn.has_committed else {}
    return Reply(len(turn.session.replies), _sentences(said), slots, None, "transfer")


def respond(turn: Turn, heard: Heard, barged_in: bool) -> Reply:
    session, last = turn.session, turn.session.replies[-1]
    assert last.focus is not None
    if len(session.replies) >= MAX_TURNS:
        turn.end("transfer", turn.stock("give_up"))
    elif not heard.failure and heard.meanings[0].intent == "repeat":
        return Reply(len(session.replies), session.repeatable, last.slots, last.focus)
    elif _take(turn, last.focus, heard):
        session.expertise += barged_in
        if last.focus.kind not in ("slot", "again") and not turn.trouble:
            session.failures.pop(last.focus.key, None)
    else:
        _fail(turn, last.focus, heard)
    return go_on(turn)


def go_on(turn: Turn) -> Reply:
    session = turn.session
    focus = next_question(turn)
    turn.news = list(turn.said)
    if focus:
        focus = dataclasses.replace(focus, failures=session.failures.get(focus.key, 0))
        turn.said += asking.ask(turn, focus)
    if not turn.trouble:
        _confirm_implicitly(turn, focus)
        session.repeatable = _sentences(turn.said)
    elif focus and session.replies and (asked := session.replies[-1].focus):
        session.repeatable = session.repeatable if asked.key == focus.key else _sentences(turn.said)
    spoken = _sentences([*turn.preface, *turn.said])
    return Reply(len(session.replies), spoken, turn.reported(), focus, turn.ending)


def _sentences(texts: list[Text]) -> list[Sentence]:
    return [sentence for text in texts for sentence in sentences(text)]


def _confirm_implicitly(turn: Turn, focus: Focus | None) -> None:
    """New values are said back, unless the prompt has them anyway."""
    held = turn.slot_values()
    accepted = [slot for slot in dict.fromkeys(turn.accepted) if slot in held]
    mentioned = {piece.slot for text in turn.said for piece in text}
    if focus and not (values := asking.echoes(turn, _without(accepted, mentioned))).is_empty:
        turn.said.insert(0, turn.stock("acknowledge", values=values))
    turn.session.echoed = accepted


def _without(slots: list[str], others: set[str]) -> list[str]:
    return [slot for slot in slots if slot not in others]


def _fail(turn: Turn, focus: Focus, heard: Heard) -> None:
    turn.trouble, turn.session.expertise = "failure", 0
    if not turn.count_failure(focus.key):
        return
    best = heard.meanings[0] if heard.meanings else Meaning()
    is_slots = focus.kind in ("slot", "again")
    own = turn.flow.questions[focus.key].prompts if is_slots else {}
    if not heard.failure and best.unknown:
        words = asking.unknown_value(turn, best.unknown[0])
    elif _is_out_of_scope(turn, focus, heard, best):
        words = turn.stock("decline")
    else:
        words = turn.stock(heard.failure or "no_match", own, focus.failures)
    turn.preface.append(words)


def _is_out_of_scope(turn: Turn, focus: Focus, heard: Heard, best: Meaning) -> bool:
    if best.intent == "other":
        return focus.kind in ("start", "more") and bool(best.words)
    is_known = turn.flow.form_for(best.intent) or best.intent in turn.flow.replies
    return not (heard.failure or is_known or best.intent in ("yes", "no", "inform"))


def _take(turn: Turn, focus: Focus, heard: Heard) -> bool:
    """False if nothing could be made of it."""
    if heard.failure:
        return focus.kind == "which" and _salvage(turn, focus, heard)
    best, task = heard.meanings[0], turn.session.task
    is_unsure = heard.is_doubtful or best.confidence < _SURE_OF_INTENT
    if focus.kind == "intent":
        turn.session.aside = None
        if best.intent in ("yes", focus.intent):
            values = Meaning(focus.intent, dict(focus.values), confidence=0.0, is_free=True)
            return _act(turn, Heard("", [values]))
        if best.intent == "no":
            turn.trouble = "failure"
            turn.count_failure("(start)" if task is None else "(task)")
            return True
        if best.intent == "inform":
            turn.session.aside = focus
            return False
    form = turn.flow.form_for(best.intent)
    is_new_task = form is not None and (task is None or form.name != task.form)
    if is_new_task or best.intent in COMMANDS:
        is_drastic = is_new_task or best.intent in ("agent", "restart", "goodbye")
        is_answer = is_new_task and any(slot in best.values for slot in focus.slots)
        is_implied = task is None and len(turn.flow.forms) == 1 and is_new_task
        if is_drastic and (is_unsure or is_answer) and not is_implied:
            kept = {s: v for s, v in best.values.items() if not turn.script.is_sensitive(s)}
            is_secret = any(map(turn.script.is_sensitive, focus.slots))
            values_kept = {} if is_secret else kept
            turn.session.aside = Focus("intent", intent=best.intent, values=values_kept)
            return True
        if any(map(turn.script.is_sensitive, focus.slots)):
            best.values = {s: v for s, v in best.values.items() if not _is_numeric(v[0])}
        return _act(turn, heard)
    if best.intent in turn.flow.replies and _reply(turn, focus, best):
        return True
    if task is None:
        return _open(turn, focus, heard)
    return focus.kind != "intent" and _answer(turn, focus, heard)


def _is_numeric(value: object) -> bool:
    return any(map(str.isdigit, str(value)))


def _salvage(turn: Turn, focus: Focus, heard: Heard) -> bool:
    """The parser may make nothing of "it's the one up in Maine", but the name is there."""
    if not heard.meanings:
        return False
    slot, words = focus.slots[0], Meaning(words=heard.meanings[0].words)
    if filling.option_meant(turn, slot, turn.task.slots[slot].value, words) is None:
        return False
    return _answer(turn, focus, Heard("", [words], not heard.meanings[0].is_exact))


def _answer(turn: Turn, focus: Focus, heard: Heard) -> bool:
    task = turn.task
    before = _snapshot(turn)
    if not take_answer(turn, focus, heard):
        return False
    after = _snapshot(turn) if turn.session.task is task else before
    is_secret = any(map(turn.script.is_sensitive, focus.slots))
    values = [{name: f.value for name, f in each.slots.items()} for each in (before, after)]
    has_moved = values[0] != values[1] or before.answered != after.answered
    if has_moved and not is_secret and focus.kind not in ("check", "which"):
        task.history = [*task.history, before][-MAX_HISTORY:]
    return True


def _snapshot(turn: Turn) -> Snapshot:
    steps, task = turn.form.steps, turn.task
    answered = [
        index
        for index, mark in task.marks.items()
        if mark.chosen is not None or isinstance(steps[int(index)], Confirm)
    ]
    slots = {name: f for name, f in task.slots.items() if not turn.script.is_sensitive(name)}
    return Snapshot(slots, answered)


def _open(turn: Turn, focus: Focus, heard: Heard) -> bool:
    """At the open question, values with no intent start the one form that takes them."""
    best = heard.meanings[0]
    forms = [f for f in turn.flow.forms.values() if not best.values.keys().isdisjoint(f.slots)]
    if len(forms) == 1 and best.intent in ("inform", "yes", "no"):
        _start(turn, forms[0], heard)
    elif best.intent == "no" and focus.kind == "more":
        turn.end("finished", turn.stock("goodbye"))
    elif best.intent == "yes" and focus.kind == "more":
        turn.session.has_done_a_task = False
    else:
        return False
    return True


def _start(turn: Turn, form: Form, heard: Heard) -> None:
    """What the last form had of this one's slots is kept, if it was left unfinished."""
    old = _snapshot(turn).slots if turn.session.task else {}
    turn.open_task(Task(form.name, {name: f for name, f in old.items() if name in form.slots}))
    turn.session.aside = None
    turn.session.echoed = []
    turn.session.failures.pop("(start)", None)
    _answer(turn, Focus("start"), heard)


def _reply(turn: Turn, focus: Focus, best: Meaning) -> bool:
    """While the caller is choosing, the choice's name stands for the offer that they ask about."""
    given = {}
    if focus.kind == "choose":
        step, mark = turn.form.steps[focus.step], turn.mark(focus.step)
        assert isinstance(step, Choose)
        place = offers.place_of(mark, step, best.choice)
        given[step.name] = mark.offers[mark.page[0] if place is None else place]
    words = turn.fill(turn.flow.replies[best.intent], **given)
    turn.said.append(words)
    return not words.is_empty


def _act(turn: Turn, heard: Heard) -> bool:
    """On a command, or on the intent of a form."""
    session, intent = turn.session, heard.meanings[0].intent
    if form := turn.flow.form_for(intent):
        _start(turn, form, heard)
    elif intent == "help":
        turn.trouble, session.expertise = "help", 0
    elif intent == "agent":
        turn.end("transfer", turn.stock("agent"))
    elif intent == "goodbye":
        turn.end("finished", turn.stock("goodbye"))
    elif intent == "back":
        _go_back(turn)
    else:
        session.task, session.aside, session.has_done_a_task = None, None, False
        turn.preface.append(turn.stock("restart"))
    return True


def _go_back(turn: Turn) -> None:
    session, task = turn.session, turn.session.task
    turn.preface.append(turn.stock("back"))
    if task is None or session.aside:
        session.aside = None
        return
    if secrets := [slot for slot in task.slots if turn.script.is_sensitive(slot)]:
        del task.slots[secrets[-1]]
    elif task.history:
        past = task.history.pop()
        for index in set(_snapshot(turn).answered) - set(past.answered):
            if isinstance(turn.form.steps[int(index)], Choose):
                task.marks[index].chosen, task.marks[index].is_read_out = None, False
            else:
                del task.marks[index]
        task.slots, task.tries = past.slots, {}
    elif turn.flow.opens_freely:
        session.task, session.has_done_a_task = None, False
