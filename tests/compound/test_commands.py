import pytest

from testkit.processes import trunkline
from tests.cli.test_commands import run
from trunkline.runtime.errors import InputError
from trunkline.training.compound.corpus import read_marked, split_by_lemma

CONLLU = """\
# text = Rahvamuusikat ei kuule.
1\tRahvamuusikat\trahva_muusika\tNOUN\t_\t_\t3\tobj\t_\t_
2-3\teikuule\t_\t_\t_\t_\t_\t_\t_\t_
2\tei\tei\tAUX\t_\t_\t3\taux\t_\t_
3\tkuule\tkuulma\tVERB\t_\t_\t0\troot\t_\t_
4\t.\t.\tPUNCT\t_\t_\t3\tpunct\t_\t_

1\ttöölepingud\ttöö_leping\tNOUN\t_\t_\t0\troot\t_\t_
"""


@pytest.mark.parametrize(
    ("lemma", "parts"),
    [
        ("rahva_muusika_ansambel", "Rahva muusika ansamblile"),
        ("kieli#opiskelija", "kielen opiskelijan"),
        ("ihminen#oikeus", "ihmis oikeuksien"),
        ("sala_päras=us", "sala pärasuse"),
        ("une_tõbi", "une tõve"),
        ("EU#maa", "EU-maissa"),
        ("_", "sõna"),
        ("hoopis_muu", "sõnadega"),
    ],
)
def test_a_lemmas_boundaries_are_found_in_the_word(lemma, parts):
    assert split_by_lemma(parts.replace(" ", ""), lemma) == parts.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [("a b\nc <CC>\n", "c.txt:2: <CC> must have"), (CONLLU + "2 a b\n", "c.txt:9: a CoNLL-U line")],
)
def test_a_faulty_corpus_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "c.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        list(read_marked(tmp_path / "c.txt"))


def test_a_model_trained_on_conllu_joins_lines(tmp_path):
    (tmp_path / "c.conllu").write_bytes(CONLLU.replace("\n", "\r\n").encode("utf-16"))
    status, [record], _ = run("compound", "train", tmp_path / "c.conllu", "--out", tmp_path / "m")
    assert (status, record["compounds"]) == (0, 2)
    lines = "Rahva muusikat ei kuule.\n\ntöö lepingud".encode()
    done = trunkline(
        "compound", "join", "--model", tmp_path / "m", input=lines, capture_output=True
    )
    assert done.stdout.decode() == "Rahvamuusikat ei kuule.\n\ntöölepingud\n"


def test_a_server_joins_alike(server):
    arguments, lines = ("compound", "join", "--model", "et"), "uus töö leping\n\n".encode()
    for more in (), ("--server", server.address):
        status, records, _ = run(*arguments, *more, input=lines)
        assert (status, [record["text"] for record in records]) == (0, ["uus tööleping", ""])


def test_recognizer_output_is_scored_by_alignment(tmp_path):
    (tmp_path / "said").write_text("uus töö <CC> leping\nsee on töö <CC> leping\nja ka\n")
    (tmp_path / "heard").write_text("uus töö leping\nsee on töö ja\n\n")
    files = (tmp_path / "said", "--recognized", tmp_path / "heard")
    _, records, _ = run("compound", "evaluate", *files, "--model", "et")
    assert [record.pop("method") for record in records] == ["classifier", "hidden-event", "spies"]
    assert records[0] == {
        "inserted": 1,
        "expected": 2,
        "precision": 1,
        "recall": 0.5,
        "f_measure": 2 / 3,
        "word_error_rate": 4 / 7,
        "oracle_word_error_rate": 3 / 7,
    }


def test_split_writes_particles_and_counts_words_outside_the_vocabulary(tmp_path):
    corpus, test, out = (tmp_path / name for name in ("corpus", "test", "out"))
    corpus.write_text("Tööleping on\nmaa <CC> maks\n")
    test.write_text("töö <CC> maks on uus\n")
    _, records, _ = run("compound", "split", corpus, "--test", test, "--out", out, "--model", "et")
    assert out.read_text() == "Töö leping on\nmaa maks\n"
    rates = pytest.approx({"words": 2 / 3, "particles": 1 / 4})
    assert records == [{"vocabulary": 5, "oov_rates": rates}]
