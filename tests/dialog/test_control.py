"""Steps that set values and lead to other forms, recovery, and a call's opening."""

import pytest

from tests.dialog.calls import NO_MATCH, SILENCE
from tests.dialog.test_files import app
from tests.dialog.utility import call, fault, files
from trunkline.dialog.backend import Response
from trunkline.runtime.files.bundle import write_files

READINGS = """
questions: {another: "Another reading?"}
forms:
  read:
    steps:
      - ask: [town, reading]
      - set: {count: "{count} + 1", source: phone}
      - commit: save
      - ask: another
      - {goto: read, if: another, with: [town, count]}
      - say: That makes {count}.
"""
MOVE = """
forms:
  move:
    steps:
      - ask: day
      - {do: place, with: [day], gives: [town, news]}
      - confirm: Move to {town}? {news}.
      - commit: move
  place:
    internal: true
    steps:
      - ask: town
      - ask: meter
      - {call: find, gives: [news], outcomes: {none: We do not serve it.}}
  balance:
    steps: [{call: account, gives: [balance]}, say: "You owe {balance:money}."]
  secret:
    menu: false
    steps: [say: You found it.]
"""


def moving(dialog=MOVE, **answers):
    caller = call(dialog, **answers)
    caller.say("move", day="2027-06-01")
    caller.say(town="BOS")
    return caller


def test_a_form_repeats_with_only_what_it_passes_itself():
    caller = call(READINGS)
    caller.say(town="BOS", reading=10)
    assert caller.say("yes") == "What is the reading?"
    caller.say(reading=10)
    assert caller.say("no").startswith("That makes 2.")
    usual = {"town": "BOS", "reading": 10, "source": "phone"}
    assert caller.office.sent("save") == [usual | {"count": 1}, usual | {"count": 2}]
    assert len({each.idempotency_key for each in caller.office.requests}) == 2


def test_a_slot_that_is_set_can_still_be_changed():
    steps = '[set: {day: "{today} + 1"}, confirm: "On {day}?", set: {town: BOS}, commit: go]'
    caller = call(f"forms: {{a: {{steps: {steps}}}}}")
    assert caller.prompt == "On Tuesday, May 4?"
    assert caller.say("no", day="2027-05-06") == "On Thursday, May 6?"
    caller.say("yes")
    assert caller.office.sent("go") == [{"day": "2027-05-06", "town": "BOS"}]


def test_a_form_returns_what_it_gives_and_is_done_again_after_a_change():
    caller = moving()
    assert caller.say(meter="12") == "Move to Boston? Power is out in Austin."
    assert caller.say("no", town="AUS").endswith("What is the meter?")
    caller.say(meter="34")
    caller.say("yes")
    assert caller.office.sent("find")[-1] == {"day": "2027-06-01", "town": "AUS", "meter": "34"}
    [sent] = caller.office.sent("move")
    assert sent == {"day": "2027-06-01", "town": "AUS", "news": "Power is out in Austin"}


def test_a_refusal_in_the_inner_form_ends_the_outer_too():
    caller = moving(find=Response("none"))
    assert caller.say(meter="12") == "We do not serve it. Is there anything else?"


def test_a_commit_in_the_inner_form_is_never_made_twice():
    caller = moving(MOVE.replace("call: find", "commit: find"))
    caller.say(meter="12")
    caller.say("no", day="2027-06-02", town="AUS")
    assert caller.say("no").startswith("Move to Boston?")
    caller.say("yes")
    assert len(caller.office.sent("find")) == 1
    assert caller.office.sent("move")[0]["town"] == "BOS"


def test_a_digression_and_the_outer_intent_keep_both_forms():
    caller = moving()
    assert caller.say("balance") == "You owe $80.50. Back to place. What is the meter?"
    assert caller.say("move", meter="12").startswith("Move to Boston?")


def test_going_back_leaves_the_inner_form():
    caller = moving()
    assert caller.say("back").endswith("What is the town?")
    assert caller.say("back").endswith("What is the day?")


@pytest.mark.parametrize(("shared", "asked"), [("", "meter"), ("day", "town"), ("[]", "day")])
def test_only_shared_slots_follow_the_caller_to_another_form(shared, asked):
    steps = "{steps: [ask: [day, town, meter], commit: go]}"
    caller = call(f"forms: {{a: {steps}, b: {steps}}}" + f"\nshared: {shared}" * bool(shared))
    caller.say("a", day="2027-06-01", town="BOS")
    assert caller.say("b") == f"What is the {asked}?"


def test_forms_stay_out_of_menus():
    caller = call(MOVE)
    assert "I can help with move and balance." in caller.say("help")
    assert "can't help" in caller.say("place")
    assert caller.say("secret").startswith("You found it.")


@pytest.mark.parametrize(
    "steps",
    [
        "[say: Hm., {goto: a, if: not town}]",
        "[{do: a, if: not town}]",
        "[{call: down, on_error: {goto: a}}]",
    ],
)
def test_a_loop_that_never_listens_is_broken(steps):
    caller = call(f"forms: {{a: {{steps: {steps}}}}}", down=None)
    assert caller.is_transferred
    assert caller.prompt.count("Hm.") <= 1


def test_check_warns_of_a_loop_and_of_a_form_that_nothing_reaches(tmp_path):
    dialog = f"{MOVE}  lost: {{internal: true, steps: [{{goto: lost, if: not town}}]}}"
    write_files(tmp_path / "rail", files(dialog).files)
    output = app("check", tmp_path / "rail").output
    assert output.count("nothing leads to") == output.count('leads to the form "lost"') == 1
    assert 'the loop from "lost" to "lost" may never listen' in output


@pytest.mark.parametrize(
    ("forms", "message"),
    [
        ("a: {steps: [goto: b]}, b: {steps: [say: Hi, do: a]}", "never listens"),
        ("a: {steps: [ask: day, {goto: a, with: day}]}", '"a" to "a" never listens'),
        ("a: {steps: [goto: c]}", 'there is no form "c"'),
        ("a: {needs: b, steps: [goto: b]}, b: {steps: [ask: day]}", '"needs"'),
        ("a: {steps: [{do: b, gives: x}]}, b: {steps: [ask: day]}", 'has no "x" to give'),
        ("a: {steps: [ask: day, {goto: a, with: expiry}]}", "is sensitive"),
        ("a: {steps: [set: {expiry: 1}]}", "is sensitive"),
        ("a: {steps: [set: {reading: '{reading} + 1'}]}", "cannot be set from"),
        ("a: {internal: true, steps: [ask: day]}", "none of the forms"),
        ("a: {steps: [{confirm: Ok, on_failure: {end: step}}]}", "task, call, transfer."),
        ("a: {steps: [{commit: x, on_error: {end: step}}]}", "task, call, transfer."),
        ("a: {steps: [{ask: day, on_failure: {goto: a, end: call}}]}", "leaves the form"),
        ("a: {steps: [{ask: day, commands: {back: confirm}}]}", "on, off."),
    ],
)
def test_a_faulty_route(forms, message):
    assert message in fault(f"forms: {{{forms}}}")


RECOVERY = """
questions:
  town: {failures: 1, no_input_timeout: 12, on_failure: {say: Never mind., end: step}}
forms:
  report:
    failures: 2
    on_failure: {say: Let's try the meter., goto: by_meter, with: [town]}
    on_error: {say: Please call later., end: call}
    steps:
      - ask: [town, day]
      - {call: news, gives: [news], timeout: 8, on_error: {end: step}}
      - confirm: "[{news}. ]Report it?"
      - commit: report
  by_meter:
    internal: true
    steps:
      - {ask: meter, failures: 1, on_failure: {goto: by_meter}}
"""


def test_the_last_failure_at_a_question_and_in_a_form():
    caller = call(RECOVERY)
    assert caller.step.listen.no_input_timeout.seconds == 12
    assert caller.send(SILENCE) == "Never mind. What is the day?"
    assert not caller.step.listen.HasField("no_input_timeout")
    caller.send(NO_MATCH)
    assert caller.send(NO_MATCH) == "Let's try the meter. What is the meter?"
    for _ in range(3):
        assert caller.send(SILENCE) == "What is the meter?"
    caller.send(SILENCE)
    assert caller.is_transferred


def test_failures_at_a_read_back_commit_nothing():
    caller = call(RECOVERY)
    caller.say(town="BOS", day="2027-05-04")
    caller.send(NO_MATCH)
    assert caller.send(NO_MATCH).endswith("What is the meter?")
    assert not caller.office.sent("report")


def test_a_back_ends_error_at_a_step_and_in_a_form():
    caller = call(RECOVERY, news=None, report=None)
    assert caller.say(town="BOS", day="2027-05-04").endswith("May 4. Report it?")
    assert caller.say("yes") == "Please call later. Thank you for calling. Goodbye."
    timers = [(each.action, each.timeout_seconds) for each in caller.office.requests]
    assert timers == [("news", 8), ("report", 3)]


@pytest.mark.parametrize("last", ["{end: step}", "{goto: b}"])
def test_the_last_refusal(last):
    check = f"{{call: check, failures: 2, on_failure: {last}, outcomes: {{bad: {{clear: day}}}}}}"
    forms = f"a: {{steps: [ask: day, {check}, do: b]}}, b: {{internal: true, steps: [ask: town]}}"
    caller = call(f"forms: {{{forms}}}", check=Response("bad"))
    assert caller.say(day="2027-05-04") == "What is the day?"
    assert caller.say(day="2027-05-05") == "What is the town?"
    assert len(caller.office.requests) == 2


OPENING = """
opening: welcome
prompts: {greeting: Hello.}
forms:
  welcome:
    steps:
      - {call: status, gives: [news], on_error: {end: step}}
      - {say: "{news}.", if: news, barge_in: false}
  report:
    commands: {goodbye: off, agent: confirm}
    steps:
      - ask: day
      - {ask: town, commands: {goodbye: on}}
      - say: "[Remember: {news}.]"
"""


def test_a_call_opens_with_what_the_back_end_says():
    caller = call(OPENING)
    assert caller.prompt == "Hello. Power is out in Austin. What is the day?"
    assert caller.step.is_unbroken
    caller.say("repeat")
    assert caller.step.is_unbroken
    assert caller.say("restart") == "Okay, let's start over. What is the day?"
    assert not caller.step.is_unbroken
    assert caller.say(day="2027-05-04", town="BOS").startswith("Remember: Power is out")
    assert call(OPENING, status=None).prompt == "Hello. What is the day?"


def test_an_opening_with_a_question_takes_each_step_once():
    caller = call(OPENING.replace("  report:", "      - ask: meter\n  report:"))
    assert caller.say(meter="12").endswith("What is the day?")
    assert len(caller.office.requests) == 1


def test_commands_are_turned_off_or_confirmed():
    caller = call(OPENING)
    assert caller.say("goodbye", "goodbye") == "Sorry, I didn't understand. What is the day?"
    assert caller.press("0") == "Would you like to speak to a person?"
    assert caller.say("no").endswith("What is the day?")
    caller.say(day="2027-05-04")
    assert caller.say("goodbye", "goodbye").endswith("Goodbye.")
    caller = call(OPENING)
    caller.say("agent")
    caller.say("yes")
    assert caller.is_transferred
