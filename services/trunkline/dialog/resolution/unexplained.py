"""The words of a turn that none of its acts accounts for.

A grammar's value accounts for all of its words. In free speech, the parser labels the phrase of
each value, and a "yes" or "no" accounts for the usual ways to say it. The parser does not tell
which words gave a request or a command, so those account for the whole sentence.
"""

from collections.abc import Sequence

from trunkline.dialog.resolution import acts, stance
from trunkline.dialog.resolution.references import phrases_for
from trunkline.dialog.state import DialogState
from trunkline.language.understanding import expressions


def unexplained(state: DialogState, done: Sequence[acts.Act], words: str) -> tuple[str, ...]:
    """`words` are an interpretation's `unlabelled`."""
    kinds, known = list(stance.NEUTRAL), {expressions.VALUE}
    for act in done:
        match act:
            case acts.Command() | acts.RequestInfo():
                return ()
            case acts.RequestForm(intent=intent) if intent:
                return ()
            case acts.Affirm():
                kinds += stance.AGREEING
            case acts.Negate():
                kinds += ("no", "closing")
            case acts.Deny():
                known.add("not")
            case acts.SelectValue(slot, value):
                known.update(" ".join(phrases_for(state, slot, value)).split())
    wording = expressions.read(words)
    left = tuple(word for word in wording.words_outside(kinds) if word not in known)
    if acts.Affirm() in done and words and not left and not stance.is_agreement(wording):
        return tuple(words.split())
    return left
