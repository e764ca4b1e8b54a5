"""A turn from end to end: take in what was heard, find the next question, and word it."""

from msgspec.structs import replace

from trunkline.application.flow import COMMANDS, Choose, Confirm, Form
from trunkline.dialog.forms import offers
from trunkline.dialog.forms.walker import next_question
from trunkline.dialog.policy import filling
from trunkline.dialog.policy.answers import take_answer
from trunkline.dialog.prompts import questions
from trunkline.dialog.prompts.renderer import Text, sentences
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion, Reply, Sentence, Snapshot, Task
from trunkline.dialog.turn import Turn

MAX_TURNS = 200
MAX_HISTORY = 10
_SURE_OF_INTENT = 0.5


def begin(turn: Turn) -> Reply:
    turn.preface.append(turn.prompt("greeting"))
    return go_on(turn)


def start_afresh(turn: Turn, may_have_committed: bool) -> Reply:
    """For a session that began under another `dialog.yaml`, whose steps it counts by."""
    session = turn.session
    session.task, session.aside, session.has_done_a_task = None, None, False
    session.met, session.facts, session.names = [], {}, {}
    if may_have_committed:
        turn.end("transfer", turn.prompt("unavailable"))
    else:
        turn.preface.append(turn.prompt("restart"))
    return go_on(turn)


def hand_over(turn: Turn) -> Reply:
    """For a turn that cannot be saved. The caller still hears of what it has committed."""
    said = [*(turn.news if turn.has_committed else ()), turn.prompt("unavailable")]
    slots = turn.reported() if turn.has_committed else {}
    return Reply(len(turn.session.replies), _sentences(said), slots, None, "transfer")


def respond(turn: Turn, heard: CallerInput, barged_in: bool) -> Reply:
    session, last = turn.session, turn.session.replies[-1]
    assert last.pending is not None
    if len(session.replies) >= MAX_TURNS:
        turn.end("transfer", turn.prompt("give_up"))
    elif not heard.failure and heard.meanings[0].intent == "repeat":
        return Reply(len(session.replies), session.repeatable, last.slots, last.pending)
    elif _take(turn, last.pending, heard):
        session.expertise += barged_in
        if last.pending.kind not in ("slot", "again") and not turn.trouble:
            session.failures.pop(last.pending.key, None)
    else:
        _fail(turn, last.pending, heard)
    return go_on(turn)


def go_on(turn: Turn) -> Reply:
    session = turn.session
    pending = next_question(turn)
    turn.news = list(turn.said)
    if pending:
        pending = replace(pending, failures=session.failures.get(pending.key, 0))
        turn.said += questions.ask(turn, pending)
    if not turn.trouble:
        _confirm_implicitly(turn, pending)
        session.repeatable = _sentences(turn.said)
    elif pending and session.replies and (asked := session.replies[-1].pending):
        session.repeatable = (
            session.repeatable if asked.key == pending.key else _sentences(turn.said)
        )
    spoken = _sentences([*turn.preface, *turn.said])
    return Reply(len(session.replies), spoken, turn.reported(), pending, turn.ending)


def _sentences(texts: list[Text]) -> list[Sentence]:
    return [sentence for text in texts for sentence in sentences(text)]


def _confirm_implicitly(turn: Turn, pending: PendingQuestion | None) -> None:
    """New values are said back, unless the prompt has them anyway."""
    held = turn.slot_values()
    accepted = [slot for slot in dict.fromkeys(turn.accepted) if slot in held]
    mentioned = {piece.slot for text in turn.said for piece in text}
    if pending and not (values := questions.echoes(turn, _without(accepted, mentioned))).is_empty:
        turn.said.insert(0, turn.prompt("acknowledge", values=values))
    turn.session.echoed = accepted


def _without(slots: list[str], others: set[str]) -> list[str]:
    return [slot for slot in slots if slot not in others]


def _fail(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> None:
    turn.trouble, turn.session.expertise = "failure", 0
    if not turn.count_failure(pending.key):
        return
    best = heard.meanings[0] if heard.meanings else Interpretation()
    is_slots = pending.kind in ("slot", "again")
    own = turn.flow.questions[pending.key].prompts if is_slots else {}
    if not heard.failure and best.unknown:
        words = questions.unknown_value(turn, best.unknown[0])
    elif _is_out_of_scope(turn, pending, heard, best):
        words = turn.prompt("decline")
    else:
        words = turn.prompt(heard.failure or "no_match", own, pending.failures)
    turn.preface.append(words)


def _is_out_of_scope(
    turn: Turn, pending: PendingQuestion, heard: CallerInput, best: Interpretation
) -> bool:
    if best.intent == "other":
        return pending.kind in ("start", "more") and bool(best.words)
    is_known = turn.flow.form_for(best.intent) or best.intent in turn.flow.replies
    return not (heard.failure or is_known or best.intent in ("yes", "no", "inform"))


def _take(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    """False if nothing could be made of it."""
    if heard.failure:
        return pending.kind == "which" and _salvage(turn, pending, heard)
    best, task = heard.meanings[0], turn.session.task
    is_unsure = heard.is_doubtful or best.confidence < _SURE_OF_INTENT
    if pending.kind == "intent":
        turn.session.aside = None
        if best.intent in ("yes", pending.intent):
            values = Interpretation(
                pending.intent, dict(pending.values), confidence=0.0, is_free=True
            )
            return _act(turn, CallerInput("", [values]))
        if best.intent == "no":
            turn.trouble = "failure"
            turn.count_failure("(start)" if task is None else "(task)")
            return True
        if best.intent == "inform":
            turn.session.aside = pending
            return False
    form = turn.flow.form_for(best.intent)
    is_new_task = form is not None and (task is None or form.name != task.form)
    if is_new_task or best.intent in COMMANDS:
        is_drastic = is_new_task or best.intent in ("agent", "restart", "goodbye")
        is_answer = is_new_task and any(slot in best.values for slot in pending.slots)
        is_implied = task is None and len(turn.flow.forms) == 1 and is_new_task
        if is_drastic and (is_unsure or is_answer) and not is_implied:
            kept = {s: v for s, v in best.values.items() if not turn.domain.is_sensitive(s)}
            is_secret = any(map(turn.domain.is_sensitive, pending.slots))
            values_kept = {} if is_secret else kept
            turn.session.aside = PendingQuestion("intent", intent=best.intent, values=values_kept)
            return True
        if any(map(turn.domain.is_sensitive, pending.slots)):
            best.values = {s: v for s, v in best.values.items() if not _is_numeric(v[0])}
        return _act(turn, heard)
    if best.intent in turn.flow.replies and _reply(turn, pending, best):
        return True
    if task is None:
        return _open(turn, pending, heard)
    return pending.kind != "intent" and _answer(turn, pending, heard)


def _is_numeric(value: object) -> bool:
    return any(map(str.isdigit, str(value)))


def _salvage(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    """The parser may make nothing of "it's the one up in Maine", but the name is there."""
    if not heard.meanings:
        return False
    slot, words = pending.slots[0], Interpretation(words=heard.meanings[0].words)
    if filling.option_meant(turn, slot, turn.task.slots[slot].value, words) is None:
        return False
    return _answer(turn, pending, CallerInput("", [words], not heard.meanings[0].is_exact))


def _answer(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    task = turn.task
    before = _snapshot(turn)
    if not take_answer(turn, pending, heard):
        return False
    after = _snapshot(turn) if turn.session.task is task else before
    is_secret = any(map(turn.domain.is_sensitive, pending.slots))
    values = [{name: f.value for name, f in each.slots.items()} for each in (before, after)]
    has_moved = values[0] != values[1] or before.answered != after.answered
    if has_moved and not is_secret and pending.kind not in ("check", "which"):
        task.history = [*task.history, before][-MAX_HISTORY:]
    return True


def _snapshot(turn: Turn) -> Snapshot:
    steps, task = turn.form.steps, turn.task
    answered = [
        index
        for index, mark in task.marks.items()
        if mark.chosen is not None or isinstance(steps[int(index)], Confirm)
    ]
    slots = {name: f for name, f in task.slots.items() if not turn.domain.is_sensitive(name)}
    return Snapshot(slots, answered)


def _open(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> bool:
    """At the open question, values with no intent start the one form that takes them."""
    best = heard.meanings[0]
    forms = [f for f in turn.flow.forms.values() if not best.values.keys().isdisjoint(f.slots)]
    if len(forms) == 1 and best.intent in ("inform", "yes", "no"):
        _start(turn, forms[0], heard)
    elif best.intent == "no" and pending.kind == "more":
        turn.end("finished", turn.prompt("goodbye"))
    elif best.intent == "yes" and pending.kind == "more":
        turn.session.has_done_a_task = False
    else:
        return False
    return True


def _start(turn: Turn, form: Form, heard: CallerInput) -> None:
    """What the last form had of this one's slots is kept, if it was left unfinished."""
    old = _snapshot(turn).slots if turn.session.task else {}
    turn.open_task(Task.new(form.name, {name: f for name, f in old.items() if name in form.slots}))
    turn.session.aside = None
    turn.session.echoed = []
    turn.session.failures.pop("(start)", None)
    _answer(turn, PendingQuestion("start"), heard)


def _reply(turn: Turn, pending: PendingQuestion, best: Interpretation) -> bool:
    """While the caller is choosing, the choice's name stands for the offer that they ask about."""
    given = {}
    if pending.kind == "choose":
        step, mark = turn.form.steps[pending.step], turn.mark(pending.step)
        assert isinstance(step, Choose)
        place = offers.place_of(mark, step, best.choice)
        given[step.name] = mark.offers[mark.page[0] if place is None else place]
    words = turn.fill(turn.flow.replies[best.intent], **given)
    turn.said.append(words)
    return not words.is_empty


def _act(turn: Turn, heard: CallerInput) -> bool:
    """On a command, or on the intent of a form."""
    session, intent = turn.session, heard.meanings[0].intent
    if form := turn.flow.form_for(intent):
        _start(turn, form, heard)
    elif intent == "help":
        turn.trouble, session.expertise = "help", 0
    elif intent == "agent":
        turn.end("transfer", turn.prompt("agent"))
    elif intent == "goodbye":
        turn.end("finished", turn.prompt("goodbye"))
    elif intent == "back":
        _go_back(turn)
    else:
        session.task, session.aside, session.has_done_a_task = None, None, False
        turn.preface.append(turn.prompt("restart"))
    return True


def _go_back(turn: Turn) -> None:
    session, task = turn.session, turn.session.task
    turn.preface.append(turn.prompt("back"))
    if task is None or session.aside:
        session.aside = None
        return
    if secrets := [slot for slot in task.slots if turn.domain.is_sensitive(slot)]:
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
