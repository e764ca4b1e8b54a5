"""The policy's rules for choosing among the back end's offers."""

from trunkline.application.flow import Choose
from trunkline.dialog.forms import offers
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy import filling
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution.acts import PassOver, Resolution, SelectOffer
from trunkline.dialog.sessions.record import PendingQuestion


def choose(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "which one would you like?"."""
    index = pending.step
    table = offers.Offers(plan, index)
    step, mark = table.step, table.mark
    is_a_position = offers.position_of(said.choice, len(mark.page)) is not None
    if selected := said.first(SelectOffer):
        plan.add(do.SetChosen(index, selected.place))
    elif not is_a_position and filling.take_values(plan, pending, said):
        plan.add(do.SetWish(said.choice if str(said.choice) in step.picks else None))
    elif said.choice is not None:
        updates = _following(plan, index, said)
        plan.add(*updates)
        return bool(updates)
    elif (unwanted := said.first(PassOver)) and len(mark.page) > 1:
        place = table.place_of(unwanted.choice)
        plan.add(do.ShowOffers(index, [each for each in mark.page if each != place]))
    elif said.affirms and len(mark.page) == 1:
        plan.add(do.SetChosen(index, mark.page[0]))
    elif not (said.negates or unwanted):
        return False
    elif page := table.next_page():
        plan.add(do.ShowOffers(index, page))
    else:
        plan.add(do.SetAside(PendingQuestion("change", pending.form, step=index + 1)))
    return True


def choose_anew(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """As with "no, the second one" when the first is being confirmed."""
    steps, task = plan.form.steps, plan.task
    for index in reversed(range(task.floor, len(steps) if pending.step < 0 else pending.step + 1)):
        if isinstance(steps[index], Choose) and str(index) in task.marks:
            updates = _following(plan, index, said)
            plan.add(*updates)
            return bool(updates)
    return False


def _following(plan: Plan, index: int, said: Resolution) -> list[do.Update]:
    """What a position, a superlative or a direction does. Nothing, if it is the offer in hand."""
    table = offers.Offers(plan, index)
    step, mark = table.step, table.mark
    if said.choice in (*offers.FORWARD, *offers.BACKWARD):
        is_forward = said.choice in offers.FORWARD
        if page := table.next_page(said.choice):
            return [do.ShowOffers(index, page)]
        apology = do.Apologize("none_later" if is_forward else "none_earlier", step.prompts)
        return [apology, do.SetChosen(index, None)]
    place = table.place_of(said.choice)
    if place is None or place == mark.chosen:
        return []
    if place in mark.page and not said.is_doubtful:
        return [do.SetChosen(index, place)]
    # The caller has not heard this one, or may have been misheard.
    return [do.ShowOffers(index, [place])]
