import json
import random
import shutil

import numpy as np
import pytest
import safetensors.numpy
from click.testing import CliRunner

from tests.buses import write_application
from trunkline.application.catalog import Catalog
from trunkline.cli.app.check import check_application
from trunkline.cli.main import trunkline
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.intents.vectors import FILES
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle, read_bundle
from trunkline.runtime.model_store import store
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.parser.recipe import train_shallow_parser
from trunkline.training.parser.validation import cross_validate
from trunkline_client import Application

EXAMPLES = {
    "renew": "renew my books|I want to renew a loan|extend my due date|can I keep my book longer"
    "|renewal please|renew everything on my card|I need more time with this book|extend my loan",
    "fine": "pay my fine|how much do I owe|I have late fees|pay overdue charges|what are my fines"
    "|I want to pay a fee|do I owe anything|settle my late charges",
    "hours": "when are you open|what time do you close|opening hours|are you open on weekends"
    "|what are your hours|how late are you open|when do you open|library hours",
    "card": "I lost my library card|replace my card|I need a new card|my card was stolen",
    "next": "next|next step|go on|I'm done|I'm ready|continue|carry on|keep going",
}


@pytest.fixture(scope="module")
def encoder():
    return default_encoder(may_pull=True) or pytest.skip("needs the model hub")


def write_library(folder):
    (folder / "examples").mkdir(parents=True)
    (folder / "app.yaml").write_text("version: 1\n")
    sections = (f"## {intent}|{lines}|" for intent, lines in EXAMPLES.items())
    (folder / "examples/all.txt").write_text("".join(sections).replace("|", "\n"))
    return folder


@pytest.fixture(scope="module")
def trained(tmp_path_factory, encoder):
    """The folder, and what `app train` printed."""
    folder = write_library(tmp_path_factory.mktemp("intents") / "library")
    done = CliRunner().invoke(trunkline, ["app", "train", str(folder)], catch_exceptions=False)
    assert done.exit_code == 0
    return folder, done.stdout


@pytest.fixture(scope="module")
def intent(trained):
    client = LocalClient(Services(catalog=Catalog([trained[0]])))

    def of(text, state="start"):
        result = client.parse(text, Application("library", state))
        return result.interpretation["intent"] if result.match else None

    return of


@pytest.fixture
def files(trained):
    return dict(read_bundle(trained[0] / "model").files)


@pytest.fixture
def no_encoder(tmp_path, monkeypatch):
    monkeypatch.setenv(store.FOLDER_VARIABLE, str(tmp_path / "empty"))
    monkeypatch.setattr(store, "_warned", set())


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("um I haven't finished the novel so could I hang on to it another week", "renew"),
        ("hi I brought a book back late and I was wondering what the penalty is", "fine"),
        ("will you still be there at seven tonight or are you closed by then", "hours"),
        ("I can't find my membership card anywhere", "card"),
        ("is there somebody there I could have a word with", "agent"),
        ("my dishwasher is making a grinding noise", None),
        ("how many moons does Jupiter have", None),
    ],
)
def test_requests_are_understood_in_words_that_no_example_has(intent, text, wanted):
    assert intent(text) == wanted


@pytest.mark.parametrize("opener", ["yeah", "hello yes", "yes hi um", "okay so", "yep"])
def test_a_request_that_opens_with_yes_is_the_request(intent, opener):
    for state in ("start", "confirm"):
        assert intent(f"{opener} I need to pay what I owe", state) == "fine"
        assert intent(f"{opener} renewal", state) == "renew"
        assert intent(f"{opener} I want to order a birthday cake", state) is None


@pytest.mark.parametrize(
    ("texts", "wanted"),
    [
        ("yes thank you|yeah thanks a lot|yes I do|uh huh|yeah that is it|yes madam", "yes"),
        ("uh uh|no ma'am|yeah that's wrong|certainly not", "no"),
        ("I'm finished|finished|all done|I am finished", "next"),
        ("goodbye|okay bye then|that's all thanks", "goodbye"),
        ("previous step|go back", "back"),
    ],
)
def test_commands_keep_all_but_the_sense_that_the_application_claims(intent, texts, wanted):
    found = {text: intent(text, "confirm") for text in texts.split("|")}
    assert found == dict.fromkeys(found, wanted)


@pytest.mark.parametrize(
    "text",
    ["any day", "same day", "no I'm driving back", "my back is sore", "the game starts at noon"],
)
def test_a_word_of_a_command_is_not_the_command(intent, text):
    assert intent(text) not in ("goodbye", "back", "restart")


def test_training_reports_accuracy_and_the_intents_that_need_examples(trained):
    _, accuracy, *rest = trained[1].splitlines()
    assert accuracy.startswith("Cross-validated accuracy: ")
    assert accuracy.endswith(" of 36 examples)")
    weak = rest[rest.index("Intents that need more examples:") + 1 :]
    assert any(line.startswith("    card has 4, and ") for line in weak)
    assert not any("hours" in line for line in weak)


def test_cross_validation_holds_out_every_draw_of_an_example():
    own = [
        Sentence(("to", city, way), intent, (Span("city", 1, 2),))
        for intent, ways in {"fly": "abcde", "drive": "abcde", "walk": "z"}.items()
        for way in ways
        for city in ("rome", "oslo")
    ]
    held = []

    def train(sentences):
        held.extend(set(own) - set(sentences))
        assert len(sentences) % 2 == 0
        return train_shallow_parser([Sentence(("to",), "fly")])

    validation = cross_validate(own, train, len(own))
    assert sorted(held, key=repr) == sorted(own, key=repr)
    assert (validation.right, len(validation.trials)) == (5, 11)
    assert validation.confusions == [
        ("drive", "fly", 5, validation.confusions[0].example),
        ("walk", "fly", 1, "to {city} z"),
    ]
    assert validation.weaknesses == [("drive", 5, 5, 0), ("walk", 1, 1, 0), ("fly", 5, 5, 5)]


def test_a_parser_with_no_negative_examples_tells_what_is_out_of_scope(encoder):
    sentences = [
        Sentence(tuple(spoken_words(line)), intent)
        for intent, lines in EXAMPLES.items()
        for line in lines.split("|")
    ]
    files = train_shallow_parser(sentences, encoder=encoder).files()
    assert files == train_shallow_parser(sentences, encoder=encoder).files()
    texts = "what time does the library shut", "my goldfish seems unwell"
    near, far = ShallowParser.load(Bundle("", files)).parse_all([text.split() for text in texts])
    assert (near.sentence.intent, near.is_out_of_scope) == ("hours", False)
    assert far.is_out_of_scope
    assert far.intent_probability < 0.1


def test_any_words_have_one_probability_alone_or_in_a_list(files):
    parser, rng = ShallowParser.load(Bundle("", files)), random.Random(0)
    words = ["yeah", "sir", "uh", "<unk>", "", "é", "renew", "not", "two", "book", "\ud800"]
    lists = [rng.choices(words, k=rng.randrange(7)) for _ in range(60)]
    for each, parse in zip(lists, parser.parse_all(lists), strict=True):
        [alone] = parser.parse_all([each])
        assert alone.sentence == parse.sentence
        assert 0 < parse.intent_probability <= 1
        assert alone.intent_probability == pytest.approx(parse.intent_probability, abs=1e-4)


def test_damaged_vectors_are_a_model_error(files):
    arrays = Bundle("", files).arrays("intents.safetensors")
    described = json.loads(files["intents.json"])
    damaged = [
        {"intents.safetensors": files["intents.safetensors"][:-9]},
        {"intents.json": json.dumps(described | {"encoder": "another"}).encode()},
    ]
    for name, array in arrays.items():
        for value in (array[1:], np.array(1.5), np.full(array.shape, np.nan)):
            damaged.append({"intents.safetensors": safetensors.numpy.save(arrays | {name: value})})
    for change in damaged:
        with pytest.raises(ModelError, match=r"^model/intents\."):
            ShallowParser.load(Bundle("model", files | change))


def test_vectors_that_an_older_release_left_behind_are_not_used(files):
    retrained = train_shallow_parser([Sentence(("hi",), "greet")]).files()
    [parse] = ShallowParser.load(Bundle("", files | retrained)).parse_all([["renew"]])
    assert parse.sentence.intent == "greet"


def test_loading_never_pulls_the_encoder_and_says_once_that_it_is_missing(
    files, no_encoder, tmp_path, caplog
):
    for _ in "12":
        [parse] = ShallowParser.load(Bundle("", files)).parse_all([["renew", "my", "book"]])
        assert parse.sentence.intent == "renew"
    [said] = caplog.messages
    assert said.startswith("Intents come from word features alone")
    assert not (tmp_path / "empty").exists()


def test_training_offline_falls_back_to_words(no_encoder, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv(store.OFFLINE_VARIABLE, "1")
    folder = write_library(tmp_path / "library")
    assert CliRunner().invoke(trunkline, ["app", "train", str(folder)]).exit_code == 0
    assert sum("word features alone" in message for message in caplog.messages) == 1
    model = read_bundle(folder / "model")
    assert not set(FILES) & set(model.files)
    [parse] = ShallowParser.load(model).parse_all([spoken_words("yeah I want to pay my fine")])
    assert parse.sentence.intent == "fine"


def test_a_language_that_no_model_hears_fails_the_check(tmp_path):
    write_application(tmp_path)
    shutil.rmtree(tmp_path / "examples")
    with (tmp_path / "app.yaml").open("a") as file:
        file.write("language: es\n")
    [error] = check_application(tmp_path).errors
    assert 'app.yaml:10: the language is "es"' in error
