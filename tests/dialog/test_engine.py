import pytest

from tests.dialog.calls import (
    DIALOG,
    NEW_PIN,
    NO_MATCH,
    PIN,
    PORTLAND,
    SILENCE,
    Caller,
    bundle,
    free,
    matched,
)


@pytest.fixture
def caller():
    return Caller()


def test_a_booking_one_slot_at_a_time(caller):
    assert (caller.prompt, caller.state) == ("Hello. How may I help you?", "start")
    assert caller.say("book") == "Where from?"
    assert caller.say(origin="BOS") == "Okay, from Boston. Where are you going?"
    assert caller.say(destination="AUS") == "From Boston to Austin on what date?"
    assert caller.say(date="2027-05-08") == "Okay, Saturday, May 8. Are you coming back?"
    assert caller.say("no") == (
        "I found 5 options. The first is 9:15 AM for $80. The second is 11:15 AM for $45.50. "
        "The third is 2:15 PM for $60. Which one would you like?"
    )
    assert caller.say(choice=2) == "Book the 11:15 AM to Austin?"
    assert not caller.office.bookings
    assert caller.say("yes") == "Your reference is K7R2. Is there anything else?"
    assert [(p.text, p.recording, p.is_private) for p in caller.step.speech] == [
        ("Your reference is K, seven, R, two.", "", True),
        ("Is there anything else?", "is-there-anything-else", False),
    ]
    assert caller.slots["reference"] == "K7R2"
    [booking] = caller.office.bookings.values()
    assert (booking["destination"], booking["train"]["price"]) == ("AUS", 45.5)
    assert caller.say("repeat") == "Your reference is K7R2. Is there anything else?"
    assert caller.say("no") == "Thank you for calling. Goodbye."
    assert not caller.step.HasField("listen")


def test_values_with_no_intent_start_the_form_that_takes_them(caller):
    assert caller.say(date="2027-05-08", seat="window").endswith("window. Where from?")


@pytest.mark.parametrize("named", ["origin", "destination"])
@pytest.mark.parametrize("denied", ["origin", "destination"])
def test_a_correction_goes_to_the_slot_that_holds_the_denied_value(caller, named, denied):
    caller.say("book", origin="BOS", destination="LAX")
    caller.say("no", "no las vegas not los angeles", denied={denied: "LAX"}, **{named: "LAS"})
    assert caller.slots == {"origin": "BOS", "destination": "LAS"}


@pytest.mark.parametrize(
    ("text", "slots"),
    [
        ("no austin", {"origin": "BOS", "destination": "AUS"}),
        ("no from austin", {"origin": "AUS", "destination": "LAX"}),
    ],
)
def test_a_bare_correction_is_of_what_was_just_said_back(caller, text, slots):
    caller.say("book", origin="BOS")
    caller.say(destination="LAX")
    caller.say("no", text, origin="AUS")
    assert caller.slots == slots


def test_an_answer_that_the_parser_gave_to_a_filled_slot_goes_to_the_one_asked_for(caller):
    caller.say("book", origin="BOS")
    caller.say(text="austin", origin="AUS")
    assert caller.slots == {"origin": "BOS", "destination": "AUS"}


def test_only_a_doubtful_slot_is_confirmed_explicitly(caller):
    sure_of = {"origin": 0.99, "destination": 0.5}
    prompt = caller.say("book", origin="BOS", destination="AUS", sure_of=sure_of)
    assert (prompt, caller.state) == (
        "Okay, from Boston. I heard to Austin. Is that right?",
        "confirm",
    )
    assert caller.say("yes") == "From Boston to Austin on what date?"


def test_a_denied_value_gives_way_to_the_next_in_the_list(caller):
    caller.say("book", origin="LAX")
    heard = matched(free(destination="BOS", confidence=0.6), free(destination="AUS"))
    assert "to Boston" in caller.send(heard)
    assert caller.say("no") == "Sorry about that. Please name a town."
    assert caller.send(heard) == "I heard to Austin. Is that right?"
    caller.say("no")
    assert caller.send(heard) == "I heard to Boston. Is that right?"
    caller.say("no")
    assert caller.is_transferred


def test_a_denied_value_can_be_said_again(caller):
    caller.say("book", origin="BOS")
    caller.say("no")
    assert caller.say(origin="BOS") == "I heard from Boston. Is that right?"
    assert caller.say("yes") == "Where are you going?"


def test_a_denied_value_can_still_be_typed(caller):
    caller.say("book", origin="BOS")
    caller.say("no")
    assert caller.slots == {}
    typed = free(origin="BOS")
    typed.ClearField("acoustic_score")
    caller.send(matched(typed))
    assert caller.slots == {"origin": "BOS"}


def test_no_to_several_values_asks_about_each_from_the_weakest(caller):
    caller.say("book", origin="BOS", destination="AUS", sure_of={"destination": 0.8})
    assert caller.say("no") == "Sorry about that. I heard to Austin. Is that right?"
    assert caller.say("yes") == "I heard from Boston. Is that right?"
    caller.say("no", "no las vegas", destination="LAS")
    assert caller.slots == {"origin": "LAS", "destination": "AUS"}


@pytest.mark.parametrize(
    "answer",
    [
        {"destination": "PWM"},
        {"origin": "PWM"},
        {"choice": 2},
        {"choice": "last"},
        {"region": "Maine"},
        {"intent": "other", "text": "the one up in maine"},
        {"intent": "no", "denied": {"destination": "PDX"}},
    ],
)
def test_which_portland(caller, answer):
    prompt = caller.say("book", origin="BOS", destination=PORTLAND)
    assert prompt.endswith("Do you mean Portland Oregon or Portland Maine?")
    assert caller.slots == {"origin": "BOS"}
    caller.say(**answer)
    assert caller.slots == {"origin": "BOS", "destination": "PWM"}


def test_a_region_in_the_same_breath_needs_no_question(caller):
    caller.say("book", origin="BOS", destination=PORTLAND, region="Maine")
    assert (caller.state, caller.slots["destination"]) == ("date", "PWM")


def test_a_time_is_asked_about_only_if_both_halves_of_the_day_are_likely(caller):
    caller.say("book", time="03:30?")
    assert caller.slots == {"time": "15:30"}
    assert caller.say(time="08:00?") == "Do you mean 8:00 AM or 8:00 PM?"
    caller.say("other", "in the evening")
    assert caller.slots == {"time": "20:00"}


def test_an_unknown_value_is_not_guessed(caller):
    caller.say("book")
    assert caller.say(origin={"unknown": "oz"}) == "Sorry, I don't know that origin. Where from?"
    assert caller.say(origin={"unknown": "oz"}, destination="AUS") == (
        "Sorry, I don't know that origin. Okay, to Austin. Where from?"
    )


@pytest.mark.parametrize(
    ("text", "heard", "meant"),
    [
        ("on the tenth", "2027-05-10", "2027-06-10"),
        ("sunday", "2027-05-09", "2027-06-06"),
        ("three days later", "2027-05-06", "2027-06-07"),
        ("may tenth", "2027-05-10", "2027-05-10"),
    ],
)
def test_a_return_counts_from_the_departure(caller, text, heard, meant):
    caller.say("book", date="2027-06-04")
    caller.say(text=text, return_date=heard)
    assert caller.slots == {"date": "2027-06-04", "return_date": meant, "trip": "return"}
    caller.say(trip="single")
    assert caller.slots == {"date": "2027-06-04", "trip": "single"}


@pytest.mark.parametrize(
    ("answers", "departs"),
    [
        ([{"choice": "cheapest"}], "11:15 AM"),
        ([{"choice": "last"}], "2:15 PM"),
        ([{"time": "09:15?"}], "9:15 AM"),
        ([{"choice": "later"}, {"intent": "yes"}], "7:15 PM"),
        ([{"choice": "earlier"}, {"intent": "yes"}], "6:15 AM"),
        ([{"intent": "no"}, {"choice": "later"}, {"intent": "yes"}], "7:15 PM"),
        ([{"choice": 1}, {"intent": "no", "choice": 3}], "2:15 PM"),
        ([{"choice": 1}, {"intent": "back"}, {"choice": 2}], "11:15 AM"),
        ([{"choice": 1}, {"choice": "cheapest"}], "11:15 AM"),
        ([{"choice": 7}, {"choice": 3}], "2:15 PM"),
    ],
)
def test_choosing(caller, answers, departs):
    caller.reach_offers()
    for answer in answers:
        caller.say(**answer)
    assert caller.prompt.endswith(f"Book the {departs} to Austin?")
    assert len(caller.office.asked("search")) == 1


def test_a_date_said_while_choosing_the_train_back_is_the_return_date():
    second_leg = """\
      - {choose: back, from: search, with: [origin, destination, return_date], offer: A train.}
      - confirm:"""
    flow = DIALOG.replace("      - confirm:", second_leg).replace("[reference]", "[train.price]", 1)
    caller = Caller(application=bundle(dialog_yaml=flow))
    caller.say("book", origin="BOS", destination="AUS", date="2027-05-08", return_date="2027-05-10")
    caller.say(choice=1)
    caller.say(text="how about the twelfth", date="2027-05-12")
    kept = {name: caller.slots[name] for name in ("date", "return_date", "train.price")}
    assert kept == {"date": "2027-05-08", "return_date": "2027-05-12", "train.price": 80}


def test_a_choice_can_be_put_right_at_the_next_question():
    flow = DIALOG.replace("      - confirm:", "      - ask: seat\n      - confirm:")
    caller = Caller(application=bundle(dialog_yaml=flow))
    assert caller.reach_confirmation() == "What is the seat?"
    caller.say("no", choice=2)
    assert caller.say(seat="aisle").endswith("Book the 11:15 AM to Austin?")


def test_an_offer_is_matched_outside_the_likely_hours():
    flow = DIALOG.replace("questions:", "questions:\n  time: {hours: 12-23}")
    caller = Caller(application=bundle(dialog_yaml=flow))
    caller.reach_offers()
    assert caller.say(time="09:15?") == "Book the 9:15 AM to Austin?"


def test_the_cheapest_can_be_asked_for_before_the_search(caller):
    caller.say("book", choice="cheapest", origin="BOS")
    assert caller.reach_offers().endswith("6:15 AM for $20. Would you like it?")


def test_a_question_in_passing_leaves_the_choice_open(caller):
    assert caller.say("details").startswith("Sorry")
    caller.reach_offers()
    assert caller.say("details", choice=2) == "It arrives at 1:00 PM. Which one would you like?"


def test_a_change_repeats_only_the_steps_that_depend_on_it(caller):
    caller.reach_confirmation()
    assert caller.say("yes", seat="aisle") == "Okay, aisle. Book the 9:15 AM to Austin?"
    assert "The first is" in caller.say("yes", date="2027-05-09")
    assert [r.values["date"] for r in caller.office.asked("search")] == ["2027-05-08", "2027-05-09"]
    assert not caller.office.bookings


@pytest.mark.parametrize(
    "heard",
    [
        matched(free(intent="yes", confidence=0.45), doubtful=True),
        matched(free(intent="yes", destination={"unknown": "oz"})),
        matched(free(destination="AUS")),
    ],
)
def test_only_a_plain_yes_books(caller, heard):
    caller.reach_confirmation()
    assert caller.send(heard).endswith("to Austin? Please say yes or no.")
    assert not caller.office.bookings


def test_a_plain_no_asks_what_to_change(caller):
    caller.reach_confirmation()
    assert caller.say("no") == "What would you like to change?"
    caller.send(NO_MATCH)
    assert "For date, press 3." in caller.send(NO_MATCH)
    assert caller.press("3") == "From Boston to Austin on what date?"


def test_refusals_of_the_back_end(caller):
    prompt = caller.say("book", origin="BOS", destination="BOS", date="2027-05-08", trip="single")
    assert prompt.endswith("You are there already. Where to?")
    assert caller.say(destination="STL") == (
        "Okay, to St. Louis. Sorry, I found nothing for that. What would you like to change?"
    )
    assert caller.step.speech[0].text == "Okay, to St. Louis."
    caller.say(destination="AUS")
    caller.say(choice=1)
    caller.office.full.add("09:15")
    assert caller.say("yes").startswith("That train is full. I found 5")
    caller.say(choice=2)
    assert caller.say("yes").startswith("Your reference")
    assert len({request.idempotency_key for request in caller.office.asked("book")}) == 2


def test_failures_escalate_to_keys_and_then_a_person(caller):
    caller.say("book", origin="BOS")
    assert caller.send(SILENCE) == "Sorry, I didn't hear anything. Please name a town."
    assert caller.send(NO_MATCH).startswith(
        "Sorry, I still didn't get that. Please name a town. For Boston, press 1. For Austin,"
    )
    assert caller.press("2") == "From Boston to Austin on what date?"
    caller.send(NO_MATCH)
    assert caller.send(NO_MATCH).endswith("as eight digits.")
    assert caller.send(NO_MATCH).startswith("I'm sorry, I'm having trouble.")
    assert caller.is_transferred
    assert caller.slots == {"origin": "BOS", "destination": "AUS"}


def test_other_requests_are_declined(caller):
    assert caller.say("other").startswith(
        "Sorry, I can't help with that. To speak to a person, say agent. You can ask for a ticket,"
    )
    assert "For your balance, press 2." in caller.say("mortgage")
    assert caller.press("2") == "Key your PIN."


def test_prompts_shorten_for_a_caller_who_barges_in_until_a_failure(caller):
    caller.send(matched(free(intent="book")), barged_in=True)
    assert caller.send(matched(free(origin="BOS")), barged_in=True).endswith("Where to?")
    assert caller.say("help").startswith("Trains go to most towns. You can also say repeat,")
    assert "Where are you going?" in caller.prompt


def test_back_start_over_and_agent(caller):
    caller.say("book", origin="BOS")
    caller.say(destination="AUS")
    assert caller.say("back") == "Okay, let's go back. Where are you going?"
    assert caller.slots == {"origin": "BOS"}
    assert caller.say("restart") == "Okay, let's start over. How may I help you?"
    assert caller.slots == {}
    assert caller.say("agent", confidence=0.3) == "Would you like to speak to a person?"
    assert caller.say("no").endswith("?")
    caller.press("0")
    assert caller.is_transferred


def test_going_back_never_undoes_a_booking(caller):
    caller.reach_confirmation()
    caller.say("yes")
    caller.say("back")
    caller.say("yes")
    caller.say("yes")
    assert len(caller.office.asked("book")) == 1


def test_a_change_of_task_is_confirmed_only_if_it_is_doubtful(caller):
    caller.say("book", origin="BOS")
    prompt = caller.send(matched(free(intent="balance"), doubtful=True))
    assert prompt == "Did you ask for your balance?"
    assert caller.say("no") == "Where are you going?"
    assert caller.say("balance") == "Key your PIN."
    assert caller.slots == {}


def test_the_pin_is_asked_for_once_and_a_new_one_twice(caller):
    caller.say("balance")
    assert caller.step.turn.sensitive
    assert caller.say(pin=PIN).startswith("Sorry")
    assert caller.press(PIN) == "You have $1,204.50. Is there anything else?"
    assert caller.say("change_pin") == "Key the new PIN."
    assert caller.press(NEW_PIN) == "Key it again."
    assert caller.slots == {"new_pin": "****"}
    assert caller.press("1111") == "Those two entries were different. Key the new PIN."
    caller.press(NEW_PIN)
    assert caller.press(NEW_PIN).startswith("Your PIN is changed.")
    [request] = caller.office.asked("set_pin")
    assert request.values == {"customer": "c1", "new_pin": NEW_PIN}


def test_starting_over_gives_no_more_guesses_at_the_pin(caller):
    for guess in ("1111", "2222"):
        caller.say("balance")
        assert caller.press(guess) == "Wrong PIN. Key your PIN."
        caller.say("restart")
    caller.say("change_pin")
    caller.press("3333")
    assert caller.is_transferred
    assert not caller.office.asked("balance")


def test_a_session_starts_over_if_its_dialog_changes(caller):
    caller.reach_confirmation()
    changed = Caller(caller.service, application=bundle(dialog_yaml=DIALOG + "failures: 4\n"))
    caller.application = changed.application
    assert caller.say("yes") == "Okay, let's start over. How may I help you?"
    assert not caller.office.bookings
