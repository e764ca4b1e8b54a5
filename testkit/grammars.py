"""Short ways to write grammars in tests."""

from pathlib import Path

from trunkline_client import Grammar

EXAMPLES = Path(__file__).parent.parent / "examples/grammars"
PIZZA = EXAMPLES / "pizza.grxml"


def xml_text(rules, attributes='tag-format="semantics/1.0" root="main"'):
    """The rules start on line 2."""
    return (
        '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en-US" '
        f"{attributes}>\n{rules}\n</grammar>"
    )


def abnf_text(rules, header="tag-format <semantics/1.0>; root $main;"):
    """The rules start on line 3."""
    return f"#ABNF 1.0;\nlanguage en; {header}\n{rules}"


def xml(body, rules="", **options):
    text = xml_text(f'<rule id="main">{body}</rule>{rules}')
    return Grammar.from_content(text, name="g.grxml", **options)


def abnf(rules, header="tag-format <semantics/1.0>; root $main;", **options):
    return Grammar.from_content(abnf_text(rules, header), name="g.gram", **options)


def jsgf(rules, **options):
    return Grammar.from_content(f"#JSGF V1.0;\ngrammar g;\n{rules}", name="g.jsgf", **options)


YES_NO = abnf("$main = yes {out=true} | no {out=false};")


def doctype(declarations, body):
    return Grammar.from_content(
        f"<!DOCTYPE grammar [{declarations}]>" + xml_text(f'<rule id="main">{body}</rule>')
    )


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
PAST_A_LIMIT = {
    "repeat": lambda: xml('<item repeat="1000000">x</item>'),
    "xml nesting": lambda: xml("<item>" * 5000 + "x" + "</item>" * 5000),
    "abnf nesting": lambda: abnf("$main = " + "(" * 5000 + "x" + ")" * 5000 + ";"),
    "stacked operators": lambda: jsgf("public <main> = x" + "*" * 5000 + ";"),
    "entities": lambda: doctype(LAUGHS, "&e10;"),
    "bytes": lambda: xml(" " * 17 * 2**20),
    "words": lambda: abnf("$main = " + "x " * 2_000_000 + ";"),
    "phrases": lambda: Grammar.from_content("x\n" * 300_000, name="big.txt"),
    "one word": lambda: xml("x" * 500),
    "many repeats": lambda: abnf("$main = " + "x<0-1000> " * 2000 + ";"),
    "empty repeats": lambda: abnf("$main = (((x | {out=1})<1000>)<1000>)<1000> yes;"),
    "looping script": lambda: abnf("$main = yes {while (true);};"),
    "looping global script": lambda: abnf("{for (;;);}; $main = yes {out=1};"),
    "caught interrupt": lambda: abnf(
        "$main = yes {!{ for (;;) try { for (;;); } catch (e) {} }!};"
    ),
    "backtracking": lambda: abnf('$main = yes {out=/^(a+)+$/.test("a".repeat(50)+"b")};'),
    "hungry script": lambda: abnf(
        '$main = yes {var a=[]; for (;;) a.push("x".repeat(1e6)+a.length)};'
    ),
    "huge value": lambda: abnf('$main = yes {out="x".repeat(1e6)};'),
    "deep value": lambda: abnf("$main = yes {for (var i=0;i<200;i++) out=[out]};"),
}
