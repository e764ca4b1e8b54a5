"""Conditions that compare, and limits on a slot's value."""

import pytest

from tests.dialog.calls import free, matched
from tests.dialog.utility import call, fault
from trunkline.application.document import Entry
from trunkline.application.flow.template import Names, read_condition
from trunkline.language.grammar.problems import Problems

PAY = """
questions:
  amount:
    ask: How much?
    confirm: never
    limits: [least: 1, {most: balance, say: "You owe only {limit}."}]
  expiry: {ask: "Expiry?", input: keys, limits: {expiry: MMYY}}
forms:
  pay:
    steps:
      - {call: account, gives: [balance], with: []}
      - ask: amount
      - ask: expiry
      - confirm: Pay {amount}?
      - commit: pay
"""
VISIT = """
questions:
  day: {limits: {least: today + 1, most: today + 30}}
  until: {limits: {least: day}}
  time: {limits: {least: "9:00", most: "17:00"}}
  meter: {limits: {pattern: ["4???", "5[1-5]*"]}}
forms:
  visit: {steps: [ask: [day, until, time, meter]]}
"""


@pytest.mark.parametrize(
    ("text", "x", "holds"),
    [
        ("x > 9", 10, True),
        ("x > 9", "10", True),
        ("x <= $1,000", "USD1000.00", True),
        ("x < 0", "-$0.01", True),
        ("x >= y", "USD5.10", True),
        ("x > y", "5.10", False),
        ("x = {y}", "USD5.10", True),
        ("x = y", "y", True),
        ("x = 0", "0.00", True),
        ("x = 7", "007", False),
        ("x < today + 7", "2027-05-09", True),
        ("x < today+7", "2027-05-10", False),
        ("x > today + 999999999", "2027-05-10", False),
        ("x >= 9:30 and x < 17:00", "10:00", True),
        ("x > 5", "2027-05-10", False),
        ("x < 5", None, False),
        ("not x < 5", None, True),
        ("x < 5", float("nan"), False),
        ("x > 0", True, False),
    ],
)
def test_a_comparison(text, x, holds):
    problems = Problems()
    condition = read_condition(Entry(text, "f", 1, "if", problems), Names(["x", "y"]))
    problems.raise_any()
    assert condition.holds({"x": x, "y": 5.1, "today": "2027-05-03"}) == holds


def test_each_limit_has_its_prompt_and_the_third_refusal_transfers():
    caller = call(PAY)
    assert caller.say(amount="USD0.00") == "Sorry, it can't be less than $1. How much?"
    assert caller.say(amount="USD90.00").startswith("You owe only $80.50. How much?")
    caller.say(amount="0.50")
    assert caller.is_transferred


@pytest.mark.parametrize(
    ("keys", "reply"),
    [("1399", "isn't valid"), ("1299", "isn't valid"), ("0427", "has passed"), ("0527", "Pay $")],
)
def test_a_keyed_secret_is_held_to_its_limit(keys, reply):
    caller = call(PAY)
    caller.say(amount="USD80.50")
    assert reply in caller.press(keys)


def test_a_correction_at_the_read_back_is_held_to_the_limits():
    caller = call(PAY)
    caller.say(amount="USD5.00")
    caller.press("0130")
    assert caller.say("yes", amount="USD0.00").endswith("less than $1. How much?")
    assert not caller.office.sent("pay")


@pytest.mark.parametrize(("odds", "reply"), [(0.3, "I heard $19."), (0.01, "You owe only")])
def test_a_likely_rival_within_the_limits_is_asked_about(odds, reply):
    heard = free(amount="USD90.00", confidence=0.7), free(amount="USD19.00", confidence=odds)
    assert call(PAY).send(matched(*heard)).startswith(reply)


def test_a_value_that_came_before_its_limit_was_known():
    caller = call(f"prompts: {{start: Hello.}}{PAY}")
    assert caller.say("pay", amount="USD90.00") == "You owe only $80.50. How much?"


def test_dates_times_and_patterns():
    caller = call(VISIT)
    assert "can't be before Tuesday, May 4" in caller.say(day="2027-05-03")
    assert "before Monday, May 10" in caller.say(day="2027-05-10", until="2027-05-09")
    caller.say(until="2027-05-12")
    caller.say(time="10:00?")
    assert caller.slots["time"] == "10:00"
    assert "isn't valid" in caller.say(meter="5612")
    assert "before Thursday, May 20. What is the until?" in caller.say(day="2027-05-20")
    caller.say(meter="5512")
    assert caller.slots["meter"] == "5512"


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("town: {limits: {least: 1}}", "is for a slot that is a number"),
        ("day: {limits: {least: 5}}", "is a number, and the slot is a date"),
        ("amount: {limits: {least: 5, most: 2}}", "no value can be taken"),
        ("amount: {limits: {most: expiry}}", "is sensitive"),
        ("amount: {limits: {most: balanse}}", "nothing here is called"),
        ("amount: {limits: {say: No.}}", "a limit needs one of"),
        ("meter: {limits: {pattern: '\\d+'}}", "no regular expression"),
        ("meter: {limits: {expiry: true}}", "mmyy"),
    ],
)
def test_a_faulty_limit(question, message):
    assert message in fault(f"questions:\n  {question}\nforms: {{a: {{steps: [ask: day]}}}}")


def test_a_secret_is_given_anew_at_the_read_back():
    caller = call(PAY)
    caller.say(amount="USD5.00")
    caller.press("0130")
    caller.say("no")
    assert "For amount, press 1. For expiry, press 2." in caller.say("help")
    assert caller.press("2") == "Expiry?"
    assert caller.press("0231") == "Pay $5?"
    caller.say("yes")
    assert [each["expiry"] for each in caller.office.sent("pay")] == ["0231"]


def test_a_secret_that_a_call_has_checked_is_not_offered_for_change():
    caller = call(PAY.replace("- confirm", "- call: check\n      - confirm"))
    caller.say(amount="USD5.00")
    caller.press("0130")
    caller.say("no")
    assert "expiry" not in caller.say("help")
