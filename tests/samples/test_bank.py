import pytest

from testkit.processes import trunkline
from testkit.sounds import wav
from trunkline.dialog.backend import BackendError, Request
from trunkline.samples.bank.backend import Bank
from trunkline_client import Application


def perform(bank, action, session="a", key="1", **values):
    return bank.perform(Request("bank", action, session, key, "2027-05-03", values))


def test_the_scripted_conversations_pass():
    done = trunkline("app", "test", "bank", capture_output=True, text=True, timeout=300)
    assert done.stdout.endswith(" passed, 0 failed\n"), done.stdout


def test_free_speech_in_a_synthetic_voice(local):
    result = local.recognize(wav("What is the balance of my savings account?"), Application("bank"))
    assert result.interpretation == {"intent": "balance", "account": "savings"}


def test_nothing_is_told_before_signing_in():
    with pytest.raises(BackendError, match="not signed in"):
        perform(Bank(), "balance", account="all")


def test_the_pin_must_be_that_customers():
    assert perform(Bank(), "verify", customer_number="135790", pin="1234").outcome == "wrong"
    assert perform(Bank(), "verify", customer_number="246801", pin="1234").values == {
        "customer": "246801"
    }


def test_a_changed_pin_holds_for_its_call_and_a_repeat_gets_the_same_answer():
    bank = Bank()
    changes = [perform(bank, "change_pin", key=k, customer="", new_pin="8302") for k in "112"]
    assert [change.outcome for change in changes] == ["", "", "same"]
    assert perform(bank, "verify", pin="1234").outcome == "wrong"
    assert perform(bank, "verify", session="b", pin="1234").outcome == ""
