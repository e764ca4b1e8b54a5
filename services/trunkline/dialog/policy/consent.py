"""When a "yes" lets a form go on to what cannot be undone."""

from trunkline.application.flow import Call, Confirm, Do, Goto
from trunkline.dialog.listening import menus
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy import filling
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Resolution
from trunkline.dialog.sessions.record import PendingQuestion

_SURE_OF_YES = 0.5


def is_needed(plan: Plan, pending: PendingQuestion) -> bool:
    """At a `confirm` step, and at any other yes-or-no question that is the last before a commit."""
    return pending.kind == "confirm" or _leads_to_commit(plan, pending)


def _leads_to_commit(plan: Plan, pending: PendingQuestion) -> bool:
    if pending.kind not in ("confirm", "check", "choose", "slot") or plan.session.task is None:
        return False
    if pending.kind == "slot" and menus.key_menu(plan.domain, pending) != menus.YES_OR_NO:
        return False
    for index, step in list(enumerate(plan.form.steps))[plan.task.floor :]:
        is_open = isinstance(step, Confirm) and str(index) not in plan.task.marks
        if is_open and pending.kind != "confirm" and not step.condition.names:
            return False
        if isinstance(step, Call) and step.commits:
            return True
    # What another form goes on to do is not known here.
    ahead = plan.form.steps[pending.step :]
    leads_on = any(isinstance(step, Do | Goto) for step in ahead)
    return pending.kind == "confirm" and (leads_on or bool(plan.session.notes.context.waiting))


def is_whole(plan: Plan, said: Resolution) -> bool:
    """It is surely heard, and has nothing else in it but values that the form already holds."""
    held, given = plan.scope(), filling.with_whole_dates(plan, said.n_best[0]).values
    return (
        said.affirms
        and not said.unexplained
        and all(isinstance(act, acts.Affirm | acts.Inform) for act in said.acts)
        and all(held.get(slot) in values for slot, values in given.items())
        and not said.is_doubtful
        and said.confidence >= _SURE_OF_YES
    )


def ask_to_listen(plan: Plan, pending: PendingQuestion, said: Resolution) -> do.Verdict | None:
    """For a whole "yes" to a read-back that was not heard. None for anything else.

    After "take your time", an "okay" may only mean that the caller is back.
    """
    if not (said.affirms and _leads_to_commit(plan, pending) and is_whole(plan, said)):
        return None
    notes = plan.session.notes
    if plan.session.replies[-1].number in notes.waits:
        return "repeat" if notes.is_cut_short or said.is_faint else None
    if not said.barged_in:
        return None
    if not plan.count_failure("(too soon)"):
        return "ask_again"
    plan.add(do.Apologize("too_soon"))
    return "repeat"
