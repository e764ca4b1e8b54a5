import pytest

from testkit.grammars import EXAMPLES, abnf
from testkit.sounds import wav
from trunkline.language.grammar import compiler, store
from trunkline.lm import graphs
from trunkline_client import Grammar, Phrase


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("l.csv", '"Smith, Jo",007,2\nAl,1,1'),
        ("l.csv", "Smith, Jo;007;1,5\nAl;1;1"),
        ("l.csv", "sep=;\nSmith, Jo;007\nAl;1"),
        ("l.csv", 'Payees\n\nWEIGHT,Value,Phrase,Note\n2,007,"Smith, Jo",new\n,,,\n'),
        ("l.tsv", "# a comment\n Smith, Jo \t 007 \t2\t\t"),
        ("l.txt", "Smith Jo,007\nAl,1"),
        ("l.csv", "Name,ID\nSmith Jo,007"),
        ("l.tsv", 'Al\t1\n"Smith,\nJo"\t007'),
        ("l.txt", 'Al\n"Smith, Jo"\t007'),
    ],
)
def test_lists_as_spreadsheets_save_them(meaning, name, text):
    assert meaning("smith jo", Grammar.from_content(text, name=name)) == "007"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("a,1,1\nb,2,often", 'l.csv:2: the weight "often"'),
        ("a,1,1\nb,2,-1", 'l.csv:2: the weight "-1"'),
        ("a;1;1\nb;2;1,500", 'l.csv:2: the weight "1,500" could be read two ways'),
        ("a;1;1,5\nb;2;1.200", 'l.csv:2: the weight "1.200" could be read two ways'),
        ("value,weight\n1,1", 'l.csv:1: the header has no "phrase"'),
        ("\n", "l.csv:1: is empty"),
        ("a,1\n,2", "l.csv:2: the phrase"),
        ("a,1\nb,2,3,4", "l.csv:2: there are 4 cells"),
        ('a,1\n"b,2\nc,3', "l.csv:2: "),
    ],
)
def test_a_bad_row_is_named(refusal, text, start):
    assert refusal(Grammar.from_content(text, name="l.csv")).startswith(start)


def test_a_phrase_with_no_value_means_itself(meaning):
    assert (
        meaning("new york", Grammar.from_phrases(["New York", Phrase("newark", "EWR")]))
        == "New York"
    )


def test_a_list_fills_a_slot_and_swapping_it_compiles_nothing_else(local, monkeypatch):
    payment = Grammar.from_file(EXAMPLES / "payment.gram")
    audio = wav("send ten dollars to my landlord")
    first = local.recognize(audio, payment.with_options(slots={"payees": EXAMPLES / "payees.csv"}))
    assert first.interpretation == {"amount": "USD10.00", "payee": "P-2210"}

    compiled, expanded, expand = [], [], graphs.expand_grammar
    monkeypatch.setattr(
        store, "compile_grammar", lambda s: compiled.append(s.name) or compiler.compile_grammar(s)
    )
    monkeypatch.setattr(
        graphs, "expand_grammar", lambda g, p: expanded.append(g.name) or expand(g, p)
    )
    others = Grammar.from_phrases({"my landlord": "L", "my sister": "S"})
    second = local.recognize(audio, payment.with_options(slots={"payees": others}))
    assert second.interpretation["payee"] == "L"
    assert compiled == expanded == ["payees"]


def test_an_empty_list_never_matches_and_a_missing_one_is_an_error(meaning, refusal):
    grammar = abnf("$main = help | call $<slot:names>;")
    empty = grammar.with_options(slots={"names": Grammar.from_phrases([])})
    assert [meaning("help", empty), meaning("call", empty)] == ["help", ...]
    assert refusal(grammar).startswith('g.gram:3: nothing fills "slot:names"')
