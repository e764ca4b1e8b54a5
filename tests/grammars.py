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
