import pytest

from testkit.grammars import abnf, jsgf

DIGIT = "$d = one {out=1} | two {out=2};"


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("$main = hello there;", "hello there", "hello there"),
        (f"$main = press $d $d; {DIGIT}", "press one two", 2),
        (
            f"$main = $d {{out.a=rules.d}} $d {{out.b=rules.latest()}}; {DIGIT}",
            "one two",
            {"a": 1, "b": 2},
        ),
        (f"$main = {{var sum=0}} ($d {{sum+=rules.d}})<1-> {{out=sum}}; {DIGIT}", "two one two", 5),
        (
            f"$main = a $d {{out=[meta.d.text, meta.latest().text, meta.current().text]}}; {DIGIT}",
            "a two",
            ["two", "two", "a two"],
        ),
        ("{!{ var k=3; function f(x) { return k*x } }!}; $main = x {out=f(2)};", "x", 6),
        ("$main = {var v=1} $b {out=rules.b}; $b = x {out=typeof v};", "x", "undefined"),
        (f"$main = [$d] x {{out=rules.d===undefined}}; {DIGIT}", "x", True),
        ("$main = x {out=1 // a comment} {out+=1};", "x", 2),
        ("$main = x {var unused=1};", "x", {}),
        ("$main = x {out=null};", "x", None),
        ("$main = x {out=0.5};", "x", 0.5),
        ("$main = x {YES};", "x", "YES"),
    ],
)
def test_sisr(meaning, rules, text, expected):
    assert meaning(text, abnf(rules)) == expected


def test_literal_tags_are_never_run(meaning):
    grammar = abnf('$main = x {out = "1"};', "tag-format <semantics/1.0-literals>; root $main;")
    assert meaning("x", grammar) == 'out = "1"'


@pytest.mark.parametrize(
    "header", ["", "tag-format <swi-semantics/1.0>;", "tag-format <semantics/1.0>;"]
)
def test_plain_variables_become_slots_as_in_nuance(meaning, header):
    rules = "$main = $city {to=city.code; SWI_meaning='trip'}; $city = boston {code='BOS'};"
    assert meaning("boston", abnf(rules, header + "root $main;")) == {
        "to": "BOS",
        "SWI_meaning": "trip",
    }


def test_the_dollar_names_of_the_sisr_drafts(meaning):
    assert meaning("x", abnf("$main = $b {$.got=$b; $.last=$$}; $b = x {$=7};", "root $main;")) == {
        "got": 7,
        "last": 7,
    }


def test_jsgf_gives_the_last_tag_or_else_the_words(meaning):
    grammar = jsgf(
        "public <main> = <verb> <thing> <polite>; <verb> = get; "
        "<thing> = news {NEWS} | help; <polite> = [now];"
    )
    assert [meaning("get news now", grammar), meaning("get help now", grammar)] == [
        "NEWS",
        "get help now",
    ]


def test_a_failing_tag_names_its_line(refusal):
    message = refusal(abnf("$main = yes\n{out=rules.nothing.at.all};"))
    assert message.startswith("g.gram:4: the tag failed: TypeError")


def test_scripts_can_reach_nothing_outside(meaning):
    names = [
        "require",
        "std",
        "os",
        "process",
        "fetch",
        "XMLHttpRequest",
        "print",
        "load",
        "scriptArgs",
    ]
    grammar = abnf(f"$main = x {{out={names}.filter(name => name in globalThis)}};")
    assert meaning("x", grammar) == []


def test_nothing_is_kept_from_one_request_to_the_next(meaning):
    grammar = abnf("$main = x {globalThis.n=(globalThis.n||0)+1; out=globalThis.n};")
    assert [meaning("x", grammar), meaning("x", grammar)] == [1, 1]
