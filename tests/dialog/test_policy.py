"""Decisions on dialog acts. `test_engine.py` has what the caller hears of them."""

import pytest

from tests.dialog.calls import DIALOG, NO_MATCH, Caller, bundle
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.decision import Decision, Screening
from trunkline.dialog.policy.rules import decide
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Affirm, Inform, Negate, Resolution, SlotHypothesis
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue


@pytest.fixture
def caller():
    return Caller()


def decided(caller, *done, confidence=0.95, others=(), screened=None, **manner):
    values = {act.slot: act.values for act in done if isinstance(act, Inform)}
    n_best = [SlotHypothesis(values, "", confidence), *(SlotHypothesis(v, "", 0.1) for v in others)]
    state, pending, _ = caller.turn_inputs(NO_MATCH)
    return decide(state, pending, Resolution(done, n_best=tuple(n_best), **manner), screened or {})


def slots_set(decision):
    return {u.slot: u.value for u in decision.updates if isinstance(u, do.SetSlot)}


@pytest.mark.parametrize(
    ("confidence", "verdict", "status"), [(0.95, "accept", "sure"), (0.4, "confirm", "doubted")]
)
def test_a_value_is_accepted_or_confirmed_by_its_confidence(caller, confidence, verdict, status):
    caller.say("book")
    decision = decided(caller, Inform("origin", ["BOS"], confidence))
    assert decision.verdict == verdict
    assert slots_set(decision) == {"origin": SlotValue("BOS", status, confidence)}
    assert (do.ConfirmImplicitly("origin") in decision.updates) == (verdict == "accept")


def test_a_value_that_no_denies_is_passed_over_in_the_same_turn(caller):
    caller.say("book", origin="BOS", sure_of={"origin": 0.4})
    decision = decided(
        caller, Negate(), Inform("origin", ["BOS"], 0.9), others=[{"origin": ["AUS"]}]
    )
    assert do.SetDenied("origin", ["BOS"]) in decision.updates
    assert slots_set(decision) == {"origin": SlotValue("AUS", "doubted", 0.0)}


@pytest.mark.parametrize(
    ("more", "manner", "verdict", "consents"),
    [
        ((), {}, "accept", True),
        ((Inform("destination", ["AUS"], 0.9),), {}, "accept", True),
        ((Inform("destination", ["LAS"], 0.9),), {}, "accept", False),
        ((acts.InformUnknown("destination"),), {}, "ask_again", False),
        ((acts.Deny("seat", ["aisle"]),), {}, "accept", False),
        ((), {"is_doubtful": True}, "ask_again", False),
        ((), {"confidence": 0.4}, "ask_again", False),
    ],
)
def test_which_yes_is_consent(caller, more, manner, verdict, consents):
    caller.reach_confirmation()
    decision = decided(caller, Affirm(), *more, **manner)
    assert decision.verdict == verdict
    assert any(isinstance(update, do.Consent) for update in decision.updates) == consents


def test_only_a_drastic_command_is_confirmed_when_in_doubt(caller):
    agent, asked = acts.Command("agent"), PendingQuestion("intent", intent="agent")
    assert decided(caller, agent) == Decision("accept", (do.EndCall("transfer", "agent"),))
    assert decided(caller, agent, is_doubtful=True) == Decision("confirm", (do.SetAside(asked),))
    assert decided(caller, acts.Command("back"), is_doubtful=True).updates == (do.GoBack(),)
    assert decided(caller, acts.Command("repeat")) == Decision("repeat")


def test_the_last_failure_gives_up(caller):
    for count, last in enumerate(
        [
            do.Apologize("no_input"),
            do.Apologize("no_input", {}, 1),
            do.EndCall("transfer", "give_up"),
        ],
        1,
    ):
        assert decided(caller, failure="no_input") == Decision(
            "ask_again", (do.SetExpertise(0), do.SetFailures("(start)", count), last)
        )
        caller.send(NO_MATCH)


@pytest.mark.parametrize(("words", "prompt"), [(("a", "loan"), "decline"), ((), "no_match")])
def test_unexplained_words_at_the_open_question_are_declined(caller, words, prompt):
    decision = decided(caller, acts.OutOfScope("other"), failure="no_match", unexplained=words)
    assert do.Apologize(prompt) in decision.updates


def test_speaking_over_the_prompt_counts_as_expertise(caller):
    request = acts.RequestForm("book", "book", {})
    assert do.SetExpertise(1) in decided(caller, request, barged_in=True).updates
    assert do.SetExpertise(1) not in decided(caller, request).updates


def test_an_offer_that_was_not_read_out_is_shown_and_not_chosen(caller):
    caller.reach_offers()
    assert do.SetChosen(5, 2) in decided(caller, acts.Choose(2)).updates
    caller.say(choice="later")
    assert do.ShowOffers(5, [0]) in decided(caller, acts.Choose("cheapest")).updates


def test_the_policy_asks_for_a_screening_and_calls_no_back_end():
    flow = DIALOG.replace('echo: "from {origin}"', "screen: known")
    caller = Caller(application=bundle(dialog_yaml=flow))
    caller.say("book")

    def given(screened):
        inform = Inform("origin", ["BOS"], 0.9)
        return decided(caller, inform, others=[{"origin": ["AUS"]}], screened=screened)

    assert given({}) == Screening("origin", "known", {}, ["BOS", "AUS"])
    assert slots_set(given({"origin": ["AUS"]}))["origin"].value == "AUS"
    assert slots_set(given({"origin": None}))["origin"].value == "BOS"
    assert not caller.office.requests
