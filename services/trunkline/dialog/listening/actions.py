"""The words in which a caller may repeat a form's action, as in "yes, stop the card"."""

import re
from collections.abc import Iterable

from trunkline.application.flow import Call, Choose, Confirm, Form
from trunkline.application.flow.prompts import literal_text
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.understanding.expressions import NO_ACTION, Action
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, word_set

MAX_WORDS = 60
CALLING_OFF = word_set("cancel stop")
"""These may as well be said of the request itself, so they count only with an object."""
_UNDOING = CALLING_OFF | word_set("block freeze delete remove close deactivate suspend")
_DOING = word_set("book reserve order send pay charge place schedule make buy purchase fill")
_THINGS = word_set(
    "booking reservation order payment request appointment ticket tickets trip purchase transaction"
)
_DOUBTING = word_set(
    """no yes never cannot don't won't can't later again another other else different wrong more
    less instead only first wait back too ahead right correct sure all one two three"""
)
_VERB = re.compile(
    r"(?:^|[.?!] |\b(?:(?:shall|should|can|may) (?:i|we)|(?:i|we) will|i'll|we'll"
    r"|(?:like|want)(?: me| us)? to|about to|going to|ahead and) )(?=([a-z]+))"
)


def action_of(domain: Domain, pending: PendingQuestion) -> Action:
    if pending.kind not in ("confirm", "choose"):
        return NO_ACTION
    form = domain.flow.forms[pending.form]
    step = form.steps[pending.step]
    prompts = (*step.prompt, *step.brief) if isinstance(step, Confirm) else ()
    texts = [literal_text([template]).lower() for template in prompts]
    names = [words_of(name).split() for name in _names(form, pending.step)]
    opening = [stem for words in names for word in words[:1] for stem in _stems(word)]
    verbs = _usable([*opening, *(verb for text in texts for verb in _VERB.findall(text))])
    subjects = _usable(word for words in names for word in words)
    questions = [domain.flow.questions[slot] for slot in form.slots]
    labels = [
        label for each in questions if each.format in ("text", "code") for label in each.labels
    ]
    labels += [label for each in form.steps if isinstance(each, Choose) for label in each.labels]
    nouns = subjects + _usable(words_of(" ".join([*texts, *labels])).split())
    if _UNDOING.isdisjoint(verbs):
        verbs, nouns = [*verbs, *sorted(_DOING)], [*nouns, *sorted(_THINGS)]
    else:
        things = [f"{the} {noun}" for noun in subjects for the in ("the", "my")]
        verbs += [*sorted(_UNDOING - CALLING_OFF)]
        verbs += [f"{verb} {thing}" for verb in sorted(CALLING_OFF) for thing in things]
    return Action(tuple(dict.fromkeys(verbs)), tuple(dict.fromkeys(nouns)) or NO_ACTION.nouns)


def _names(form: Form, index: int) -> list[str]:
    commits = [
        step.action for step in form.steps[index:] if isinstance(step, Call) and step.commits
    ]
    return [*commits[:1], form.name, re.sub(r"^(an?|the|your) ", "", form.label.lower())]


def _stems(word: str) -> list[str]:
    """A label says "stopping a card" where a caller says "stop"."""
    stem = word.removesuffix("ing")
    known = [way for way in (stem, stem[:-1], f"{stem}e") if way in _UNDOING | _DOING]
    return known if known and stem != word else [word]


def _usable(words: Iterable[str]) -> list[str]:
    plain = (w for w in words if re.fullmatch("[a-z]{3,20}", w))
    return list(dict.fromkeys(w for w in plain if w not in FUNCTION_WORDS | _DOUBTING))[:MAX_WORDS]
