import pytest

from testkit.sounds import wav
from trunkline.application.catalog import Catalog
from trunkline.compound.storage import model_files
from trunkline.runtime.files.bundle import write_files
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline.training.compound.corpus import read_marked
from trunkline.training.compound.recipe import train_compound_model
from trunkline_client import Application, Grammar, InvalidRequestError

SHOP = Application("shop")
FILES = {
    "shop/app.yaml": "version: 1\nslots: {item: items.tsv}\ncompound_model: Compounds/\n",
    "shop/items.tsv": "moonbasket\tBASKET\nmoon\tMOON\nbasket\tPLAIN\ntable\tTABLE\n",
    "shop/examples/buy.txt": "## buy\ni want a {item}\ni need the {item}\n"
    "## other\nmoon basket\nmoon basket is what they call it\n",
    "clerk/app.yaml": "version: 1\nslots: {paper: papers.tsv}\ncompound_model: et\n",
    "clerk/papers.tsv": "tööleping\tCONTRACT\n",
    "lost/app.yaml": "version: 1\nslots: {answer: 'builtin:boolean'}\ncompound_model: gone\n",
    "marked.txt": "i want a moon <CC> basket\ni need the moon <CC> basket\ni want a table\n" * 3,
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compound")
    write_files(folder, {name: text.encode() for name, text in FILES.items()})
    model = train_compound_model(read_marked(folder / "marked.txt"), "marked.txt")
    write_files(folder / "shop/compounds", model_files(model))
    train_application(folder / "shop")
    return LocalClient(Services(catalog=Catalog([folder / n for n in ("shop", "clerk", "lost")])))


def test_typed_text_and_another_recognizers_list_are_joined_before_parsing(client):
    hypotheses = [("i want a moon basket", -1.0), ("i want a table", -9.0)]
    for result in client.parse(hypotheses[0][0], SHOP), client.rerank(hypotheses, SHOP):
        assert result.text == "i want a moonbasket"
        assert result.interpretation == {"intent": "buy", "item": "BASKET"}
    assert client.join_compounds(["a moon basket"], SHOP)[0].text == "a moonbasket"


def test_an_untrained_application_may_name_a_shipped_model(client):
    assert client.parse("töö leping", Application("clerk")).interpretation == "CONTRACT"
    with pytest.raises(InvalidRequestError, match='lost: There is no compound model named "gone"'):
        client.parse("yes", Application("lost"))


def test_free_speech_is_joined_with_its_times(client):
    result = client.recognize(wav(0.3, "i want a moon basket", 0.3), SHOP, threshold=0, n_best=5)
    assert result.interpretation == {"intent": "buy", "item": "BASKET"}
    assert not any("moon basket" in other.text for other in result.alternatives)
    *_, article, item = result.words
    assert item.text == "moonbasket"
    assert article.end <= item.start < item.end - 0.4


def test_a_grammars_path_is_joined_only_if_the_grammar_has_the_joined_word(client):
    audio = wav(0.3, "moon basket delivery tomorrow", 0.3)
    apart, whole = "moon basket delivery tomorrow", "moonbasket delivery tomorrow"
    for phrases, wanted in [([apart], apart), ([apart, whole], whole)]:
        result = client.recognize(audio, [Grammar.from_phrases(phrases), SHOP], n_best=3)
        assert {h.text for h in result.alternatives if h.grammar_index == 0} == {wanted}
