"""Which of the values in an N-best list to take for a slot.

One that the caller has denied is passed over. For a code, each try's list is evidence too, and so
is the back end's word on which codes exist.
"""

import math
from collections.abc import Sequence
from typing import Any

from trunkline.dialog.backend import BackendError
from trunkline.dialog.resolution.interpretation import Interpretation
from trunkline.dialog.sessions.record import SlotValue
from trunkline.dialog.turn import Turn

MAX_TRIES = 3
_UNLISTED_ODDS = 0.003
"""How much less likely a value is if the back end does not know it."""
_SLIP = 0.05
"""The chance that a try has a character wrong, beyond what its list allows for."""
_EARLIER_WEIGHT = 0.5
"""A voice is misheard in the same way each time, and the latest try is the most careful."""
_LEAST = 1e-7
Scored = list[tuple[Any, float]]


def best_filling(turn: Turn, slot: str, meanings: Sequence[Interpretation]) -> SlotValue | None:
    """None if all that was heard has been denied."""
    question, best = turn.flow.questions[slot], meanings[0]
    denied = [] if best.is_exact else turn.task.denied.get(slot, [])
    allowed = [value for value in best.values.get(slot, ()) if value not in denied]
    if len(allowed) > 1:
        return SlotValue(allowed, "ambiguous", best.confidence_in(slot))
    if best.is_exact or turn.domain.is_sensitive(slot):
        return SlotValue(allowed[0]) if allowed else None
    scored: Scored = [(allowed[0], best.confidence_in(slot))] if allowed else []
    for meaning in meanings:
        for value in meaning.values.get(slot, ()):
            if all(value != seen for seen, _ in scored):
                scored.append((value, meaning.confidence))
    if question.format in ("code", "spelled") and all(isinstance(v, str) for v, _ in scored):
        scored = _with_earlier_tries(turn, slot, scored)
    scored = [(value, score) for value, score in scored if value not in denied]
    if question.screen and len(scored) > 1:
        scored = _screened(turn, question.screen, scored)
    if not scored:
        return None
    if [scored[0][0]] == allowed:
        return SlotValue(allowed[0], "sure", best.confidence_in(slot))
    return SlotValue(scored[0][0], "doubted", 0.0)


def _with_earlier_tries(turn: Turn, slot: str, scored: Scored) -> Scored:
    tries = turn.task.tries[slot] = [*turn.task.tries.get(slot, ()), scored][-MAX_TRIES:]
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


def _screened(turn: Turn, action: str, scored: Scored) -> Scored:
    """The call only helps, so the turn goes on without it if it fails."""
    try:
        known = turn.perform(action, turn.scope(), [value for value, _ in scored]).candidates
    except BackendError as error:
        turn.log_failure(action, error)
        return scored
    odds = [(v, max(s, _LEAST) * (1 if v in known else _UNLISTED_ODDS)) for v, s in scored]
    return sorted(odds, key=lambda item: -item[1])
