import pytest

from tests.dialog.calls import NO_MATCH, PORTLAND, SILENCE, Caller, free, matched
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Affirm, Deny, Inform, Negate
from trunkline.dialog.resolution.resolver import resolve
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services


@pytest.fixture
def caller():
    return Caller()


def resolved(caller, heard, barged_in=False):
    return resolve(*caller.turn_inputs(heard), barged_in)


def parsed(tree, intent="inform", **values):
    """Free speech, with the parser's labels around its values."""
    hypothesis = free(" ".join(w for w in tree.split() if w[0] not in "()."), intent, **values)
    hypothesis.tree = tree
    return matched(hypothesis)


@pytest.mark.parametrize(
    ("said", "done"),
    [
        ({"intent": "yes"}, [Affirm()]),
        ({"intent": "help"}, [acts.Command("help")]),
        ({"intent": "details", "choice": 2}, [acts.RequestInfo("details"), acts.Choose(2)]),
        ({"intent": "balance"}, [acts.RequestForm("balance", "balance", {})]),
        ({"intent": "mortgage"}, [acts.OutOfScope("mortgage")]),
        ({"destination": PORTLAND}, [Inform("destination", ["PDX", "PWM"], 0.95)]),
        ({"destination": {"unknown": "oz"}}, [acts.InformUnknown("destination")]),
        ({"date": "2027-05-08", "sure_of": {"date": 0.4}}, [Inform("date", ["2027-05-08"], 0.4)]),
    ],
)
def test_acts(caller, said, done):
    caller.say("book", origin="BOS")
    assert list(resolved(caller, matched(free(**said))).acts) == done


def test_a_correction_is_three_acts_about_the_slot_that_holds_the_value(caller):
    caller.say("book", origin="BOS", destination="LAX")
    heard = matched(
        free("no las vegas not los angeles", "no", 0.9, None, {"origin": "LAX"}, origin="LAS")
    )
    assert resolved(caller, heard).acts == (
        Negate(),
        Inform("destination", ["LAS"], 0.9),
        Deny("destination", ["LAX"]),
    )


def test_the_whole_n_best_list_goes_to_the_slot_that_was_asked_for(caller):
    caller.say("book", origin="BOS")
    said = resolved(caller, matched(free(origin="AUS"), free(origin="LAS", confidence=0.1)))
    assert [(each.values, each.confidence) for each in said.n_best] == [
        ({"destination": ["AUS"]}, 0.95),
        ({"destination": ["LAS"]}, 0.1),
    ]


def test_values_alone_request_the_one_form_that_takes_them(caller):
    assert resolved(caller, matched(free(seat="aisle"))).acts == (
        acts.RequestForm("book", "", {"seat": ["aisle"]}),
        Inform("seat", ["aisle"], 0.95),
    )


def test_a_yes_makes_a_doubtful_request_again_and_explains_nothing_more(caller):
    caller.say("book", confidence=0.3, origin="BOS")
    said = resolved(
        caller, parsed("yes to (DESTINATION( austin )DESTINATION)", "yes", destination="AUS")
    )
    assert said.acts == (
        Affirm(),
        acts.RequestForm("book", "book", {"origin": ["BOS"]}),
        Inform("origin", ["BOS"], 0.0),
    )
    assert said.unexplained == ("to", "austin")


def test_a_number_said_in_place_of_a_secret_informs_no_other_form(caller):
    caller.say("balance")
    said = resolved(caller, matched(free(intent="book", origin="BOS", time="12:34")))
    assert list(said.informs) == ["origin"]


def test_an_ambiguous_value_is_selected_by_name_even_if_the_parser_fails(caller):
    caller.say("book", origin="BOS", destination=PORTLAND)
    said = resolved(caller, parsed("um the one up in maine", "other"))
    assert (said.acts, said.failure) == ((acts.SelectValue("destination", "PWM"),), "")
    assert (said.is_doubtful, said.unexplained) == (True, ("the", "one", "up", "in"))


def test_a_value_that_one_offer_has_selects_it(caller):
    caller.reach_offers()
    assert resolved(caller, matched(free(time="11:15"))).acts == (acts.SelectOffer(2),)
    assert resolved(caller, matched(free(time="11:30"))).acts == (Inform("time", ["11:30"], 0.95),)


def test_a_key_is_the_act_that_it_stands_for(caller):
    caller.reach_confirmation()
    said = resolved(caller, caller.keyed("2"), barged_in=True)
    assert (said.acts, said.unexplained, said.is_exact) == ((Negate(),), (), True)
    assert said.barged_in
    caller.say("no")
    assert resolved(caller, caller.keyed("3")).acts == (acts.RequestChange("date"),)


@pytest.mark.parametrize(("heard", "failure"), [(SILENCE, "no_input"), (NO_MATCH, "no_match")])
def test_a_failure_has_no_acts(caller, heard, failure):
    assert resolved(caller, heard) == acts.Resolution((), failure=failure)


@pytest.mark.parametrize(
    ("heard", "left"),
    [
        (parsed("um yes that's right thank you", "yes"), ""),
        (parsed("yes on a good day", "yes"), "on a day"),
        (parsed("okay that's too expensive", "yes"), "okay that's too expensive"),
        (parsed("yeah no", "yes"), ""),
        (parsed("no that's not right", "no"), ""),
        (parsed("yes ...", "yes"), "..."),
        (parsed("anything except (SEAT( aisle )SEAT)", seat="aisle"), "anything except"),
        (parsed("no not (NOT:ORIGIN( boston )NOT:ORIGIN)", "no", denied={"origin": "BOS"}), ""),
        (parsed("can i speak to someone", "agent"), ""),
        (parsed("what's my balance", "balance"), ""),
        (parsed("is it raining", "other"), "is it raining"),
    ],
)
def test_unexplained_words(caller, heard, left):
    caller.reach_confirmation()
    assert " ".join(resolved(caller, heard).unexplained) == left


def test_unexplained_words_of_a_real_parse(monkeypatch):
    found = []

    def noting(*inputs):
        found.append(resolve(*inputs))
        return found[-1]

    monkeypatch.setattr("trunkline.dialog.engine.resolve", noting)
    client = LocalClient(Services())
    session_id = client.take_turn("travel").session_id
    client.take_turn("travel", session_id, "I want to fly from Boston")
    client.take_turn("travel", session_id, "um, maybe St. Louis, please")
    assert (list(found[-1].informs), found[-1].unexplained) == (["destination"], ("maybe",))
