import pytest

from testkit.grammars import PAST_A_LIMIT, abnf, abnf_text, doctype, jsgf, xml, xml_text
from trunkline_client import Grammar


def test_every_error_is_reported_with_its_line_and_a_remedy(refusal):
    body = '\n<ruleref uri="#drnk"/>\n<item repeat="3-1">x</item>\n'
    body += '<item repaet="2">y</item>\n<tag>out = ;</tag>'
    lines = refusal(
        xml(body, '<rule id="drink">tea</rule>\n<rule id="idle"><ruleref uri="#gone"/></rule>')
    ).split("\n")
    assert [line.split(" ")[0] for line in lines] == [f"g.grxml:{n}:" for n in (3, 4, 5, 6, 7)]
    assert 'Did you mean "#drink"?' in lines[0]
    assert 'Did you mean "repeat"?' in lines[2]


@pytest.mark.parametrize(
    "grammar",
    [
        abnf("$main = (a;\n$b = c | ;\n$d = $e;"),
        jsgf("public <main> = (a;\n<b> = c | ;\n<d> = <e>;"),
    ],
)
def test_reading_goes_on_after_a_syntax_error(refusal, grammar):
    assert [line.split(":")[1] for line in refusal(grammar).split("\n")] == ["3", "4", "5"]


def test_internal_entities_work(meaning):
    assert meaning("acme bank", doctype('<!ENTITY bank "acme bank">', "&bank;")) == "acme bank"


def test_an_external_entity_is_never_read(refusal, tmp_path):
    (tmp_path / "secret").write_text("swordfish")
    message = refusal(doctype(f'<!ENTITY x SYSTEM "file://{tmp_path}/secret">', "&x;"), "swordfish")
    assert "never read" in message
    assert "swordfish" not in message


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_grammar_past_a_limit_is_refused(refusal, case):
    assert "limit" in refusal(PAST_A_LIMIT[case]())


def test_files_in_the_folder_are_found_and_a_cycle_between_them_is_recursion(meaning, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "a.grxml").write_text(
        xml_text(
            '<rule id="main">tick <item repeat="0-1"><ruleref uri="Parts/B.gram"/></item></rule>'
        )
    )
    (tmp_path / "parts/b.gram").write_text(abnf_text("$main = tock [$<../a.grxml>];"), "utf-16")
    assert meaning("tick tock tick tock", tmp_path / "a.grxml") == "tock"
    assert meaning("tick tick", tmp_path / "a.grxml") is ...


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("../outside.gram", "outside the grammar's folder"),
        ("%2e%2e/outside.gram", "outside the grammar's folder"),
        ("..\\outside.gram", "outside the grammar's folder"),
        ("{tmp}/outside.gram", "outside the grammar's folder"),
        ("file://{tmp}/outside.gram", "never fetched"),
        ("http://127.0.0.1/outside.gram", "never fetched"),
        ("link.gram", "not in the grammar's folder"),
    ],
)
def test_a_reference_out_of_the_folder_is_refused(refusal, tmp_path, uri, cause):
    (tmp_path / "outside.gram").write_text(abnf_text("$main = yes;"))
    (tmp_path / "app").mkdir()
    (tmp_path / "app/link.gram").symlink_to(tmp_path / "outside.gram")
    (tmp_path / "app/g.gram").write_text(abnf_text(f"$main = $<{uri.format(tmp=tmp_path)}>;"))
    assert cause in refusal(tmp_path / "app/g.gram")


def test_the_server_opens_no_file_beside_a_grammars_name(refusal, tmp_path):
    (tmp_path / "other.gram").write_text(abnf_text("$main = yes;"))
    grammar = Grammar.from_content(abnf_text("$main = $<other.gram>;"), name=f"{tmp_path}/g.gram")
    assert "was not sent with it" in refusal(grammar)
