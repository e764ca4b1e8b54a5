import json
import re

import pytest

from benchmarks import birth_dates, builtin_cases
from testkit.data import DATA
from trunkline.language.grammar.check import check_grammar
from trunkline.language.grammar.store import source_of
from trunkline_client import Grammar, InvalidRequestError
from trunkline_client._grammar import grammar_message

W3C, SAMPLES = DATA / "text/srgs-w3c", DATA / "text/grammars-samples"
CASES = [
    json.loads(line) for file in W3C.glob("cases.jsonl") for line in file.read_text().splitlines()
]
# docs/methods/recognition.md gives the reasons.
EXCEPTIONS = {
    ("test/lang-ruleref.gram", "1"): "REJECT",
    ("test/lang-ruleref.grxml", "1"): "REJECT",
    ("test/repeat-abnf-symbols.gram", "3"): '$main["but",$goodrule["multiple"]]',
}
INVALID_SAMPLES = {
    *(
        f"{name}.srgs"
        for name in (
            "ExternalChild",
            "ExternalParent",
            "ExternalParentDefault",
            "Literal2",
            "MediumGrammar",
            "defaultAssignment4",
        )
    ),
    "result.xml",
    "grammar.mixed",
}


@pytest.mark.parametrize(
    "case", CASES or [None], ids=lambda case: case and f"{case['file']}-{case['n']}"
)
def test_w3c_case(local, case):
    rules = ["main", "parallel"] if "'parallel' must be activated" in (case["info"] or "") else None
    try:
        result = local.parse(
            case["input"], Grammar.from_file(W3C / case["file"]).with_options(rules=rules)
        )
        tree = result.match.tree if result.match else "REJECT"
    except InvalidRequestError:
        tree = "REJECT"
    assert tree == EXCEPTIONS.get((case["file"], case["n"]), case["expected"])


@pytest.mark.parametrize(
    "path",
    sorted(p for p in SAMPLES.rglob("*.*") if p.is_file() and p.suffix != ".txt"),
    ids=lambda p: p.name,
)
def test_other_projects_grammars_load_or_get_a_located_error(local, path):
    findings = check_grammar(source_of(grammar_message(path)), samples=5)
    assert bool(findings.errors) == (path.name in INVALID_SAMPLES)
    assert all(re.match(r".+:\d+: ", error) for error in findings.errors)
    assert all(local.parse(sample, path).match for sample in findings.samples)


def test_builtins_on_spoken_forms(local):
    rights = [
        builtin_cases.outcome(local, case) == "Right" for case in builtin_cases.spoken_cases()
    ]
    assert len(rights) > 400
    assert sum(rights) >= 0.95 * len(rights)


def test_british_birth_dates_from_n_best_lists(local):
    rows = birth_dates.halves()[0][:150]
    found = birth_dates.outcomes(rows, birth_dates.reader(local, "en-GB", 100))
    assert found.count("right") >= 0.75 * len(rows)
