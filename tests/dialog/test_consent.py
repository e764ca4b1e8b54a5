"""A commit needs a whole yes to a read-back that was heard, and sends what was read back."""

import random
import re

import pytest

from testkit import dialogs
from testkit.dialogs import BANK, TABLE, TRAVEL, Switchboard
from tests.dialog.calls import APP, DIALOG, PIN, TRAINS, Caller, bundle, free, matched
from trunkline_client._proto.result_pb2 import Result

YES = ["yes", "yeah", "sure", "that's right", "go ahead", "sounds good", "please book it", "okay"]
POLITE = ["please", "thanks", "thank you very much", "sir"]
DOUBTS = ["but", "if it's cheap", "i think", "maybe", "no", "not", "hold on", "later", "cancel it"]
DOUBTS += ["...", "what", "that's wrong", "for my aunt", "is it direct", "i guess", "twice"]
IDENTIFIED = DIALOG.replace("- ask: pin\n", "- ask: [region, pin]\n").replace(
    "    takes: [time, seat]\n", "    takes: [time, seat]\n    needs: sign_in\n"
)


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    return Switchboard([dialogs.write_table(tmp_path_factory.mktemp("applications"))])


@pytest.fixture
def caller():
    caller = Caller()
    caller.reach_confirmation()
    return caller


def said(text, intent="yes", *rivals):
    """Spoken and surely heard. The parser takes anything for a yes, as a poor one would."""
    hypotheses = []
    for words, sure in ((text, 0.95), *rivals):
        hypotheses.append(free(words.replace("...", ""), intent))
        hypotheses[-1].tree = words
        hypotheses[-1].words.add(confidence=sure)
    return matched(*hypotheses)


@pytest.mark.parametrize("read_back", [TRAVEL, BANK, TABLE], ids=lambda each: each.application)
def test_typed_answers(board, read_back):
    doubts, agreements = (dialogs.answers(n, read_back)[::4] for n in ("doubts", "agreements"))
    assert [text for text in doubts if board.commits(read_back, text)] == []
    assert [text for text in agreements if not board.commits(read_back, text)] == []


@pytest.mark.parametrize(
    ("text", "commits"),
    [
        ("yes stop my debit card", True),
        ("yes cancel the card", True),
        ("yes stop my credit card", False),
        ("yes cancel it", False),
        ("okay please stop", False),
        ("yes book it", False),
    ],
)
def test_an_action_that_sounds_like_calling_off(board, text, commits):
    assert board.commits(BANK, text) == commits


@pytest.mark.parametrize("seed", range(3))
def test_only_a_whole_yes_to_a_heard_read_back_commits(seed):
    rng, outcomes = random.Random(seed), set()
    for _ in range(40):
        caller = Caller()
        caller.reach_confirmation()
        parts = rng.sample(YES, rng.randint(1, 3)) + rng.sample(POLITE, rng.randint(0, 1))
        is_doubt, is_early = rng.random() < 0.5, rng.random() < 0.25
        if is_doubt:
            parts.insert(rng.randint(1, len(parts)), rng.choice(DOUBTS))
        intent = "yes" if is_doubt else rng.choice(["yes", "book", "other", "goodbye"])
        caller.send(said(" ".join(parts), intent), barged_in=is_early)
        assert bool(caller.office.bookings) == (not is_doubt and not is_early), parts
        assert not caller.step.turn.ending
        outcomes.add(bool(caller.office.bookings))
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(3))
def test_a_commit_sends_what_was_read_back(seed):
    """Over several bookings, with changes, questions and pauses at any point."""
    read_back = "Book the {train.departs:time} to {destination:text} on {date:text} for {region}?"
    flow = re.sub(r"Book the .*", read_back, IDENTIFIED)
    rng, caller = (
        random.Random(seed),
        Caller(application=bundle(dialog_yaml=flow + "failures: 20\n")),
    )
    values = {"origin": ["BOS"], "destination": ["AUS", "LAS"], "region": ["Maine", "Oregon"]}
    values |= {"date": ["2027-05-08", "2027-06-01"], "trip": ["single"], "choice": [1, 2, 3]}
    values["return_date"] = ["2027-07-01"]
    answers = {"start": {"intent": "book"}, "confirm": {"intent": "yes"}, "choose": {"choice": 2}}
    question = ""
    for _ in range(190):
        slot, before = rng.choice(sorted(values)), len(caller.office.bookings)
        question = question if caller.prompt == "Take your time." else caller.prompt
        if caller.step.turn.sensitive:
            caller.press(PIN)
        elif rng.random() < 0.15:
            caller.say(rng.choice(["inform", "book", "yes"]), **{slot: rng.choice(values[slot])})
        elif rng.random() < 0.1:
            caller.say(*rng.choice([("balance",), ("other", "hold on"), ("back",)]))
        else:
            state = caller.state
            caller.say(**answers.get(state) or {state: rng.choice(values[state])})
        for sent in list(caller.office.bookings.values())[before:]:
            hour = (int(sent["train"]["departs"][:2]) - 1) % 12 + 1
            trip = f"to {sent['destination']} on {sent['date']} for {sent['region']}?"
            assert re.search(f"Book the {hour}:15 .M {re.escape(trip)}", question)
            assert caller.office.asked("verify")[-1].values["region"] == sent["region"]
    assert len(caller.office.bookings) > 5


def test_a_new_answer_for_a_needed_form_is_verified_and_sent():
    caller = Caller(application=bundle(dialog_yaml=IDENTIFIED))
    for region in ("Maine", "Oregon"):
        caller.say("book", region=region)
        caller.press(PIN)
        caller.reach_confirmation()
        caller.say("yes")
    for action in ("verify", "book"):
        assert [each.values["region"] for each in caller.office.asked(action)] == [
            "Maine",
            "Oregon",
        ]


@pytest.mark.parametrize(("rival", "commits"), [("yes but", False), ("yes please", True)])
def test_a_rival_hypothesis_is_a_doubt(caller, rival, commits):
    caller.send(said("yes", "yes", (rival, 0.2)))
    assert bool(caller.office.bookings) == commits


@pytest.mark.parametrize(("time", "commits"), [("09:15?", True), ("11:15?", False)])
def test_a_yes_may_name_the_chosen_offer(caller, time, commits):
    heard = free("yes book the quarter past", "yes", time=time)
    heard.tree = "yes book the (TIME( quarter past )TIME)"
    caller.send(matched(heard))
    assert bool(caller.office.bookings) == commits


def test_a_yes_that_the_parser_rejected_is_a_yes(caller):
    heard = said("yes please book the train", "other")
    heard.result.status = Result.STATUS_NO_MATCH
    heard.result.ClearField("match")
    assert caller.send(heard).startswith("Your reference")


def test_a_yes_over_the_read_back_has_it_read_again_and_is_no_failure(caller):
    again = "Please hear this to the end before you answer. Book the 9:15 AM to Austin?"
    assert caller.send(said("yes"), barged_in=True) == again
    assert caller.send(caller.keyed("1"), barged_in=True) == again
    assert caller.say("yes").startswith("Your reference")


@pytest.mark.parametrize(
    ("is_cut_short", "answer", "commits"),
    [(False, "yes", True), (False, "okay", False), (True, "yes", False)],
)
def test_after_a_pause(caller, is_cut_short, answer, commits):
    assert caller.send(said("hold on", "other"), is_cut_short) == "Take your time."
    caller.send(said("just a second", "other"))
    caller.send(said(answer))
    assert bool(caller.office.bookings) == commits
    assert commits or caller.prompt == "Book the 9:15 AM to Austin?"


@pytest.mark.parametrize(("answer", "commits"), [("yes", True), ("yes i think so", False)])
@pytest.mark.parametrize("kind", ["boolean", "offer"])
def test_the_last_question_before_a_commit_is_as_strict_as_a_read_back(kind, answer, commits):
    step = "      - ask: agreed\n" * (kind == "boolean")
    flow = re.sub(r" +- confirm: .*\n", step, DIALOG)
    caller = Caller(
        application=bundle(dialog_yaml=flow, app_yaml=APP + "  agreed: builtin:boolean\n")
    )
    caller.reach_offers()
    caller.say(choice="later" if kind == "offer" else 1)
    caller.send(said(answer))
    assert [sent["train"] in TRAINS for sent in caller.office.bookings.values()] == [True] * commits
