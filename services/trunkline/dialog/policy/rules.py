"""The policy: whether to accept what the caller did, to confirm it, or to ask again."""

from trunkline.dialog.forms.offers import Offers
from trunkline.dialog.policy import agenda, consent
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.answers import take_answer
from trunkline.dialog.policy.decision import Decision, Screening
from trunkline.dialog.policy.plan import Plan, Screened, UnscreenedError
from trunkline.dialog.prompts.renderer import sentences
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Resolution
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue
from trunkline.dialog.state import DialogState

MAX_IDLE_TURNS = 6
_SURE_OF_INTENT = 0.5
_DRASTIC_COMMANDS = ("agent", "restart", "goodbye")
_COMMANDS: dict[str, tuple[do.Update, ...]] = {
    "help": (do.GiveHelp(), do.SetExpertise(0)),
    "back": (do.GoBack(),),
    "restart": (do.Restart(),),
    "agent": (do.EndCall("transfer", "agent"),),
    "goodbye": (do.EndCall("finished", "goodbye"),),
}


def decide(
    state: DialogState, pending: PendingQuestion, said: Resolution, screened: Screened
) -> Decision | Screening:
    if acts.Command("repeat") in said.acts:
        return Decision("repeat")
    plan = Plan(state, screened)
    try:
        verdict = _pause(plan, pending, said) or _verdict(plan, pending, said)
    except UnscreenedError as error:
        return error.screening
    return Decision(verdict, tuple(plan.updates))


def _pause(plan: Plan, pending: PendingQuestion, said: Resolution) -> do.Verdict | None:
    """For a turn that is neither an answer nor a failure, up to a limit."""
    notes = plan.session.notes
    if part := said.first(acts.InformPart):
        plan.note(digits=SlotValue(part.digits, confidence=part.confidence))
        digits = None if plan.domain.any_sensitive(pending.slots) else part.digits
        plan.add(do.Remark(plan.prompt("go_on", digits=digits)))
        return "wait"
    is_idle = said.first(acts.Wait) or said.first(acts.Acknowledge)
    if said.barged_in and said.is_faint and acts.Command("goodbye") in said.acts:
        # Thanks over "your reference is ..." must not hang up on the rest of it.
        return "repeat"
    if not is_idle or notes.idle_turns >= MAX_IDLE_TURNS:
        return None
    plan.note(idle_turns=notes.idle_turns + 1)
    was_waiting = plan.session.replies[-1].number in notes.waits
    if said.first(acts.Wait):
        plan.note(is_cut_short=notes.is_cut_short if was_waiting else said.barged_in)
        plan.add(do.Apologize("wait"))
        return "wait"
    return "repeat" if said.barged_in or was_waiting else "accept"


def _verdict(plan: Plan, pending: PendingQuestion, said: Resolution) -> do.Verdict:
    had_digits = plan.session.notes.digits is not None
    plan.note(digits=None, idle_turns=0)
    if verdict := consent.ask_to_listen(plan, pending, said):
        return verdict
    if had_digits and said.negates and not said.informs:
        if plan.count_failure(pending.key):
            plan.add(do.Apologize("mistake", plan.flow.questions[pending.key].prompts))
        return "ask_again"
    if pending.kind == "intent" and not said.failure:
        has_intent = any(isinstance(act, acts.Intent) for act in said.acts)
        if not has_intent and plan.session.task and _gives_values(plan, said):
            plan.add(do.SetAside(None))
            return "accept"
        plan.add(do.SetAside(None if has_intent else pending))
        if said.negates:
            plan.count_failure("(task)" if plan.session.task else "(start)")
            plan.add_expertise(said.barged_in)
            return "ask_again"
    if said.failure or not _take(plan, pending, said):
        if said.barged_in and said.acts == (acts.Affirm(),) and pending.kind in ("start", "slot"):
            # A "yeah" over a question that takes none only shows that the caller is listening.
            return "repeat"
        _fail(plan, pending, said)
        return "ask_again"
    agenda.defer_requests(plan, said)
    # A caller who speaks over a prompt knows it.
    plan.add_expertise(said.barged_in)
    if pending.kind not in ("slot", "again") and do.GiveHelp() not in plan.updates:
        plan.forget_failures(pending.key)
    return "confirm" if any(_leaves_a_doubt(plan, each) for each in plan.updates) else "accept"


def _gives_values(plan: Plan, said: Resolution) -> bool:
    """The caller passes over "did you ask for that?", and answers the question before it."""
    last = next(
        r.pending
        for r in reversed(plan.session.replies)
        if r.pending and r.pending.kind != "intent"
    )
    return last.kind == "slot" and last.key in said.informs and _answer(plan, last, said)


def _leaves_a_doubt(plan: Plan, update: do.Update) -> bool:
    if isinstance(update, do.SetSlot):
        held = plan.task.slots.get(update.slot)
        return held is not None and held.status != "sure"
    question = update.question if isinstance(update, do.SetAside) else None
    return question is not None and question.kind == "intent"


def _take(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """False if nothing can be made of it."""
    task, request = plan.session.task, said.first(acts.RequestForm)
    if request and not plan.is_in_hand(request.form):
        _request(plan, pending, said, request)
    elif command := said.first(acts.Command):
        if (
            plan.handling(pending).commands.get(command.name) == "off"
            and pending.intent != command.name
        ):
            return False
        _command(plan, pending, said, command.name)
    elif (asked := said.first(acts.RequestInfo)) and _reply(plan, pending, said, asked.intent):
        pass
    elif task and pending.kind != "intent":
        return _answer(plan, pending, said)
    elif pending.kind == "more" and said.affirms:
        plan.add(do.AskWhatElse())
    elif pending.kind == "more" and said.negates:
        _command(plan, pending, said, "goodbye")
    elif pending.kind == "start" and said.affirms and not said.unexplained and _offered_agent(plan):
        _confirm_intent(plan, pending, "agent", {})
    else:
        return False
    return True


def _offered_agent(plan: Plan) -> bool:
    offer, last = sentences(plan.prompt("offer_agent")), plan.session.replies[-1].sentences
    return any(sentence in last for sentence in offer)


def _request(
    plan: Plan, pending: PendingQuestion, said: Resolution, request: acts.RequestForm
) -> None:
    is_the_only_one = plan.session.task is None and len(plan.flow.askable) == 1
    may_be_an_answer = not said.is_request and any(slot in request.values for slot in pending.slots)
    if request.intent and not is_the_only_one and (may_be_an_answer or _is_unsure(said)):
        _confirm_intent(plan, pending, request.intent, request.values)
        return
    agenda.suspend_for(plan, request)
    plan.add(do.StartTask(request.form))
    plan.forget_failures("(start)")
    _answer(plan, PendingQuestion("start"), said)


def _command(plan: Plan, pending: PendingQuestion, said: Resolution, name: str) -> None:
    is_answer = said.affirms or (said.negates and pending.kind == "more")
    must_confirm = plan.handling(pending).commands.get(name) == "confirm" and not is_answer
    if name in _DRASTIC_COMMANDS and (must_confirm or _is_unsure(said)):
        _confirm_intent(plan, pending, name, said.n_best[0].values)
    else:
        plan.add(*_COMMANDS[name])


def _is_unsure(said: Resolution) -> bool:
    """Of a request or a command. One that comes with a "yes" has just been confirmed."""
    return not said.affirms and (said.is_doubtful or said.confidence < _SURE_OF_INTENT)


def _confirm_intent(plan: Plan, pending: PendingQuestion, intent: str, values: acts.Values) -> None:
    """The values wait in the session, so none may be a secret."""
    may_keep = not plan.domain.any_sensitive(pending.slots)
    kept = {s: v for s, v in values.items() if may_keep and not plan.domain.is_sensitive(s)}
    plan.add(do.SetAside(PendingQuestion("intent", intent=intent, values=kept)))


def _reply(plan: Plan, pending: PendingQuestion, said: Resolution, intent: str) -> bool:
    """While the caller is choosing, the choice's name stands for the offer that they ask about."""
    given = {}
    if pending.kind == "choose":
        step, mark = plan.offering(pending.step)
        place = Offers(plan, pending.step).place_of(said.choice)
        given[step.name] = mark.offers[mark.page[0] if place is None else place]
    words = plan.fill(plan.flow.replies[intent], **given)
    if not words.is_empty:
        plan.add(do.Tell(words))
    return not words.is_empty


def _answer(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    before = plan.snapshot()
    if said.affirms and consent.is_needed(plan, pending) and not consent.is_whole(plan, said):
        said = said.without(acts.Affirm)
    if not take_answer(plan, pending, said):
        return False
    if pending.kind not in ("check", "which") and not plan.domain.any_sensitive(pending.slots):
        plan.add(do.Checkpoint(before))
    return True


def _fail(plan: Plan, pending: PendingQuestion, said: Resolution) -> None:
    plan.add(do.SetExpertise(0))
    if not plan.count_failure(pending.key):
        return
    if unknown := said.first(acts.InformUnknown):
        plan.add(do.ApologizeForUnknown(unknown.slot))
    elif pending.kind == "choose" and said.is_request:
        # Most questions here are about what was just read, such as the prices.
        plan.add(
            do.Apologize("no_match"), do.ShowOffers(pending.step, plan.mark(pending.step).page)
        )
    elif pending.kind == "confirm" and not (said.failure or said.first(acts.OutOfScope)):
        plan.add(do.Apologize("not_done"))
    elif _is_to_be_declined(pending, said):
        plan.add(do.Apologize("decline"))
        if plan.handling(pending).commands.get("agent") != "off":
            plan.add(do.Apologize("offer_agent"))
    else:
        is_slots = pending.kind in ("slot", "again")
        own = plan.flow.questions[pending.key].prompts if is_slots else {}
        plan.add(do.Apologize(said.failure or "no_match", own, pending.failures))


def _is_to_be_declined(pending: PendingQuestion, said: Resolution) -> bool:
    """Words that mean nothing here are taken for a request only where one was invited, or if they
    are shaped as one.
    """
    if acts.OutOfScope("other") in said.acts:
        return (pending.kind in ("start", "more") or said.is_request) and bool(said.unexplained)
    return bool(said.first(acts.OutOfScope))
