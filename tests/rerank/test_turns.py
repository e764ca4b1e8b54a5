"""Wording that no example has: several values, two requests, negation, and plain English."""

import random
import re
import shutil
from pathlib import Path

import pytest

from trunkline import samples
from trunkline.application.catalog import Catalog
from trunkline.application.meaning.hypothesis import MAX_SEARCHED_WORDS
from trunkline.application.meaning.interpretation import options
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Application

TODAY = "2027-05-03"


@pytest.fixture(scope="module")
def vet_client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("turns") / "vet"
    train_application(shutil.copytree(Path(__file__).with_name("vet"), folder))
    shipped = [Path(samples.__file__).with_name(name) for name in ("travel", "bank")]
    return LocalClient(Services(catalog=Catalog([folder, *shipped])))


def read_turns():
    for line in Path(__file__).with_name("turns.txt").read_text().splitlines():
        if line.startswith("["):
            application, state = line.strip("[]").split()
        elif line and not line.startswith("#"):
            text, _, meaning = line.partition(" =")
            yield application, state, text, meaning


def written(value):
    if isinstance(value, dict):
        return "|".join(map(written, value["one_of"])) if "one_of" in value else "?"
    return str(value).removesuffix(".0").replace(" ", "_")


def parts(request):
    more = request.get("and:values", {})
    return {
        f"{slot}={'+'.join(map(written, [value, *more.get(slot, ())]))}"
        for slot, value in request.items()
        if slot not in ("intent", "not", "and:values", "and:requests")
    } | {f"-{slot}={written(value)}" for slot, value in request.get("not", {}).items()}


def check(client, application, state, text, meaning):
    result = client.parse(text, Application(application, state), today=TODAY)
    first = result.interpretation or {"intent": "other"}
    requests, expected = [first, *first.get("and:requests", ())], meaning.split("&")
    assert len(requests) == len(expected), first
    for request, wanted in zip(requests, map(str.split, expected), strict=True):
        if wanted and wanted[0].startswith("intent="):
            assert request["intent"] in wanted.pop(0).removeprefix("intent=").split("/"), first
        assert parts(request) == set(wanted), first


@pytest.mark.parametrize(("application", "state", "text", "meaning"), list(read_turns()))
def test_a_turn_has_its_meaning(vet_client, application, state, text, meaning):
    check(vet_client, application, state, text, meaning)


def test_a_mended_value_is_labelled_in_the_tree_and_has_a_confidence(vet_client):
    text = "uh refill the insulin and um are you open on Friday"
    match = vet_client.parse(text, Application("vet"), today=TODAY).match
    assert match.tree == (
        "uh refill the (MEDICINE( insulin )MEDICINE) and um are you open on (DATE( friday )DATE)"
    )
    assert match.confidence <= match.slot_confidences["medicine"] <= 1


def test_a_counted_party_is_to_be_confirmed(vet_client):
    result = vet_client.parse("me my wife and our two kids", Application("vet", "visitors"))
    assert (result.interpretation["visitors"], result.needs_confirmation) == (4, True)


@pytest.mark.parametrize("frame", ["not", "anything but", "except", "other than", "I don't want"])
@pytest.mark.parametrize(
    ("slot", "text"), [("medicine", "Apoquel"), ("branch", "Mill Street"), ("date", "Friday")]
)
def test_an_excluded_value_is_never_given(vet_client, frame, slot, text):
    for state in ("start", "confirm", slot):
        result = vet_client.parse(f"{frame} {text}", Application("vet", state), threshold=0)
        found = result.alternatives[0].interpretation
        assert found.keys() <= {"intent", "not"}, found
        assert state != slot or slot in found["not"]


def test_any_jumble_of_words_gives_a_sound_result(vet_client):
    rng, turns = random.Random(0), list(read_turns())
    for number in range(400):
        application, state, *_ = rng.choice(turns)
        pieces = [rng.choice(turns)[2].split() for _ in range(rng.randint(1, 5))]
        words = [w for piece in pieces for w in piece[rng.randrange(len(piece)) :][:6]]
        if number == 0:
            words = (words * MAX_SEARCHED_WORDS)[: 2 * MAX_SEARCHED_WORDS]
        result = vet_client.parse(" ".join(words), Application(application, state), threshold=0)
        [found] = result.alternatives
        assert all(0 <= p <= 1 for p in (found.confidence, *found.slot_confidences.values()))
        assert re.fullmatch(r"(?:[^()]|\((\S+)\( [^()]+ \)\1\))*", found.tree), found.tree
        for request in (found.interpretation, *found.interpretation.get("and:requests", ())):
            for slot, denied in request.get("not", {}).items():
                given = [request.get(slot), *request.get("and:values", {}).get(slot, ())]
                assert not any(v in options(denied) for each in given for v in options(each))


@pytest.mark.parametrize(
    "text", ["my PIN is one two three four five", "I don't want a balance my PIN is 4821"]
)
def test_a_secret_keeps_its_slot_for_redaction(vet_client, text):
    [found] = vet_client.parse(text, Application("bank", "start"), threshold=0).alternatives
    assert {"pin", "new_pin", "customer_number"} & found.interpretation.keys(), found
