"""The words of a turn that none of its acts accounts for.

A grammar's result accounts for all of its words. In free speech, the parser labels the phrase of
each value, and a "yes" or "no" accounts for the usual ways to say it. The parser does not tell
which words gave a request or a command, so those account for the whole sentence.
"""

from collections.abc import Iterable, Sequence

from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.references import phrases_for
from trunkline.dialog.state import DialogState

_FILLERS = ("um", "uh", "er", "oh", "well", "please", "thanks", "thank you")
_IT_IS = ("that's", "that is", "it's", "it is")
_RIGHT = ("right", "correct", "true", "fine", "good", "okay")
_AFFIRMING = (
    *("yes", "yeah", "yep", "yup", "sure", "ok", "alright", "all right", "uh huh", "mhm"),
    *("absolutely", "definitely", "certainly", "exactly", "of course", "go ahead", "please do"),
    *("sounds good", "that works", "perfect", *_RIGHT),
    *(f"{it_is} {word}" for it_is in _IT_IS for word in _RIGHT),
)
_WRONG = ("wrong", "incorrect", *(f"not {word}" for word in _RIGHT))
_NEGATING = (
    *("no", "nope", "nah", "no way", "uh uh", "not really", "not at all", "i don't think so"),
    *_WRONG,
    *(f"{it_is} {word}" for it_is in _IT_IS for word in _WRONG),
)


def unexplained(state: DialogState, done: Sequence[acts.Act], words: str) -> tuple[str, ...]:
    """`words` are those that gave no value."""
    phrases = list(_FILLERS)
    for act in done:
        match act:
            case acts.Command() | acts.RequestInfo():
                return ()
            case acts.RequestForm(intent=intent) if intent:
                return ()
            case acts.Affirm():
                phrases += _AFFIRMING
            case acts.Negate():
                phrases += _NEGATING
            case acts.Deny():
                phrases.append("not")
            case acts.SelectValue(slot, value):
                phrases += phrases_for(state, slot, value)
    return _without(words.split(), phrases)


def _without(words: list[str], phrases: Iterable[str]) -> tuple[str, ...]:
    """From the left, and the longest phrase first."""
    known = {tuple(phrase.split()) for phrase in phrases}
    lengths = sorted({len(phrase) for phrase in known}, reverse=True)
    left, at = [], 0
    while at < len(words):
        length = next((n for n in lengths if tuple(words[at : at + n]) in known), 0)
        if not length:
            left.append(words[at])
        at += length or 1
    return tuple(left)
