"""Which of the values in an N-best list to take for a slot.

One that the caller has denied gives way to the next, once. For a code, each try's list is evidence
too, and so is the back end's word on which codes exist.
"""

import math
from collections.abc import Sequence
from typing import Any

from trunkline.dialog.policy.decision import Screening, SetDenied, SetTries
from trunkline.dialog.policy.plan import Plan, UnscreenedError
from trunkline.dialog.resolution.acts import Resolution, SlotHypothesis
from trunkline.dialog.sessions.record import SlotValue

MAX_TRIES = 3
_UNLISTED_ODDS = 0.003
"""How much less likely a value is if the back end does not know it."""
_SLIP = 0.05
"""The chance that a try has a character wrong, beyond what its list allows for."""
_EARLIER_WEIGHT = 0.5
"""A voice is misheard in the same way each time, and the latest try is the most careful."""
_LEAST, _LEAST_RIVAL = 1e-7, 0.005
Scored = list[tuple[Any, float]]


def best_value(
    plan: Plan, slot: str, said: Resolution, n_best: Sequence[SlotHypothesis]
) -> SlotValue | None:
    """None if all that was heard has been denied in this same turn."""
    question, confidence = plan.flow.questions[slot], said.informs[slot].confidence
    heard = n_best[0].values[slot]
    denied = (said.denied if said.is_exact else plan.task.denied).get(slot, ())
    excluded = plan.session.notes.excluded.get(slot, ()) if len(heard) > 1 else ()
    allowed = [value for value in heard if value not in denied and value not in excluded]
    if len(allowed) > 1:
        return SlotValue(allowed, "ambiguous", confidence)
    if said.is_exact or plan.domain.is_sensitive(slot):
        return SlotValue(allowed[0]) if allowed else None
    scored: Scored = [(allowed[0], confidence)] if allowed else []
    for hypothesis in n_best:
        for value in hypothesis.values.get(slot, ()):
            if all(value != seen for seen, _ in scored):
                scored.append((value, hypothesis.confidence))
    if question.format in ("code", "spelled") and all(isinstance(v, str) for v, _ in scored):
        scored = _with_earlier_tries(plan, slot, scored)
    scored = [(value, score) for value, score in scored if value not in denied]
    if question.screen and len(scored) > 1:
        scored = _screened(plan, slot, scored)
    if not allowed and (again := _said_again(plan, slot, heard, scored)):
        return again
    if not scored:
        return None
    if [scored[0][0]] == allowed:
        return SlotValue(allowed[0], "sure", confidence)
    return SlotValue(scored[0][0], "doubted", 0.0)


def _said_again(plan: Plan, slot: str, heard: Sequence[Any], rivals: Scored) -> SlotValue | None:
    """A caller who said "no" by mistake must be able to give the value again.

    It may also have been misheard in the same way twice, so a rival has its turn first.
    """
    denied = plan.task.denied.get(slot, [])
    earlier = [value for value in heard if value in plan.denied_before.get(slot, ())]
    if not earlier:
        return None
    plan.add(SetDenied(slot, [value for value in denied if value != earlier[0]]))
    is_code = plan.flow.questions[slot].format in ("code", "spelled")
    if rivals and (is_code or rivals[0][1] >= _LEAST_RIVAL):
        return None
    return SlotValue(earlier[0], "doubted", 0.0)


def _with_earlier_tries(plan: Plan, slot: str, scored: Scored) -> Scored:
    tries = [*plan.task.tries.get(slot, ()), scored][-MAX_TRIES:]
    plan.add(SetTries(slot, tries))
    return pooled(tries) if len(tries) > 1 else scored


def pooled(tries: Sequence[Scored]) -> Scored:
    """Each try supports the codes in its list, and less so those a character or two away."""
    codes = dict.fromkeys(code for scored in reversed(tries) for code, _ in scored)
    scores = {
        code: _support(code, tries[-1])
        * math.prod(_support(code, scored) for scored in tries[:-1]) ** _EARLIER_WEIGHT
        for code in codes
    }
    return sorted(scores.items(), key=lambda item: -item[1])


def _support(code: str, scored: Scored) -> float:
    total = sum(max(score, _LEAST) for _, score in scored) or 1.0
    near = sum(max(score, _LEAST) * _SLIP ** _distance(code, other) for other, score in scored)
    # The caller may have started afresh with another code, so no try can veto one.
    return near / total + _SLIP**3


def _distance(one: str, other: str) -> int:
    if len(one) == len(other):
        return sum(a != b for a, b in zip(one, other, strict=True))
    short, long = sorted((one, other), key=len)
    return 1 if any(long[:at] + long[at + 1 :] == short for at in range(len(long))) else 3


def _screened(plan: Plan, slot: str, scored: Scored) -> Scored:
    if slot not in plan.screened:
        action, candidates = plan.flow.questions[slot].screen, [value for value, _ in scored]
        raise UnscreenedError(Screening(slot, action, plan.scope(), candidates))
    if (known := plan.screened[slot]) is None:
        return scored
    odds = [(v, max(s, _LEAST) * (1 if v in known else _UNLISTED_ODDS)) for v, s in scored]
    return sorted(odds, key=lambda item: -item[1])
