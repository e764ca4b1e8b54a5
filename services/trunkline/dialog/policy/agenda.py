"""What has to wait: a second request or value, and a task that a question breaks into."""

from msgspec.structs import replace

from trunkline.application.flow import Ask, Call, Choose, Confirm, Do, End, Form, Goto
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Resolution, Values
from trunkline.dialog.sessions.record import DeferredRequest, SlotValue, SuspendedTask

MAX_AGENDA = 8


def suspend_for(plan: Plan, request: acts.RequestForm) -> None:
    """The task in hand is kept for afterwards, if the request only asks for information."""
    session, notes = plan.session, plan.session.notes
    is_full = len(notes.agenda) >= MAX_AGENDA
    if (
        not session.task
        or request.is_instead
        or is_full
        or not _only_tells(plan.flow.forms[request.form])
    ):
        return
    needed = {
        s.slot for s in plan.form.steps if isinstance(s, Ask) and s.needed_form in session.met
    }
    answers = {slot: SlotValue(v) for slot, v in session.facts.items() if slot in needed}
    task = replace(plan.task, slots=answers | plan.snapshot().slots)
    plan.note(
        agenda=[SuspendedTask(task, notes.excluded, notes.fitting, notes.context), *notes.agenda]
    )


def _only_tells(form: Form) -> bool:
    return not any(
        isinstance(step, Confirm | Do | Goto)
        or (isinstance(step, Call) and step.commits)
        or (isinstance(step, End) and step.end == "transfer" and not step.condition.names)
        for step in form.steps
        if not step.needed_form
    )


def can_repeat_task(plan: Plan) -> bool:
    """Once for each of several values. A search is not repeated: there they are alternatives."""
    if not plan.form.intents or plan.session.notes.context.waiting:
        return False
    return plan.flow.opens_freely and not any(isinstance(s, Choose) for s in plan.form.steps)


def defer_values(plan: Plan, said: Resolution, more: list[acts.InformMore]) -> None:
    """Each later task has the turn's other values too. Lists of values are paired in order."""
    first = {slot: act.values for slot, act in said.informs.items()}
    requests = []
    for at in range(max(len(act.values) for act in more)):
        values = first | {act.slot: act.values[min(at, len(act.values) - 1)] for act in more}
        requests.append(_deferred(plan, said, plan.form.intents[0], values, said.denied))
    _insert(plan, 0, requests)
    plan.add(do.Apologize("one_at_a_time"))


def defer_requests(plan: Plan, said: Resolution) -> None:
    """A question with a reply is answered at once, and one that nothing handles is declined."""
    requests, is_declined = [], False
    for act in said.every(acts.RequestMore):
        if act.intent in plan.flow.replies:
            plan.add(do.Tell(plan.fill(plan.flow.replies[act.intent])))
        elif plan.flow.opens_freely and (plan.flow.form_for(act.intent) or act.intent == "agent"):
            requests.append(_deferred(plan, said, act.intent, act.values, act.denied))
        else:
            is_declined |= act.intent not in ("yes", "no", "inform", "help", "goodbye")
    agenda = plan.session.notes.agenda
    suspended = (at for at, item in enumerate(agenda) if isinstance(item, SuspendedTask))
    _insert(plan, next(suspended, len(agenda)), requests)
    if is_declined:
        _decline_part(plan)


def _deferred(
    plan: Plan, said: Resolution, intent: str, values: Values, denied: Values
) -> DeferredRequest:
    """It waits in the session, so it holds no secret."""
    given, unwanted = (
        {slot: list(each) for slot, each in part.items() if not plan.domain.is_sensitive(slot)}
        for part in (values, denied)
    )
    confidence = 1.0 if said.is_exact else 0.0 if said.is_doubtful else said.confidence
    return DeferredRequest(intent, given, unwanted, confidence, said.is_exact)


def _insert(plan: Plan, at: int, requests: list[DeferredRequest]) -> None:
    agenda = plan.session.notes.agenda
    new, room = [each for each in requests if each not in agenda], MAX_AGENDA - len(agenda)
    plan.note(agenda=[*agenda[:at], *new[:room], *agenda[at:]])
    if len(new) > room:
        _decline_part(plan)


def _decline_part(plan: Plan) -> None:
    plan.add(do.Apologize("decline_part"), do.Apologize("offer_agent"))
