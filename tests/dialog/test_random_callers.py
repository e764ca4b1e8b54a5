"""Callers who say anything at all, and whose requests are repeated and come late."""

import copy
import random

import pytest

from tests.dialog.calls import (
    NEW_PIN,
    NO_MATCH,
    PIN,
    PORTLAND,
    SILENCE,
    TRAINS,
    Caller,
    Office,
    free,
    matched,
)
from trunkline.dialog.engine import MAX_TURNS
from trunkline.dialog.policy.rules import decide
from trunkline.dialog.resolution.resolver import resolve
from trunkline.dialog.service import DialogService
from trunkline.dialog.sessions.record import to_bytes
from trunkline_client._proto.result_pb2 import Hypothesis

TOWNS = ["BOS", "AUS", "LAS", "STL", PORTLAND]
VALUES = {
    "origin": TOWNS,
    "destination": TOWNS,
    "date": ["2027-05-08", "2027-06-01"],
    "return_date": ["2027-05-10", "9999-12-31"],
    "time": ["09:15?", "14:15"],
    "trip": ["single", "return"],
    "seat": ["window"],
    "region": ["Maine"],
    "choice": [1, 2, 9, "last", "cheapest", "later", "earlier"],
    "pin": [PIN],
}
ODD = [{"unknown": "oz"}, {"one_of": []}, {"one_of": ["BOS"]}, None, 0, [1], {"a": 1}, "{pin}"]
INTENTS = ["inform"] * 8 + ["yes"] * 5 + ["no"] * 4 + ["book", "balance", "change_pin", "details"]
INTENTS += ["help", "repeat", "back", "back", "restart", "other", "mortgage"]
WORDS = ["hold on", "um", "okay", "yeah no", "the day after", "not the last one", "two", "thanks"]


def any_values(rng, most):
    slots = rng.sample(sorted(VALUES), rng.randint(0, most))
    return {slot: rng.choice(ODD if rng.random() < 0.08 else VALUES[slot]) for slot in slots}


def any_hypothesis(rng):
    denied = any_values(rng, 2) if rng.random() < 0.15 else None
    confidence = rng.choice([0.3, 0.6, 0.99, 0.99])
    values = any_values(rng, 3)
    if rng.random() < 0.15:
        values["and:values"] = {slot: [rng.choice(VALUES[slot] + ODD)] for slot in values}
    if rng.random() < 0.15:
        values["and:requests"] = [{"intent": rng.choice(INTENTS), **any_values(rng, 2)}]
    return free("the tenth", rng.choice(INTENTS), confidence, None, denied, **values)


def any_input(rng, caller):
    state, luck = caller.state, rng.random()
    if luck < 0.55:
        if caller.step.turn.sensitive:
            return caller.keyed(rng.choice([PIN, PIN, NEW_PIN]))
        if state in VALUES:
            return matched(free(**{state: rng.choice(VALUES[state])}))
        if state == "start":
            return matched(free(intent="book", origin="BOS", date="2027-05-08", trip="single"))
        return matched(free(intent="yes", choice=1) if state == "choose" else free(intent="yes"))
    if luck < 0.62:
        return rng.choice([NO_MATCH, SILENCE, caller.keyed(rng.choice("1239*"))])
    if luck < 0.64:
        return matched(free(rng.choice(WORDS), rng.choice(INTENTS)))
    if luck < 0.68:
        names = [grammar.name for grammar in caller.step.listen.recognition.grammars]
        hypothesis = Hypothesis(confidence=0.9, grammar_index=99)
        if "change" in names:
            hypothesis.grammar_index = names.index("change")
            hypothesis.interpretation.string_value = rng.choice(["date", "train", "origin"])
        return matched(hypothesis)
    hypotheses = [any_hypothesis(rng) for _ in range(rng.randint(1, 3))]
    return matched(*hypotheses, doubtful=rng.random() < 0.15)


def random_call(rng, service, office):
    caller, sent, asked = Caller(service, office), [], ""
    for _ in range(40):
        if caller.step.turn.ending:
            break
        asked = asked if caller.prompt == "Take your time." else caller.prompt
        before = len(office.bookings)
        request = caller.request(any_input(rng, caller), rng.random() < 0.2)
        answer = service.advance(request)
        sent.append((request, answer))
        caller.step = answer.step
        assert caller.prompt
        assert caller.step.HasField("listen") != bool(caller.step.turn.ending)
        assert PIN not in f"{caller.prompt} {caller.slots} {answer.heard}"
        assert len(office.bookings) - before == ("Book the" in asked and "K7R2" in caller.prompt)
        if rng.random() < 0.2:
            old, first = rng.choice(sent)
            assert service.advance(old) == first
            late = caller.request(old.heard)
            late.answers_turn = old.answers_turn
            assert service.advance(late).step == caller.step


@pytest.mark.parametrize("seed", range(3))
def test_random_callers_never_crash_it_or_book_twice(seed, caplog):
    rng, office = random.Random(seed), Office()
    office.full.add(TRAINS[2]["departs"])
    service = DialogService(built_in=lambda _: office)
    for _ in range(25):
        random_call(rng, service, office)
    booked = [r for r in office.asked("book") if r.values["train"]["departs"] not in office.full]
    assert len(booked) == len(office.bookings) > 0
    assert all(request.values["customer"] for request in office.asked("balance"))
    assert not caplog.records


@pytest.mark.parametrize("seed", range(2))
def test_resolving_and_deciding_change_nothing(seed):
    rng, verdicts = random.Random(seed), set()
    service = DialogService(built_in=lambda _: Office())
    caller = Caller(service)
    for _ in range(400):
        caller = Caller(service) if caller.step.turn.ending else caller
        final = any_input(rng, caller)
        state, pending, heard = caller.turn_inputs(final)
        as_heard, notes = copy.deepcopy((heard, state.session.notes))
        said = resolve(state, pending, heard, False)
        as_said = copy.deepcopy(said)
        decision = decide(state, pending, said, {})
        assert (to_bytes(state.session), heard, said) == (caller.stored, as_heard, as_said)
        assert state.session.notes == notes
        assert decide(state, pending, resolve(state, pending, heard, False), {}) == decision
        verdicts.add(decision.verdict)
        caller.send(final)
    assert verdicts == {"accept", "confirm", "ask_again", "repeat", "wait"}


def test_a_caller_who_only_asks_for_help_is_put_through_in_the_end():
    caller = Caller()
    for _ in range(MAX_TURNS):
        caller.say("help")
    assert caller.is_transferred
