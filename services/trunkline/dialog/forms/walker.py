"""Walks a form from the top to the first step that needs the caller.

This is the form-based manager of Erdogan, "Speech recognition for a travel reservation system",
section 5.3, and the frames of Facco et al., section 1; neither paper gives its rules. A step is
taken again only if its inputs have changed, so the caller can change any slot at any time.
"""

from typing import Any

from trunkline.application import flow
from trunkline.application.flow.template import TODAY, has_value, root
from trunkline.dialog.backend import MAX_OFFERS, BackendError, Response
from trunkline.dialog.forms import control, limits, needs, offers
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue, StepResult, Task
from trunkline.dialog.turn import Turn, digest
from trunkline.runtime.errors import shown

_MAX_WALKS = 2000


def next_question(turn: Turn) -> PendingQuestion | None:
    """None if the conversation has ended."""
    session = turn.session
    for _ in range(_MAX_WALKS):
        if turn.ending:
            return None
        if session.aside:
            return session.aside
        if session.task:
            if pending := _unsettled(turn) or _walk(turn):
                return pending
        elif turn.flow.opens_freely:
            return PendingQuestion("more" if session.has_done_a_task else "start")
        elif session.has_done_a_task:
            turn.end("finished", turn.prompt("goodbye"))
        else:
            turn.open_task(Task.new(turn.flow.askable[0].name, {}))
    turn.break_loop(session.task.form if session.task else "")
    return None


def _unsettled(turn: Turn) -> PendingQuestion | None:
    task = turn.task
    filled = [(slot, task.slots[slot]) for slot in turn.form.slots if slot in task.slots]
    for slot, each in filled:
        if each.status == "given_once":
            return PendingQuestion("again", task.form, [slot])
        if each.status == "ambiguous":
            called = [turn.renderer.value(slot, option)[0].spoken for option in each.value]
            return PendingQuestion("which", task.form, [slot], options=called)
    doubted = [slot for slot, each in filled if each.status == "doubted"]
    if task.checks_singly and doubted:
        return PendingQuestion(
            "check", task.form, [min(doubted, key=lambda s: task.slots[s].confidence)]
        )
    task.checks_singly = False
    return PendingQuestion("check", task.form, doubted) if doubted else None


def _walk(turn: Turn) -> PendingQuestion | None:
    """None if the task has ended, or is to be walked again."""
    needs.reopen_changed(turn)
    task, steps = turn.task, turn.form.steps
    for index in range(task.floor, len(steps)):
        step = steps[index]
        if step.needed_form in turn.session.met:
            task.floor = index + 1
            continue
        if not turn.holds(step.condition, index):
            task.marks.pop(str(index), None)
        elif (outcome := _take(turn, index, step)) is not True:
            return outcome or None
        if step.needed_form and (steps[index + 1].needed_form != step.needed_form):
            _meet(turn, index)
        if task.form == turn.flow.opening and not step.needed_form:
            turn.session.note(opening=_own_facts(turn, index + 1))
    control.finish(turn)
    return None


def _own_facts(turn: Turn, before: int) -> dict[str, Any]:
    """Without those of a needed form, which may be done again."""
    return {k: value for k, value in turn.facts(before).items() if k not in turn.session.facts}


def _take(turn: Turn, index: int, step: flow.Step) -> PendingQuestion | bool:
    """True to go on to the next step, and False to start again from the top."""
    task = turn.task
    if isinstance(step, flow.Ask):
        return _ask(turn, index, step.slot)
    if isinstance(step, flow.Call):
        return _call(turn, index, step)
    if isinstance(step, flow.Confirm):
        return _is_marked(turn, index, _confirmed(turn, index)) or PendingQuestion(
            "confirm", task.form, step=index
        )
    if isinstance(step, flow.End):
        turn.said.append(turn.fill(step.say))
        _end(turn, step)
        return False
    if isinstance(step, flow.Set):
        return _set(turn, index, step)
    if isinstance(step, flow.Goto):
        turn.said.append(turn.fill(step.say))
        turn.complete_task()
        control.go_to(turn, step.jump, {})
        return False
    if isinstance(step, flow.Do):
        if not (is_done := _is_marked(turn, index, control.shared_hash(turn, index, step))):
            control.do(turn, index, step)
        return is_done
    assert isinstance(step, flow.Say)
    words = turn.fill(step.prompt)
    if not _is_marked(turn, index, digest(words)):
        task.marks[str(index)] = StepResult(digest(words))
        turn.said.append(words)
        turn.is_unbroken |= _handling(turn, index).barge_in is False
    return True


def _end(turn: Turn, step: flow.End) -> None:
    if step.end == "task":
        control.finish(turn)
        return
    if step.end == "call":
        turn.complete_task()
    control.end(turn, step.end, has_spoken=bool(step.say))


def _set(turn: Turn, index: int, step: flow.Set) -> bool:
    """It fills a slot once, so the caller can still change that. A count starts from 0."""
    counts = {
        name: 0 for name, each in step.values.items() if each.plus and root(each.path) == name
    }
    scope = {TODAY: turn.session.today} | counts | turn.scope(index)
    values = {name: operand.value(scope) for name, operand in step.values.items()}
    if _is_marked(turn, index, digest(values)):
        return True
    facts = {name: value for name, value in values.items() if name not in step.slots}
    turn.task.marks[str(index)] = StepResult(digest(values), facts)
    for slot in step.slots:
        turn.task.slots.pop(slot, None)
        if has_value(values[slot]):
            turn.task.slots[slot] = SlotValue(values[slot])
    return not step.slots


def _ask(turn: Turn, index: int, slot: str) -> PendingQuestion | bool:
    """A value may have come before its limit was known, or the limit may have moved since."""
    if (held := turn.task.slots.get(slot)) is None:
        return PendingQuestion("slot", turn.task.form, [slot])
    if (words := limits.objection(turn, slot, held.value, turn.scope(index))) is None:
        return True
    del turn.task.slots[slot]
    turn.said.append(words)
    return PendingQuestion("slot", turn.task.form, [slot])


def confirm(turn: Turn, index: int) -> None:
    turn.task.marks[str(index)] = StepResult(_confirmed(turn, index))


def _confirmed(turn: Turn, index: int) -> str:
    """A "yes" stands until something changes that is not asked for only after it."""
    before, after = (
        {slot for step in part for slot in step.fills}
        for part in (turn.form.steps[:index], turn.form.steps[index:])
    )
    return digest({k: v for k, v in turn.scope(index).items() if k in before or k not in after})


def _is_marked(turn: Turn, index: int, inputs_hash: str) -> bool:
    """A mark that no longer holds is dropped."""
    marks = turn.task.marks
    if str(index) in marks and marks[str(index)].inputs_hash != inputs_hash:
        del marks[str(index)]
    return str(index) in marks


def _inputs_hash(turn: Turn, index: int, step: flow.Call) -> str:
    scope = turn.scope(index)
    watched = {name: scope.get(name) for name in step.inputs}
    if isinstance(step, flow.Choose):
        watched |= offers.wanted_ranges(turn, step)
    return digest([watched, turn.facts(index) if step.watches_facts else None])


def _call(turn: Turn, index: int, step: flow.Call) -> PendingQuestion | bool:
    if not _is_marked(turn, index, _inputs_hash(turn, index, step)):
        try:
            if not _perform(turn, index, step):
                return False
        except BackendError as error:
            turn.log_failure(step.action, error)
            if reaction := _handling(turn, index).on_error:
                _react(turn, index, step, reaction, {})
            else:
                turn.end("transfer", turn.prompt("unavailable"))
            return False
    return _choose(turn, index, step) if isinstance(step, flow.Choose) else True


def _choose(turn: Turn, index: int, step: flow.Choose) -> PendingQuestion | bool:
    """An offer that the caller has since ruled out leaves the table, even if it was chosen."""
    table = offers.Offers(turn, index)
    mark = table.mark
    if mark.chosen in table.allowed:
        return True
    if not table.allowed:
        del turn.task.marks[str(index)]
        _ask_what_to_change(turn, index, "(excluded)", turn.prompt("all_excluded", step.prompts))
        return False
    if mark.chosen is not None or not set(mark.page) <= set(table.allowed):
        mark.page, mark.chosen, mark.is_read_out = table.first_page(mark.page[0]), None, False
    return offers.question(turn, index, step)


def _perform(turn: Turn, index: int, step: flow.Call) -> bool:
    slots = {name: value for name, value in turn.slot_values().items() if name in step.inputs}
    if step.commits:
        turn.save()
    response = turn.perform(
        step.action, turn.facts(index) | slots, _handling(turn, index).timeout_seconds
    )
    for slot, name in response.names.items():
        if slot in slots and not turn.domain.is_sensitive(slot):
            turn.session.names[slot] = response.values.get(slot, slots[slot]), name
    lowered = {name.lower(): value for name, value in response.values.items()}
    given = {name: lowered[name] for name in step.gives if name in lowered}
    if response.outcome or (isinstance(step, flow.Choose) and not response.offers):
        _refused(turn, index, step, response, given)
        return False
    turn.has_committed |= step.commits
    turn.session.failures.pop(_refusals_key(step), None)
    for slot in given.keys() & turn.domain.application.slots.keys():
        turn.task.slots[slot] = SlotValue(given.pop(slot))
    mark = turn.task.marks[str(index)] = StepResult(_inputs_hash(turn, index, step), given)
    if isinstance(step, flow.Choose):
        mark.offers = [dict(offer) for offer in response.offers[:MAX_OFFERS]]
        _lay_out(turn, index, response)
    if step.commits:
        control.seal(turn, index + 1)
        control.note_commit(turn)
    _forget_secrets(turn, index, step)
    return True


def _forget_secrets(turn: Turn, index: int, step: flow.Call) -> None:
    """Those that no later call needs. The steps above cannot be taken again without them."""
    held = turn.slot_values()
    if secrets := {slot for slot in step.inputs if slot in held and turn.domain.is_sensitive(slot)}:
        control.seal(turn, index + (not isinstance(step, flow.Choose)))
        later = [s for s in turn.form.steps[index + 1 :] if isinstance(s, flow.Call)]
        for slot in secrets.difference(*(call.inputs for call in later)):
            del turn.task.slots[slot]


def _lay_out(turn: Turn, index: int, response: Response) -> None:
    first = min(max(response.first_offer, 0), len(turn.mark(index).offers) - 1)
    fitting = {
        step: span for step, span in turn.session.notes.fitting.items() if step != str(index)
    }
    if response.fitting_offers is not None:
        fitting[str(index)] = first, first + max(response.fitting_offers, 0)
    turn.session.note(fitting=fitting)
    table = offers.Offers(turn, index)
    table.mark.page, turn.task.wish = table.first_page(first, turn.task.wish), None
    if table.allowed:
        turn.said.append(turn.prompt(table.kind_found, table.step.prompts, count=table.count))


def _refused(
    turn: Turn, index: int, step: flow.Call, response: Response, given: dict[str, Any]
) -> None:
    outcome, key = response.outcome.lower(), _refusals_key(step)
    if outcome and outcome not in step.outcomes:
        # Anything but a plain name might quote a sensitive value.
        named = shown(outcome, 40) if outcome.replace("_", "").isalpha() else "of that name"
        raise BackendError(f"{flow.FLOW_FILE} has no outcome {named} for it")
    reaction = step.outcomes.get(outcome, flow.Reaction())
    if not isinstance(step, flow.Choose) or reaction.clear or reaction.end or reaction.goto:
        _react(turn, index, step, reaction, given)
    else:
        none = turn.prompt("found_none", step.prompts)
        _ask_what_to_change(turn, index, key, turn.fill(reaction.say, **given) or none)


def _react(
    turn: Turn, index: int, step: flow.Call, reaction: flow.Reaction, given: dict[str, Any]
) -> None:
    """A call that is passed over counts as made, until its inputs change."""
    task, key, handling = turn.task, _refusals_key(step), _handling(turn, index)
    control.react(turn, reaction, key, handling, **given)
    has_given_up = bool(reaction.clear) and key not in turn.session.failures
    outcome = handling.on_failure if has_given_up and not reaction.end else reaction
    if turn.session.task is task and outcome and outcome.end == "step":
        task.marks[str(index)] = StepResult(_inputs_hash(turn, index, step), given)
        _forget_secrets(turn, index, step)


def _handling(turn: Turn, index: int) -> flow.Handling:
    return turn.flow.handling_at(turn.task.form, step=index)


def _ask_what_to_change(turn: Turn, index: int, failure_key: str, apology: Text) -> None:
    if control.count_failure(turn, failure_key, _handling(turn, index)):
        turn.said.append(apology)
        turn.session.aside = PendingQuestion("change", turn.task.form)


def _refusals_key(step: flow.Call) -> str:
    return f"refusals of {step.action}"


def _meet(turn: Turn, index: int) -> None:
    """A needed form is done: what it was told and given serves the rest of the call."""
    control.seal(turn, index + 1)
    steps = turn.form.steps[: index + 1]
    asked = {slot for step in steps for slot in step.fills}
    passed = turn.session.notes.context.values.keys() - {n for s in steps for n in needs.names(s)}
    kept = {name: value for name, value in turn.scope(index + 1).items() if name in asked}
    turn.session.facts |= {k: v for k, v in turn.task.facts.items() if k not in passed} | kept
    turn.session.met.append(turn.form.steps[index].needed_form)
