import numpy as np
import pytest

from testkit.grammars import abnf_text
from testkit.sounds import as_file, hiss, line, wav
from trunkline.audio.files import decode_file
from trunkline.runtime.rpc.proto.common_pb2 import Path, PathWord
from trunkline_client import Application, Grammar, InvalidRequestError
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._results import read_result

TRIPS, TODAY = Application("trips"), "2027-03-01"
TO_BOSTON = {"intent": "book", "destination": "BOS"}
CLOSE_CALL = [("i want to fly to boston", -1.0), ("i want to fly to austin", -1.4)]


@pytest.fixture
def pipeline(trip_services):
    return trip_services.pipeline


def configured(pipeline, state=""):
    return pipeline.configure(RecognitionConfig(application="trips", state=state, today=TODAY))


def test_speech_gives_the_meaning_with_its_evidence(client):
    text = "i need a flight from denver to new york on may fourth"
    result = client.recognize(wav(0.3, text, 0.3), TRIPS, today=TODAY, n_best=3)
    match = result.match
    slots = {"origin": "DEN", "destination": "NYC", "date": "2027-05-04"}
    assert (match.text, match.interpretation) == (text, {"intent": "book", **slots})
    assert (match.grammar, match.grammar_index, result.needs_confirmation) == ("trips", -1, False)
    assert "to (DESTINATION( new york )DESTINATION) on (DATE( may fourth )DATE)" in match.tree
    assert [word.text for word in match.words] == text.split()
    assert 0.2 < match.words[0].start < match.words[-1].start < match.words[-1].end
    assert -4 < match.parse_score < 0
    assert set(match.slot_confidences) == set(slots)
    assert all(match.confidence <= sure <= 1 for sure in match.slot_confidences.values())
    assert len({other.text for other in result.alternatives}) == 3


@pytest.mark.parametrize(
    "sound",
    [
        lambda: line("the quick brown fox jumps over the lazy dog"),
        lambda: line("refrigerator"),
        lambda: line("what is the weather like"),
        lambda: line(0.3, hiss(0.4, 0.2) * np.hanning(3200).astype(np.float32), 0.3),
    ],
    ids=["off topic", "one word", "out of scope", "cough"],
)
def test_other_sounds_are_rejected(client, sound):
    assert client.recognize(as_file(sound()), TRIPS).match is None


def test_a_grammar_competes_with_free_speech_and_takes_the_words_that_both_have(client):
    both = [TRIPS, Grammar.from_phrases(["vegetarian meal", "help"], name="extras")]
    for text, grammar in [("vegetarian meal", 0), ("help", 0), ("i want to fly to boston", -1)]:
        for result in client.recognize(wav(text), both), client.parse(text, both):
            assert (result.text, result.match.grammar_index) == (text, grammar)
            assert result.confidence > 0.7


def test_a_run_of_unknown_speech_is_one_gap_and_no_text(pipeline):
    config = configured(pipeline)
    stretches = pipeline.score_speech(decode_file(wav("i want to fly to boston")))
    decoded = pipeline.decode(stretches, config)
    best, filler = decoded.free_paths[0], PathWord(is_filler=True, phone_count=1)
    gapped = Path(words=[filler, filler, *best.words], score=best.score)
    del decoded.free_paths[:]
    decoded.free_paths.extend([gapped, Path(words=[filler], score=best.score - 30)])
    [only] = read_result(pipeline.rerank(decoded, stretches[0].model, config).result).alternatives
    assert (only.text, len(only.words)) == ("i want to fly to boston", 6)
    assert only.tree.startswith("... i want")


def test_typed_text_is_read_aloud(client):
    result = client.parse("I need a flight to Portland on May 4th!", TRIPS, today=TODAY)
    assert result.interpretation == {
        "intent": "book",
        "destination": {"one_of": ["PDX", "PWM"]},
        "date": "2027-05-04",
    }
    assert [client.parse(text, TRIPS).status for text in (" ", "?!")] == ["no_input", "no_match"]


def test_out_of_scope_is_no_match_even_with_rejection_off(client):
    result = client.rerank([("play some music", 0)], TRIPS, threshold=0)
    assert (result.status, result.alternatives[0].interpretation) == (
        "no_match",
        {"intent": "other"},
    )


@pytest.mark.parametrize(
    ("state", "text", "meaning"),
    [
        ("origin", "Goodbye", {"intent": "inform", "origin": "GBY"}),
        ("destination", "uh Boston", {"intent": "inform", "destination": "BOS"}),
        ("origin", "Help", {"intent": "help"}),
        ("pin", "0427", {"intent": "inform", "pin": "0427"}),
    ],
)
def test_a_whole_value_answers_the_slot_that_was_asked_for(client, state, text, meaning):
    assert client.parse(text, Application("trips", state)).interpretation == meaning


@pytest.mark.parametrize(
    ("state", "keys", "meaning", "can_continue"),
    [
        ("pin", "042", None, True),
        ("pin", "0427", {"intent": "inform", "pin": "0427"}, False),
        ("date", "20270504", {"intent": "inform", "date": "2027-05-04"}, False),
        ("confirm", "2", {"intent": "no"}, False),
        ("start", "1", None, False),
    ],
)
def test_keys_are_read_by_the_slots_types(pipeline, state, keys, meaning, can_continue):
    answer = pipeline.interpret(configured(pipeline, state), keys=keys)
    assert (read_result(answer.result).interpretation, answer.can_continue) == (
        meaning,
        can_continue,
    )


def test_another_recognizers_list_is_pooled_in_any_order(client):
    listed = [
        ("I want to fly to Boston.", -1.2),
        ("I want to fly to Austin.", -1.0),
        ("i want to fly to boston", -1.3),
        ("", -9.0),
    ]
    result = client.rerank(listed, TRIPS, n_best=5)
    assert [other.interpretation["destination"] for other in result.alternatives] == ["BOS", "AUS"]
    assert 0.5 < result.confidence < 0.7
    assert result.needs_confirmation
    assert sum(other.confidence for other in result.alternatives) <= 1


def test_a_slot_on_which_the_list_agrees_is_surer_than_one_in_doubt(client):
    listed = [(f"i want to fly from denver to {city}", 0) for city in ("boston", "austin")]
    slots = client.rerank(listed, TRIPS, threshold=0).match.slot_confidences
    assert slots["origin"] > 0.8 > 0.55 > slots["destination"]


def test_a_list_with_plain_grammars_gives_the_first_that_parses(local):
    result = local.rerank([("yes sir e", -1), ("Yeah.", -2), ("yes", -2.5)], "builtin:boolean")
    assert (result.text, result.interpretation, result.needs_confirmation) == ("yeah", True, False)
    unlikely = [("where is my parcel", 0), ("yes", -40)]
    assert local.rerank(unlikely, "builtin:boolean").status == "no_match"
    assert local.rerank(unlikely, "builtin:boolean", threshold=0).text == "yes"


def test_a_faulty_tag_fails_the_call_only_for_the_best_hypothesis(trips, with_policy):
    (trips / "pin.gram").write_text(abnf_text('$main = one {out = 1;} | two {throw "no";};'))
    definition = (trips / "app.yaml").read_text()
    (trips / "app.yaml").write_text(definition.replace("builtin:digits?length=4", "pin.gram"))
    client, pin = with_policy(), Application("trips", "pin")
    assert client.rerank([("one", 0), ("two", -5)], pin).interpretation["pin"] == 1
    with pytest.raises(InvalidRequestError, match=r"pin\.gram"):
        client.rerank([("one", -5), ("two", 0)], pin)


def test_a_list_past_the_limit_is_refused(client):
    with pytest.raises(InvalidRequestError, match="limit of 50,000 characters"):
        client.rerank([("to boston " * 900, 0)] * 6, TRIPS)


def test_the_parse_weight_overturns_a_hypothesis_that_parses_badly(with_policy):
    listed = [("fly want i to to austin", 0), ("i want to fly to boston", -3)]
    for weight, city in (0, "AUS"), (3, "BOS"):
        result = with_policy(lists={"parse_weight": weight}).rerank(listed, TRIPS, threshold=0)
        assert city in result.interpretation.values()


def test_the_policy_rejects_confirms_or_accepts(with_policy):
    def outcome(policy, **options):
        result = with_policy(lists=policy).rerank(CLOSE_CALL, TRIPS, **options)
        return result.interpretation, result.needs_confirmation

    assert outcome({"threshold": 0.65}) == (None, False)
    assert outcome({"threshold": 0.65}, threshold=0) == (TO_BOSTON, True)
    assert outcome({"confirm_below": 0.45}) == (TO_BOSTON, False)


def test_asking_for_more_alternatives_changes_no_confidence(with_policy):
    client = with_policy(lists={"n_best": 1})
    one, two = (client.rerank(CLOSE_CALL, TRIPS, n_best=n) for n in (1, 2))
    assert (len(two.alternatives), two.confidence) == (2, one.confidence)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"lists": {"treshold": 0.5}}, 'lists has the unknown key "treshold". Did you mean "thr'),
        ({"speech": {"threshold": 40}}, "speech.threshold must be a number from 0 to 1."),
        ({"speech": {"n_best": 2.5}}, "speech.n_best must be a whole number."),
        ({"lists": {"calibration": {"bias": float("nan")}}}, "lists.calibration.bias must be"),
        ({"lists": []}, "lists must be a JSON object."),
    ],
)
def test_a_fault_in_the_policy_is_named(with_policy, sections, message):
    with pytest.raises(InvalidRequestError) as caught:
        with_policy(**sections).parse("help", TRIPS)
    assert f"model/policy.json: {message}" in str(caught.value)
