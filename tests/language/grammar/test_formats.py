import random
import re

import pytest

from testkit.grammars import PIZZA, abnf, abnf_text, jsgf, xml, xml_text
from trunkline_client import Grammar, InvalidRequestError

ORDER = "can I have 2 small pizzas with olives"
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
}
SAME_GRAMMAR = {
    "g.grxml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    + xml_text('<rule id="main">café<tag>out="é"</tag></rule>'),
    "g.gram": abnf_text('// a comment\n$main = café {out="é"};'),
    "g.jsgf": "#JSGF V1.0 UTF-8;\ngrammar g;\n// a comment\npublic <main> = café {é};",
    "g.csv": "Phrase,Value\ncafé,é\n,\ntea,t",
    "g.tsv": "café\té\n\ntea\tt",
}


@pytest.mark.parametrize("name", SAME_GRAMMAR)
@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_means_the_same_however_it_was_saved(meaning, name, way):
    assert (
        meaning("Café", Grammar.from_content(SAVED_AS[way](SAME_GRAMMAR[name]), name=name)) == "é"
    )


@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0" encoding="windows-1252"?>' + xml_text('<rule id="main">café</rule>'),
        "#ABNF 1.0 ISO-8859-1;\nlanguage en; public $main = café;",
        "#JSGF V1.0 ISO8859-1 en;\ngrammar g; public <main> = café;",
    ],
)
def test_a_declared_encoding_is_followed(meaning, text):
    assert meaning("café", Grammar.from_content(text.encode("latin-1"))) == "café"


def test_an_undeclared_code_page_is_not_guessed(refusal):
    assert refusal(Grammar.from_content("tea\ncafé".encode("latin-1"), name="g.txt")).startswith(
        "g.txt:2: byte 0xe9"
    )


def test_text_matches_whatever_its_case_marks_and_numerals(meaning):
    expected = {"count": 2, "size": "small", "toppings": ["olives"]}
    assert (
        meaning(ORDER, PIZZA)
        == meaning("Can I have two small pizzas, with olives?", PIZZA)
        == expected
    )


def test_the_tree_is_the_logical_parse_of_srgs(local):
    grammar = abnf('$main = to $city {out=1} [$GARBAGE]; $city = "New York";')
    assert (
        local.parse("to new york", grammar).match.tree
        == '$main["to",$city["New York"],{!{out=1}!}]'
    )


@pytest.mark.parametrize(
    ("rules", "accepted", "rejected"),
    [
        ("$main = a<2-3> b<0>;", ["a a", "a a a"], ["a", "a a a a", "a a b"]),
        ("$main = a<1-> | b;", ["a a", "b"], ["a b", "b a"]),
        ("$main = $main and x | x;", ["x", "x and x and x"], ["x and"]),
        ("$main = open $main close | $NULL;", ["open open close close"], ["open close close"]),
        ("$main = a $VOID | b $NULL;", ["b"], ["a"]),
        ("$main = $GARBAGE help $GARBAGE;", ["help", "oh do help me"], ["oh me"]),
    ],
)
def test_expansions(meaning, rules, accepted, rejected):
    assert [
        text for text in accepted + rejected if meaning(text, abnf(rules)) is not ...
    ] == accepted


def test_weights_choose_between_parses(meaning):
    assert meaning("x", abnf("$main = /1/ x {out=1} | /5/ x {out=5} | /2/ x {out=2};")) == 5


def test_jsgf_plus_does_not_leak_into_the_neighbouring_alternative(meaning):
    grammar = jsgf("public <main> = go* | stop+;")
    assert [meaning(text, grammar) for text in ("stop stop", "go stop", "stop go")] == [
        "stop stop",
        ...,
        ...,
    ]


def test_jsgf_imports_weights_and_tags(meaning):
    files = {
        "com/acme/names.gram": b"#JSGF V1.0;\ngrammar com.acme.names;\n"
        b"public <name> = /2/ ann {A} | /1/ bo {B};"
    }
    for rules in (
        "import <com.acme.names.*>; public <main> = call <name> [please];",
        "import <com.acme.names.name>; public <main> = call <names.name>;",
        "public <main> = call <com.acme.names.name>;",
    ):
        assert meaning("call bo", jsgf(rules, files=files)) == "B"


def test_a_dtmf_grammar_takes_keys_and_a_voice_grammar_does_not(meaning):
    keys = abnf('$main = 1 (2 | "*")<1-2> pound {out="ok"};', "mode dtmf; root $main;")
    assert [meaning(text, keys) for text in ("12*#", "1 2 #", "one two pound")] == ["ok", "ok", ...]


def test_a_fragment_cut_from_voicexml_needs_no_namespace(meaning):
    assert (
        meaning("yes", Grammar.from_content('<grammar root="r"><rule id="r">yes</rule></grammar>'))
        == "yes"
    )


def test_several_grammars_compete_by_weight_and_the_result_names_the_winner(local):
    cities, names = (Grammar.from_phrases(["austin", own], name=own) for own in ("dallas", "mary"))
    assert local.parse("mary", [cities, names]).match.grammar == "mary"
    assert local.parse("austin", [cities, names]).match.grammar_index == 0
    assert local.parse("austin", [cities, names.with_options(weight=2)]).match.grammar_index == 1


def test_named_rules_replace_the_root(meaning):
    assert meaning("olives", Grammar.from_file(PIZZA).with_options(rules=["topping"])) == "olives"


def random_expansion(rng, depth):
    """The same expansion in XML, in ABNF, and as a regular expression."""
    kind = rng.choice(["word", "series", "choice", "repeat"]) if depth else "word"
    if kind == "word":
        word = rng.choice("xyz")
        return f" {word} ", word, word
    if kind == "repeat":
        x, a, r = random_expansion(rng, depth - 1)
        low = rng.randint(0, 2)
        high = rng.choice(["", low, low + 2])
        return (
            f'<item repeat="{low}-{high}">{x}</item>',
            f"({a})<{low}-{high}>",
            f"(?:{r}){{{low},{high}}}",
        )
    xs, abnfs, regexes = zip(
        *(random_expansion(rng, depth - 1) for _ in range(rng.randint(2, 3))), strict=True
    )
    if kind == "series":
        return "".join(xs), " ".join(abnfs), "".join(regexes)
    items = "".join(f"<item>{x}</item>" for x in xs)
    return f"<one-of>{items}</one-of>", f"({' | '.join(abnfs)})", f"(?:{'|'.join(regexes)})"


@pytest.mark.parametrize("seed", range(40))
def test_random_grammars_accept_what_a_regular_expression_does(meaning, seed):
    rng = random.Random(seed)
    as_xml, as_abnf, regex = random_expansion(rng, 3)
    for letters in ("".join(rng.choices("xyz", k=rng.randint(1, 5))) for _ in range(25)):
        for grammar in (xml(as_xml), abnf(f"$main = {as_abnf};")):
            assert (meaning(" ".join(letters), grammar) is not ...) == bool(
                re.fullmatch(regex, letters)
            )


@pytest.mark.parametrize("name", SAME_GRAMMAR)
def test_a_mangled_grammar_loads_or_names_a_place(local, name):
    rng, messages = random.Random(0), []
    for _ in range(250):
        text = list(SAME_GRAMMAR[name])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 3)] = rng.choice(["", *'<>(){}[]/"|;$*=&#\0\n.,'])
        try:
            local.parse("café", Grammar.from_content("".join(text).encode(), name=name))
        except InvalidRequestError as error:
            messages.append(str(error))
    assert messages
    assert [m for m in messages if not re.match(rf"{name}:\d+: ", m)] == []
