"""`builtin:address` as a plain grammar."""

import random

import pytest

from trunkline.language.grammar.builtin.address import PARTS
from trunkline.language.lexicon import numerals
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Grammar

ADDRESS = "builtin:address"
AMERICAN = {
    "apartment three, fourteen oak street": "3|14|Oak Street",
    "apartment three fourteen oak street": "3|14|Oak Street",
    "apartment three twelve, fourteen oak street": "312|14|Oak Street",
    "apartment three, twelve fourteen oak street": "3|1214|Oak Street",
    "Apt. 20, 5 Zyxel Ct, Hartford, CT 06103-1234": "20|5|Zyxel Court|Hartford|CT|06103-1234",
    "120 5th Ave #4b New York NY": "4B|120|5th Avenue|New York|NY",
    "one twenty, fifth avenue": "|120|5th Avenue",
    "one twenty fifth street in Boston": "|1|25th Street|Boston",
    "I live at 1600 Pennsylvania Ave NW, Washington, DC": (
        "|1600|Pennsylvania Avenue Northwest|Washington|DC"
    ),
    "12 N Main St, St. Louis, Missouri": "|12|North Main Street|Saint Louis|MO",
    "9 o'farrell street, Qwertyville, OR": "|9|O'Farrell Street|Qwertyville|OR",
    "800 Martin Luther King Jr Blvd": "|800|Martin Luther King Junior Boulevard",
    "4 Calle Ñandú": "|4|Calle Ñandú",
    "two hundred broadway suite nine": "9|200|Broadway",
    "5120 Highway 9 North": "|5120|Highway 9 North",
    "P.O. Box 12, Austin TX 78701": "||PO Box 12|Austin|TX|78701",
    "ten abers A B E R S avenue": "|10|Abers Avenue",
    "ten clark street, spelled C L A R K E": "|10|Clarke Street",
    "apartment four, not three": "4",
    "nine oh two one oh": "|||||90210",
    "90210": "|||||90210",
    "10 Downing Street, London SW1A 2AA": "|10|Downing Street|London||SW1A 2AA",
}
BRITISH = {
    "Flat 2, 221b Baker Street, London, nw1 6xe": "2|221B|Baker Street|London||NW1 6XE",
    "7 King's Close, Stoke on Trent": "|7|King's Close|Stoke on Trent",
    "3 The Green, Little Snoring NR210AA": "|3|The Green|Little Snoring||NR21 0AA",
    "my postcode is L S twelve four A B": "|||||LS12 4AB",
    "M for mother one one double A": "|||||M1 1AA",
    "M K one oh, five Z H": "|||||MK10 5ZH",
    "MK 1 o 5 z h": "|||||MK10 5ZH",
    "b37 a b": "|||||B3 7AB",
    "and 4 for you are": "|||||N4 4UR",
}


def parts(line):
    return {name: text for name, text in zip(PARTS, line.split("|"), strict=False) if text}


@pytest.fixture(scope="module")
def client():
    return LocalClient(Services())


@pytest.mark.parametrize("text", [*AMERICAN, *BRITISH])
def test_text(client, text):
    result = client.parse(text, ADDRESS, language="en-GB" if text in BRITISH else "en-US")
    assert result.interpretation == parts((AMERICAN | BRITISH)[text])


@pytest.mark.parametrize(
    "text",
    ["one moment", "two big dogs", "wrong street", "that way", "agent", "I don't know", "yes", "#"],
)
def test_other_words_are_no_address(client, text):
    assert client.parse(text, ADDRESS).match is None


def test_any_number_in_any_street(client):
    rng = random.Random(0)
    for _ in range(20):
        number = str(rng.randrange(1, 10 ** rng.randint(1, 4)))
        street = "".join(rng.choices("bcdklz", k=3)).capitalize() + "ow Lane"
        for said in (number, " ".join(numerals.readings(number)[0])):
            found = client.parse(f"unit 7, {said} {street.lower()}", ADDRESS).interpretation
            assert found == parts(f"7|{number}|{street}")


def test_valid_values_are_streets_numbered_streets_and_codes(client):
    grammar = Grammar.builtin(ADDRESS).with_options(
        valid_values=["N. Oak St", "9 Elm Rd, Ely", "02139"]
    )
    for text in ("3 north oak street", "9 elm road", "5 Ash Lane 02139"):
        assert client.parse(text, grammar).match
    for text in ("3 oak street", "8 elm road"):
        assert client.parse(text, grammar).match is None
