"""A spoken answer of known confidence, heard as the dialog asks and handed back to it."""

import json

import pytest

from testkit.sounds import wav
from tests.dialog.calls import Caller
from trunkline.application.catalog import Catalog
from trunkline.audio.files import decode_file
from trunkline.server.services import Services
from trunkline_client._proto.stream_pb2 import FinalResult

DIALOG = """\
version: 1
questions:
  origin: {{ask: "Where from?", check: "From {{origin}}?", no_match: "Pardon?", {own}}}
  destination: Where to?
forms:
  book:
    steps:
      - ask: [origin, destination]
"""
ASKS_AGAIN, CONFIRMS, GOES_ON = "Pardon?", "From Boston?", "Where to?"
TRANSFERS = "put you through"


def reactions(trips, threshold, confirm_below, own=""):
    """To "boston", said again and again at a confidence of 0.6."""
    weights = {"bias": 0.405, "acoustic": 0, "parse_score": 0, "unknown": 0, "answer": 0}
    speech = {"threshold": threshold, "confirm_below": confirm_below, "calibration": weights}
    (trips / "model/policy.json").write_text(json.dumps({"version": 1, "speech": speech}))
    (trips / "dialog.yaml").write_text(DIALOG.format(own=own))
    catalog = Catalog([trips])
    pipeline = Services(catalog=catalog, has_second_pass=False).pipeline
    caller = Caller(application=catalog.get("trips").bundle)
    while True:
        config = pipeline.configure(caller.step.listen.recognition)
        result = pipeline.recognize(decode_file(wav(0.3, "boston", 0.3)), config)
        assert result.alternatives[0].confidence == pytest.approx(0.6, abs=0.02)
        yield caller.send(FinalResult(result=result))


@pytest.mark.parametrize(
    ("threshold", "confirm_below", "own", "reaction"),
    [
        (0.65, 0.8, "", ASKS_AGAIN),
        (0.55, 0.8, "", CONFIRMS),
        (0.3, 0.55, "", GOES_ON),
        (0.65, 0.8, "threshold: 0.1", CONFIRMS),
        (0.3, 0.55, "threshold: 0.9", ASKS_AGAIN),
        (0.3, 0.55, "confirm: 0.7", CONFIRMS),
    ],
)
def test_the_policy_governs_unless_the_question_does(
    trips, threshold, confirm_below, own, reaction
):
    assert reaction in next(reactions(trips, threshold, confirm_below, own))


@pytest.mark.parametrize(
    ("confirm_below", "own", "last"),
    [(0.8, "", CONFIRMS), (0.5, "", TRANSFERS), (0.8, "threshold: 0.65", TRANSFERS)],
)
def test_a_last_try_is_confirmed_rather_than_transferred(trips, confirm_below, own, last):
    prompts = reactions(trips, 0.65, confirm_below, own)
    assert ASKS_AGAIN in next(prompts)
    assert ASKS_AGAIN in next(prompts)
    assert last in next(prompts)
