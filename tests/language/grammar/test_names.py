"""Names and e-mail addresses: said, spelled, or both."""

import random
import string

import pytest

CASES = {
    "name": """
        clarke = Clarke; Clarke with an e = Clarke; Clark with an E = Clarke; C L A R K E = Clarke;
        it's Clark, that's C-L-A-R-K-E = Clarke; Smith, S M Y T H = Smyth; Smith S N I T H = Smith;
        my name is john smith = John Smith; John Smith, S M Y T H = John Smyth;
        Jon Smith, J O H N S M Y T H = John Smyth; John, J O N, Smith = Jon Smith;
        J O H N space D O E = John Doe; John F. Kennedy = John F Kennedy; Mr. O'Brien = O'Brien;
        o'brien O B R I E N = O'Brien; O apostrophe N E I L = O'Neil; mcdonald = McDonald;
        MacDonald = MacDonald; José García = José García;
        Ludwig van Beethoven = Ludwig van Beethoven;
        anne smith-jones = Anne Smith-Jones; Tshabalala = Tshabalala; SMITH = Smith;
        Bell, B as in boy, E, double L = Bell; kilo india mike = Kim; Victor V I C T O R = Victor;
        Catherine with a K = Katherine; Philips with two l's = Phillips; Smith with a y = Smyth;
        Steven with a PH = Stephen; John without an h = Jon; Thomson with a p = Thompson;
        Green with an e on the end = Greene; Peterson with an e = Petersen; Allen with an e = Allen;
        Sara with an h = Sarah; Catherine Smith with a K = Katherine Smith; Smith with a q = ...;
        To, T O = To; help = ...; I don't know = ...; what are your hours = ...; yes = ...;
        five = ...; 1234 = ...; delivery address = ...; B = ...""",
    "email": """
        a.b@example.org = a.b@example.org; It's John.Smith42@Gmail.com. = john.smith42@gmail.com;
        my email is j_doe+x@my-site.co.uk = j_doe+x@my-site.co.uk;
        a dot b at example dot org = a.b@example.org;
        john.smith at gmail.com = john.smith@gmail.com;
        john dot smith at gmail dot com = john.smith@gmail.com;
        J smith eighty five at yahoo dot co dot uk = jsmith85@yahoo.co.uk;
        clark C L A R K E at G mail dot com = clarke@gmail.com;
        ann dot clark with an e at outlook dot com = ann.clarke@outlook.com;
        K T underscore nineteen ninety at A O L dot com = kt_1990@aol.com;
        info at north water dot net = info@northwater.net;
        bob at A B C dash inc dot I O = bob@abc-inc.io;
        zork at frobozz dot museum = zork@frobozz.museum; john at gmail = ...;
        john@example = ...;
        john@ = ...; john dot smith = ...""",
}


@pytest.mark.parametrize("language", ["en-US", "en-GB"])
@pytest.mark.parametrize("kind", CASES)
def test_what_is_typed_has_its_value(meaning, kind, language):
    pairs = [case.strip().split(" = ") for case in CASES[kind].split(";")]
    wanted = {text: ... if value == "..." else value for text, value in pairs}
    assert {text: meaning(text, f"builtin:{kind}", language=language) for text in wanted} == wanted


def test_any_letters_can_be_spelled(meaning):
    rng = random.Random(0)
    for _ in range(30):
        letters = "".join(rng.choices(string.ascii_lowercase, k=rng.randint(2, 12)))
        assert meaning(" ".join(letters), "builtin:name").lower() == letters
        assert meaning(f"{' '.join(letters)} at x dot com", "builtin:email") == f"{letters}@x.com"
