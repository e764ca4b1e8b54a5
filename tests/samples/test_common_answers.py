"""A sample's own grammars and lists must not take the plainest answers from it."""

import pytest

from trunkline_client import Application

ANSWERS = {
    "yes": ["yes", "yeah", "yep", "correct", "that's right", "yes please"],
    "no": ["no", "nope", "no thanks", "that's wrong"],
    "help": ["help"],
    "agent": ["agent", "operator"],
    "repeat": ["repeat"],
}


@pytest.mark.parametrize("application", ["travel", "bank"])
@pytest.mark.parametrize("state", ["start", "confirm", "choose"])
def test_plain_answers_keep_their_intents(local, application, state):
    wanted = {text: {"intent": intent} for intent, texts in ANSWERS.items() for text in texts}
    task = Application(application, state)
    assert {text: local.parse(text, task).interpretation for text in wanted} == wanted
