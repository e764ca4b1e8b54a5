"""What the recognizer is to listen for after a question: its state, grammars and lists."""

import functools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from trunkline.application.definition import is_list
from trunkline.application.flow import Choose, Question
from trunkline.application.flow.questions import builtin_kind
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.forms import offers
from trunkline.dialog.listening import actions, menus, numbers
from trunkline.dialog.prompts.verbalizer import ORDINALS
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.grammar.builtin.names import KINDS as SPELLED_KINDS
from trunkline.language.lexicon.numerals import UNITS
from trunkline.language.understanding import expressions
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD, read_policies
from trunkline_client._proto.grammar_pb2 import Grammar, Phrase, PhraseList, Validation
from trunkline_client._proto.stream_pb2 import Listen

MAX_GRAMMARS = 32
N_BEST, CODE_N_BEST = 8, 12
AGENT_KEY, REPEAT_KEY = "0", "*"
_ASIDE_WEIGHT, _RARE_WEIGHT = 0.1, 0.01
_PAUSE_IN_A_SENTENCE_MS, _PAUSE_BEFORE_A_BUT_MS = 1000, 800
_PAUSE_IN_A_SPELLING_MS = 1500
WAIT_SECONDS = 30
FROM_LAST = {
    **{
        f"{ORDINALS[n]} {link}": n
        for n in (2, 3, 4)
        for link in ("to last", "to the last", "from last", "from the last", "from the end", "last")
    },
    **dict.fromkeys(("next to last", "next to the last", "last but one", "penultimate"), 2),
    **dict.fromkeys(("one before last", "one before the last"), 2),
}
"""Positions that count from the end."""
_HALVES = {"a m": ("a.m.", "morning"), "p m": ("p.m.", "afternoon", "evening", "night")}


class ActiveGrammar(NamedTuple):
    """An active grammar, and what its result stands for."""

    role: str
    """"intent", "choice", "change", "key", "words", "respelling"; a slot's "value" or "denial"."""
    grammar: Grammar
    slot: str = ""
    type_name: str = ""


def state_of(domain: Domain, pending: PendingQuestion) -> str:
    if pending.kind in ("slot", "again", "which"):
        return domain.flow.questions[pending.slots[0]].state
    return {"start": "start", "more": "start", "change": "start", "choose": "choose"}.get(
        pending.kind, "confirm"
    )


def takes_free_speech(domain: Domain, pending: PendingQuestion) -> bool:
    is_narrow = any(domain.flow.questions[slot].input == "grammar" for slot in pending.slots)
    return domain.application.is_trained and not is_narrow


def listen(domain: Domain, pending: PendingQuestion, today: str, is_waiting: bool) -> Listen:
    message = Listen()
    seconds = domain.handling(pending).no_input_timeout or 0
    if seconds := max(seconds, WAIT_SECONDS * is_waiting):
        message.no_input_timeout.FromMilliseconds(round(seconds * 1000))
    if pending.kind == "confirm":
        message.speech_complete_timeout.FromMilliseconds(_PAUSE_BEFORE_A_BUT_MS)
    config = message.recognition
    config.today, config.n_best, config.acoustic_model = today, N_BEST, domain.name
    config.grammars.extend(active.grammar for active in active_grammars(domain, pending))
    if takes_free_speech(domain, pending) or not domain.application.is_trained:
        config.application, config.state = domain.name, state_of(domain, pending)
    if takes_free_speech(domain, pending) and _deserves_a_guess(domain, pending):
        config.confidence_threshold = DEFAULT_THRESHOLD
    is_code = any(domain.flow.questions[s].format in ("code", "spelled") for s in pending.slots)
    if _asks_for_free_text(domain, pending):
        # "Yes" and a breath is how many messages begin.
        message.speech_complete_timeout.FromMilliseconds(_PAUSE_IN_A_SENTENCE_MS)
    elif not is_code:
        message.speech_incomplete_timeout.FromMilliseconds(_PAUSE_IN_A_SENTENCE_MS)
    if pending.kind in ("slot", "again", "check") and any(map(domain.spelled_kind, pending.slots)):
        message.speech_incomplete_timeout.FromMilliseconds(_PAUSE_IN_A_SPELLING_MS)
        if pending.kind != "check":
            message.speech_complete_timeout.FromMilliseconds(_PAUSE_IN_A_SENTENCE_MS)
    if is_code and domain.flow.questions[pending.slots[0]].input != "keys":
        config.n_best = CODE_N_BEST
    if pending.kind == "slot":
        question = domain.flow.questions[pending.slots[0]]
        if question.threshold is not None:
            config.confidence_threshold = question.threshold
        if question.pause_seconds is not None:
            message.speech_complete_timeout.FromMilliseconds(round(question.pause_seconds * 1000))
            if _asks_for_free_text(domain, pending):
                message.speech_incomplete_timeout.CopyFrom(message.speech_complete_timeout)
    return message


def _deserves_a_guess(domain: Domain, pending: PendingQuestion) -> bool:
    """On a last try a no-match is a transfer, which costs more than `tune` counts for it.

    What the lower threshold lets through is in the policy's band, and so is confirmed.
    """
    if not 0 < pending.failures == domain.handling(pending).max_failures - 1:
        return False
    policy = read_policies(domain.application.model)["speech"]
    return DEFAULT_THRESHOLD < policy.threshold <= policy.confirm_below


def _asks_for_free_text(domain: Domain, pending: PendingQuestion) -> bool:
    is_asked = pending.kind in ("slot", "again")
    return is_asked and bool(domain.application.slots[pending.slots[0]].dictation)


def active_grammars(domain: Domain, pending: PendingQuestion) -> list[ActiveGrammar]:
    """The same for the same question, so that a result's `grammar_index` can be looked up.

    A replica of the last release may be the one to look it up, so a new grammar goes at the end.
    """
    is_free = takes_free_speech(domain, pending)
    found = list(_own(domain, pending, is_free))
    if not is_free:
        expects_one = menus.key_menu(domain, pending) == menus.YES_OR_NO or pending.kind == "more"
        found.append(ActiveGrammar("intent", _commands(1.0 if expects_one else _ASIDE_WEIGHT)))
    keys = [str(key) for key in range(1, len(menus.key_menu(domain, pending)) + 1)]
    found.append(ActiveGrammar("key", _keys([*keys, AGENT_KEY, REPEAT_KEY])))
    if pending.form:
        found += _other_slots(domain, pending, is_free)
    found += (ActiveGrammar("words", each) for each in _asides(domain, pending, is_free))
    if pending.kind == "slot" and not is_free:
        named = _values(domain, pending.slots[0], "exclusion", _RARE_WEIGHT)
        found += (each._replace(role="denial") for each in named if is_list(each.type_name))
    if _may_respell(domain, pending):
        content, weight = _file("respelling.abnf"), 2 * _ASIDE_WEIGHT
        found.append(
            ActiveGrammar("respelling", Grammar(name="respelling", content=content, weight=weight))
        )
    if pending.form and all(map(domain.is_sensitive, menus.changeable(domain, pending))):
        found.sort(key=lambda active: active.role == "change")
    return found[:MAX_GRAMMARS]


def _may_respell(domain: Domain, pending: PendingQuestion) -> bool:
    slots = domain.flow.forms[pending.form].slots if pending.form else ()
    is_open = all(domain.flow.questions[slot].input == "any" for slot in pending.slots)
    is_secret = pending.kind == "intent" or domain.any_sensitive(pending.slots)
    is_free = (is_open or pending.kind == "check") and not is_secret
    return is_free and any(map(domain.spelled_kind, slots))


def _asides(domain: Domain, pending: PendingQuestion, is_free: bool) -> Iterator[Grammar]:
    """What the resolver makes sense of by its words, and what free speech might not hear."""
    menu = menus.key_menu(domain, pending)
    length = numbers.asked_length(domain, pending)
    if length and domain.flow.questions[pending.slots[0]].input != "keys":
        # One digit short of a long number is likelier a digit that was missed than a pause.
        most = length.whole - (2 if length.whole > 5 else 1)
        digits = Grammar(builtin=f"builtin:grammar/digits?maxlength={most}")
        yield _wrapped("part", digits, _RARE_WEIGHT)
    action = actions.action_of(domain, pending)
    if is_free:
        if pending.kind == "confirm":
            yield expressions.grammar("long_answer", action)
        return
    if menu == menus.YES_OR_NO or pending.kind == "more":
        yield expressions.grammar("answer", action, 3 * _ASIDE_WEIGHT)
    else:
        yield expressions.grammar("aside", weight=_RARE_WEIGHT)
    if menu and menus.may_give_numbers(domain, pending):
        numerals = [(UNITS[key], "") for key in range(len(menu) + 1)]
        yield _around("menu_number", numerals, _ASIDE_WEIGHT)
    slots = domain.flow.forms[pending.form].slots if pending.form else ()
    has_dates = any(domain.has_type(slot, "date") for slot in slots)
    if has_dates and not _asks_for_free_text(domain, pending):
        yield _around("shift", [("day", ""), ("week", "")], _RARE_WEIGHT)


def _own(domain: Domain, pending: PendingQuestion, is_free: bool) -> Iterator[ActiveGrammar]:
    is_check = pending.kind == "check" and len(pending.slots) == 1
    if pending.kind in ("slot", "again"):
        yield from _slot(domain, domain.flow.questions[pending.slots[0]], is_free)
    elif pending.kind == "which":
        yield ActiveGrammar(
            "choice", _around("option", [*_positions(pending), *_options(pending.options)])
        )
    elif pending.kind == "choose":
        yield from _choice(domain, pending, is_free)
    elif is_check:
        [slot] = pending.slots
        if not is_free or domain.spelled_kind(slot) or domain.has_type(slot, "address"):
            yield from _values(domain, slot, "correction", 2 * _ASIDE_WEIGHT)
    forms = [form for form in domain.flow.askable if form.name != pending.form]
    if forms and not (is_free or pending.kind == "intent" or _asks_for_free_text(domain, pending)):
        phrases = [(phrase, form.intents[0]) for form in forms for phrase in form.phrases]
        yield ActiveGrammar(
            "intent", _around("task", phrases, _ASIDE_WEIGHT if pending.form else 1.0)
        )
    is_narrow = any(domain.flow.questions[slot].input != "any" for slot in pending.slots)
    if pending.kind in ("slot", "confirm", "change", "choose") and not is_narrow:
        changeable = menus.changeable(domain, pending)
        if labels := [(label, name) for name in changeable for label in changeable[name]]:
            is_asked = pending.kind == "change"
            grammar = _around("change", labels, 1.0 if is_asked else _ASIDE_WEIGHT)
            grammar.rules.extend(["answer"] * is_asked)
            yield ActiveGrammar("change", grammar)


def _slot(domain: Domain, question: Question, is_free: bool) -> Iterator[ActiveGrammar]:
    if uri := domain.application.slots[question.slot].dictation:
        yield ActiveGrammar("value", Grammar(builtin=uri), question.slot, uri)
    for name in domain.application.slots[question.slot].types:
        kind = builtin_kind(name)
        if kind == "boolean" or (is_list(name) and (is_free or question.input == "keys")):
            continue
        if kind in SPELLED_KINDS or (kind == "address" and question.input != "keys"):
            grammar = Grammar(builtin=name)
        elif kind and (is_free or question.input == "keys"):
            if name.lower().startswith("builtin:grammar/"):
                continue
            grammar = Grammar(builtin=_in_mode(name, "dtmf"))
        elif is_free and question.input != "keys":
            continue
        else:
            grammar = domain.application.grammar(name)
            grammar = _wrapped("answer", grammar) if is_list(name) else grammar
        if question.check_digit:
            grammar.validation.check_digit = Validation.CHECK_DIGIT_LUHN
        yield ActiveGrammar("value", grammar, question.slot, name)


def _values(domain: Domain, slot: str, rule: str, weight: float) -> Iterator[ActiveGrammar]:
    """A slot by voice, where it is not what was asked for."""
    question = domain.flow.questions[slot]
    if question.input == "keys" or domain.is_sensitive(slot):
        return
    for name in domain.application.slots[slot].types:
        if builtin_kind(name) == "boolean" or name.lower().startswith("builtin:dtmf/"):
            continue
        filling = domain.application.grammar(_in_mode(name, "grammar"))
        grammar = _wrapped(rule, filling, weight)
        if question.check_digit:
            grammar.validation.check_digit = Validation.CHECK_DIGIT_LUHN
        yield ActiveGrammar("value", grammar, slot, name)


def _other_slots(
    domain: Domain, pending: PendingQuestion, is_free: bool
) -> Iterator[ActiveGrammar]:
    """With no parser, only a slot whose type is its own can be given out of turn."""
    if pending.kind in ("check", "intent", "again", "which"):
        return
    slots = domain.flow.forms[pending.form].slots
    if any(domain.flow.questions[slot].input != "any" for slot in pending.slots):
        return
    for slot in slots:
        # Free speech loses the pauses that part an address's numbers.
        if is_free and not (pending.kind == "confirm" and domain.has_type(slot, "address")):
            continue
        is_distinct = not any(domain.are_alike(slot, other) for other in slots)
        is_distinct &= not domain.has_type(slot, "name")
        if slot not in pending.slots and is_distinct and domain.flow.questions[slot].input == "any":
            yield from _values(domain, slot, "correction", _ASIDE_WEIGHT / 2)


def _choice(domain: Domain, pending: PendingQuestion, is_free: bool) -> Iterator[ActiveGrammar]:
    step = domain.flow.forms[pending.form].steps[pending.step]
    assert isinstance(step, Choose)
    phrases = _options(pending.options)
    if not (is_free and domain.flow.choice_slot):
        words = (*step.picks, *offers.FORWARD, *offers.BACKWARD)
        phrases += [*_positions(pending), *((word.replace("_", " "), word) for word in words)]
        phrases.append(("else", "more"))
    if phrases:
        yield ActiveGrammar("choice", _around("option", phrases))
    if domain.flow.choice_slot and not is_free:
        yield from _values(domain, domain.flow.choice_slot, "answer", 0.5)


def _positions(pending: PendingQuestion) -> list[tuple[str, str]]:
    places = range(1, len(pending.options) + 1)
    numbered = [(word, str(n)) for n in places for word in (ORDINALS[n], UNITS[n])]
    from_last = [(phrase, str(-n)) for phrase, n in FROM_LAST.items() if n in places]
    return [*numbered, *from_last, ("last", "last")]


def _options(names: Sequence[str]) -> list[tuple[str, str]]:
    return [
        (phrase, str(number))
        for number, phrases in enumerate(distinctive_phrases(names), 1)
        for phrase in phrases
    ]


def distinctive_phrases(names: Sequence[str]) -> list[list[str]]:
    """For "Portland Oregon" beside "Portland Maine": "portland oregon", and "oregon"."""
    split = [words_of(name).split() for name in names]
    phrases = []
    for number, words in enumerate(split):
        others = {word for other in split[:number] + split[number + 1 :] for word in other}
        own = [word for word in words if word not in others]
        ways = [" ".join(words), " ".join(own), *(word for word in own if len(word) > 3)]
        ways += _HALVES.get(" ".join(words[-2:]), ()) if own else ()
        phrases.append([way for way in dict.fromkeys(ways) if len(way) > 1])
    return phrases


def _in_mode(name: str, mode: str) -> str:
    if not builtin_kind(name):
        return name
    kind, mark, parameters = name.partition(":")[2].partition("?")
    return f"builtin:{mode}/{kind.rpartition('/')[2]}{mark}{parameters}"


@functools.cache
def _file(name: str) -> bytes:
    return Path(__file__).with_name(name).read_bytes()


def _commands(weight: float) -> Grammar:
    return Grammar(name="commands", content=_file("commands.abnf"), weight=weight)


def _keys(keys: Sequence[str]) -> Grammar:
    choices = " | ".join(f'"{key}"' for key in keys)
    text = f"#ABNF 1.0;\nmode dtmf;\nroot $key;\n$key = {choices};\n"
    # So light that a slot which takes the same key always has it.
    return Grammar(name="keys", content=text.encode(), weight=1e-9)


def _wrapped(rule: str, filling: Grammar, weight: float = 1.0) -> Grammar:
    content, slots = _file("phrases.abnf"), {"phrases": filling}
    return Grammar(name=rule, content=content, rules=[rule], slots=slots, weight=weight)


def _is_latin(text: str) -> bool:
    return all(c.isascii() or unicodedata.name(c, "").startswith("LATIN") for c in text)


def _around(rule: str, phrases: Iterable[tuple[str, str]], weight: float = 1.0) -> Grammar:
    """A name in another script would fail the whole grammar. Its position and key still work."""
    plain = ((text.replace("\u2019", "'"), value) for text, value in phrases)
    listed = PhraseList(phrases=[Phrase(text=t, value=v) for t, v in plain if _is_latin(t)])
    return _wrapped(rule, Grammar(name=f"{rule} phrases", phrases=listed), weight)
