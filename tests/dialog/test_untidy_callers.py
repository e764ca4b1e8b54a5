"""What callers do in every application, with no examples of it from the author."""

import json
import random
import shutil

import pytest

from testkit import dialogs
from testkit.dialogs import Switchboard
from tests.dialog.calls import (
    APP,
    DIALOG,
    PIN,
    PORTLAND,
    SILENCE,
    TRAINS,
    Caller,
    Office,
    bundle,
    free,
    matched,
)
from trunkline.dialog.backend import Response
from trunkline.dialog.policy.rules import MAX_IDLE_TURNS
from trunkline.dialog.sessions.record import Notes, from_bytes
from trunkline.language.lexicon.numerals import UNITS
from trunkline.runtime.files.bundle import Bundle

DESK = {
    "app.yaml": """version: 1
slots:
  desk: desks.txt
  order: builtin:digits?length=7
  phone: builtin:phone
  card: {type: "builtin:digits?minlength=13;maxlength=19", sensitive: true}
""",
    "desks.txt": "billing\nrepairs\nhold on\n",
    "dialog.yaml": """version: 1
questions:
  desk: For billing, press or say one. For repairs, press or say two.
  card: {ask: "Your card?", check_digit: luhn}
forms:
  call:
    steps:
      - ask: [desk, order, phone, card]
      - call: note
""",
}
SEATS = (
    DIALOG
    + """\
  seat:
    label: a seat
    steps:
      - ask: seat
      - confirm: "{seat}, then?"
      - commit: seat
        gives: [amount]
      - say: Done.
    report: [amount]
"""
)


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    parent = tmp_path_factory.mktemp("applications")
    (parent / "desk").mkdir()
    for name, text in DESK.items():
        (parent / "desk" / name).write_text(text)
    yield Switchboard([parent / "desk", dialogs.write_table(parent)])
    shutil.rmtree(parent)


@pytest.fixture
def caller():
    return Caller()


def talk(board, application, *turns):
    board.start(application)
    return [board.say(turn) for turn in turns][-1]


def with_more(caller, intent, text="", values=None, requests=None, **first):
    more = {"and:values": values} if values else {"and:requests": requests}
    return caller.say(intent, text, **first, **more)


@pytest.mark.parametrize("text", ["hold on", "um let me check my calendar", "hmm", "one second"])
@pytest.mark.parametrize(("application", "answer"), [("table", "four"), ("travel", "to Denver")])
def test_asking_for_time_is_no_failure_and_gets_a_longer_timer(board, application, answer, text):
    assert talk(board, application, *[text] * 3) == "Take your time."
    assert board.step.listen.no_input_timeout.seconds == 30
    assert board.say(answer).startswith("Okay, ")
    assert not board.step.listen.HasField("no_input_timeout")


def test_any_hypothesis_may_ask_for_time_if_the_best_means_nothing(caller):
    assert (
        caller.send(matched(free("sold on", "other"), free("hold on", "other")))
        == "Take your time."
    )


def test_waiting_has_a_limit(caller):
    for _ in range(MAX_IDLE_TURNS):
        assert caller.say("other", "hold on") == "Take your time."
    assert caller.say("other", "hold on").startswith("Sorry")


def test_an_applications_own_words_win(board, caller):
    assert talk(board, "desk", "hold on").startswith("Okay, hold on.")
    caller.say("balance")
    caller.press(PIN)
    assert caller.say("balance", "i'm done").startswith("You have")


@pytest.mark.parametrize("seed", range(8))
def test_digits_are_joined_however_they_are_split(board, seed):
    rng = random.Random(seed)
    talk(board, "desk", "billing")
    wanted = {"order": f"{rng.randrange(10**7):07}", "phone": "4125550198", "card": "4" + "1" * 15}
    for slot, digits in wanted.items():
        while digits:
            size = 4 if slot == "card" else rng.randint(1, 4)
            part, digits = digits[:size], digits[size:]
            prompt = board.say(" ".join(UNITS[int(digit)] for digit in part))
            assert prompt.endswith("Go on.") == bool(digits), (part, prompt)
            assert slot != "card" or "1" not in prompt
            if digits and rng.random() < 0.3:
                board.say("just a moment")
    assert wanted.items() <= board.requests[-1].values.items()


@pytest.mark.parametrize(
    ("turns", "order"),
    [
        (["447", "120", "0"], "4471200"),
        (["448", "no", "447", "1209"], "4471209"),
        (["448", "no four four seven", "1209"], "4471209"),
        (["it starts with four four seven", "and then twelve oh nine"], "4471209"),
        (["447", "5520188"], "5520188"),
        (["4471", "44712", "09"], "4471209"),
        (["4471", "55201"], None),
    ],
)
def test_digits_that_are_keyed_taken_back_or_begun_again(board, turns, order):
    talk(board, "desk", "billing", *turns)
    assert dict(board.step.turn.slots).get("order") == order


def test_a_short_phone_number_is_checked_once_the_caller_stops(board):
    talk(board, "desk", "billing", "4471209", "five five five", "zero one nine eight")
    assert board.say("").startswith("I heard 5550198")


def test_a_menu_number_is_its_key_only_once_it_has_been_given(board):
    assert talk(board, "desk", "number two").startswith("Okay, repairs.")
    before = ("table", "four", "tomorrow", "seven pm")
    assert "Is that right?" not in talk(board, *before, "two")
    assert "on the terrace. Is that right?" in talk(board, *before, "", "", "two")


@pytest.mark.parametrize(
    ("application", "before"), [("table", "four"), ("travel", "from Boston to Denver")]
)
@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("make that the third", "2027-07-03"),
        ("what about the day after", "2027-07-02"),
        ("no a week earlier", "2027-06-24"),
        ("no June third", "2027-06-03"),
        ("the day after tomorrow", "2027-05-05"),
        ("not too early", "2027-07-01"),
    ],
)
def test_a_date_counts_from_the_one_under_discussion(board, application, before, text, date):
    talk(board, application, before, "July first", text)
    assert board.step.turn.slots["date"] == date


@pytest.mark.parametrize(
    ("text", "choice", "prompt"),
    [
        ("the second to last one", "last", "Book the 11:15 AM"),
        ("the first one because my son is meeting me", 1, "Book the 9:15 AM"),
        ("first tell me the prices", 1, "Sorry"),
        ("i need to ask my boss first", 1, "Sorry"),
        ("let me see the first one", 1, "Book the 9:15 AM"),
        ("is the first one direct", 1, "9:15 AM for $80. Would you like it?"),
        ("not the first one", 1, "The first is 11:15 AM"),
        ("how much is the last one", "last", "2:15 PM for $60. Would you like it?"),
    ],
)
def test_which_ordinals_choose(caller, text, choice, prompt):
    caller.reach_offers()
    assert caller.say(text=text, choice=choice).startswith(prompt)


def test_the_slot_that_was_asked_for_takes_words_that_another_could(tmp_path):
    slots = "  dob: {type: builtin:date, dates: birth}\n  phone: builtin:phone\n"
    (tmp_path / "app.yaml").write_text(f"version: 1\nslots:\n{slots}")
    (tmp_path / "dialog.yaml").write_text("version: 1\nforms: {a: {steps: [ask: [dob, phone]]}}\n")
    board = Switchboard([tmp_path])
    assert "the month and the year" in talk(board, tmp_path.name, "March third")
    board.say("three four fifty two")
    assert dict(board.step.turn.slots) == {"dob": "1952-03-04"}


def test_midnight_tonight_is_in_tomorrow(board):
    talk(board, "table", "four", "today", "midnight")
    assert (board.step.turn.slots["date"], board.step.turn.slots["time"]) == ("2027-05-04", "00:00")


def test_a_bare_ordinal_after_offers_is_no_date(caller):
    caller.reach_offers()
    assert caller.say(text="the third", date="2027-06-03") == "Book the 2:15 PM to Austin?"
    assert caller.say("no", "no the first", date="2027-06-01") == "Book the 9:15 AM to Austin?"


def test_a_no_that_has_a_commands_word_is_a_no(caller):
    caller.say("book", origin="BOS", destination="AUS", date="2027-05-08")
    caller.say("back", "no i'm driving back")
    assert caller.slots["trip"] == "single"


@pytest.mark.parametrize(
    ("intent", "text", "confidence", "ends"),
    [
        ("yes", "that's it", 0.95, True),
        ("other", "okay great that's all i needed thanks", 0.95, True),
        ("no", "no", 0.45, False),
        ("no", "no i meant the other one", 0.95, False),
        ("no", "no yes", 0.95, False),
        ("goodbye", "same day", 0.9, False),
    ],
)
def test_only_sure_closing_words_end_the_call(caller, intent, text, confidence, ends):
    caller.reach_confirmation()
    caller.say("yes")
    caller.say(intent, text, confidence=confidence)
    assert bool(caller.step.turn.ending) == ends
    assert ends or caller.prompt == "Would you like to end the call?"


def test_neither_a_complaint_nor_early_thanks_ends_the_call(caller):
    caller.reach_confirmation()
    news = caller.say("yes")
    assert caller.send(matched(free("thank you", "goodbye")), barged_in=True) == news
    assert caller.say("no", "no that's wrong") == "Would you like to speak to a person?"


def test_a_command_after_wait_is_carried_out(caller):
    caller.say("book", origin="BOS")
    assert caller.say("back", "wait go back").startswith("Okay, let's go back.")


def test_thanks_and_a_doubtful_goodbye_do_not_end_a_form(caller):
    caller.say("book", origin="BOS")
    assert caller.say("goodbye", "thank you") == "Where are you going?"
    assert caller.say("goodbye", "goodbye", confidence=0.9) == "Would you like to end the call?"
    assert caller.say("no") == "Where are you going?"


def test_a_request_in_mid_form_that_nothing_takes_is_declined_with_a_person(caller):
    caller.say("book", origin="BOS")
    assert "To speak to a person, say agent." in caller.say("other", "do you sell sandwiches")


def test_a_yes_to_the_offer_of_a_person_is_understood(caller):
    caller.say("mortgage")
    assert caller.say("yes") == "Would you like to speak to a person?"


def test_an_answer_may_pass_over_a_check_of_a_request(caller):
    caller.say("book", origin="BOS")
    assert caller.say("balance", confidence=0.3) == "Did you ask for your balance?"
    assert caller.say(destination="AUS") == "From Boston to Austin on what date?"


def test_closing_words_in_mid_form_take_nothing_back(board):
    assert talk(board, "table", "four", "that's all") == "Would you like to end the call?"
    assert board.step.turn.slots["guests"] == 4


def test_a_question_in_mid_form_is_answered_and_the_form_goes_on(caller):
    caller.reach_confirmation()
    assert caller.say("balance") == "Key your PIN."
    assert caller.press(PIN) == "You have $1,204.50. Back to a ticket. Book the 9:15 AM to Austin?"
    assert caller.say("yes").startswith("Your reference")
    assert len(caller.office.asked("search")) == 1


def test_a_caller_who_gives_up_the_form_is_not_taken_back_to_it(caller):
    caller.reach_confirmation()
    caller.say("balance", "never mind what's my balance")
    assert caller.press(PIN).endswith("Is there anything else?")


def test_a_form_that_is_asked_for_again_keeps_its_answers_and_is_done_once(caller):
    caller.reach_confirmation()
    caller.say("balance")
    caller.say("book")
    caller.say(choice=1)
    assert caller.say("yes").endswith("Is there anything else?")


def test_two_requests_are_done_in_order_and_a_third_is_declined(caller):
    requests = [{"intent": "book", "origin": "BOS"}, {"intent": "other"}]
    assert with_more(caller, "balance", requests=requests).startswith(
        "Sorry, I can't help with part"
    )
    assert caller.press(PIN) == (
        "You have $1,204.50. Next, a ticket. Okay, from Boston. Where are you going?"
    )


def test_a_yes_with_a_request_is_no_consent(caller):
    caller.reach_confirmation()
    assert with_more(caller, "yes", requests=[{"intent": "balance"}]) == "Key your PIN."
    assert not caller.office.bookings


def test_a_secret_in_a_second_request_is_not_kept(caller):
    with_more(caller, "book", requests=[{"intent": "balance", "pin": PIN}])
    stored = caller.service._store.peek(f"rail/{caller.session_id}")
    assert b"balance" in stored.notes
    assert PIN.encode() not in stored.notes
    assert not from_bytes(*stored).replies[-1].heard


@pytest.mark.parametrize("at_once", [True, False])
def test_several_values_are_done_one_after_the_other(at_once):
    caller = Caller(application=bundle(dialog_yaml=SEATS))
    if at_once:
        with_more(caller, "seat", values={"seat": ["aisle"]}, seat="window")
    else:
        caller.say("seat", seat="window")
        caller.say(text="and the aisle too", seat="aisle")
    assert caller.prompt == "Let's take those one at a time. Window, then?"
    assert caller.say("yes") == "Done. Next, a seat. Aisle, then?"
    assert caller.slots == {"seat": "aisle", "amount": 1204.5}
    assert caller.say("yes") == "Done. Is there anything else?"
    assert [each.values["seat"] for each in caller.office.asked("seat")] == ["window", "aisle"]


def test_several_values_for_a_search_are_asked_about(caller):
    prompt = with_more(caller, "book", values={"origin": ["AUS"]}, origin="BOS")
    assert prompt == "Do you mean Boston or Austin?"


def test_an_excluded_value_narrows_an_ambiguous_one(caller):
    caller.say("book", destination=PORTLAND, denied={"destination": "PDX"})
    assert caller.slots == {"destination": "PWM"}


def test_a_value_is_excluded_without_free_speech_too(board):
    prompt = talk(board, "table", "four", "tomorrow", "seven pm", "anywhere but inside")
    assert prompt.startswith("Okay, not inside. Would you like")


def test_an_excluded_offer_is_neither_read_nor_left_chosen(caller):
    caller.reach_confirmation()
    prompt = caller.say("no", denied={"time": "09:15"})
    assert prompt.startswith("Okay, not 9:15 AM. The first is 11:15 AM")
    assert "9:15" not in caller.say(choice="earlier")
    every = {"one_of": [train["departs"] for train in TRAINS]}
    assert "ruled out all that I found" in caller.say(denied={"time": every})


def test_the_caller_is_told_of_an_exclusion_that_cannot_be_honoured(caller):
    caller.reach_offers()
    assert caller.say(denied={"seat": "aisle"}).startswith(
        "Sorry, I have no way to leave out aisle."
    )


def test_offers_that_fit_are_read_apart_from_those_that_do_not():
    class Particular(Office):
        def perform(self, request):
            return Response(offers=TRAINS, first_offer=1, fitting_offers=2)

    caller, outside = Caller(office=Particular()), "This is outside what you asked for."
    assert "I found 2 options." in caller.reach_offers()
    assert "2:15" not in caller.prompt
    assert caller.say(choice="later").startswith(f"{outside} The first is 2:15 PM")
    assert caller.say(choice="earlier").startswith("The first is 9:15 AM")
    assert caller.say(choice="earlier").startswith(f"{outside} 6:15 AM")
    caller.say("restart")
    caller.say("book", choice="cheapest")
    assert caller.reach_offers().endswith("11:15 AM for $45.50. Would you like it?")


def test_notes_are_void_after_a_turn_that_was_taken_without_them(caller):
    caller.say("other", "hold on")
    record, notes = caller.service._store.peek(f"rail/{caller.session_id}")
    assert from_bytes(record, notes).notes.waits == [1]
    caller.send(SILENCE)
    newer = json.dumps(json.loads(notes) | {"version": 2}).encode()
    for stored in ((caller.stored, notes), (record, notes[:-9]), (record, newer)):
        assert from_bytes(*stored).notes == Notes()


def test_a_session_of_the_released_flow_goes_on_under_it(caller):
    caller.reach_confirmation()
    files = bundle(dialog_yaml=DIALOG.replace("Your reference", "The code")).files
    kept = {"released/app.yaml": APP.encode(), "released/dialog.yaml": DIALOG.encode()}
    caller.application = Caller(
        caller.service, application=Bundle("rail", files | kept)
    ).application
    assert caller.send(matched(free(intent="yes"))).startswith("Your reference")
    assert caller.say("no") == "Thank you for calling. Goodbye."
