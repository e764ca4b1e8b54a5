"""Training everything in an application's `model` folder from its examples."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path

from trunkline.application.catalog import read_folder
from trunkline.application.definition import MODEL_FOLDER, Application, read_application
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.problems import Problems
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.runtime.files.bundle import read_bundle, write_files
from trunkline.runtime.files.model_files import json_bytes
from trunkline.runtime.files.textfile import marked_encoding
from trunkline.training.examples.openers import hesitant_requests
from trunkline.training.examples.reading import read_own_examples, with_built_in
from trunkline.training.language.recipe import train_language_model
from trunkline.training.parser.application import train_parser
from trunkline.training.parser.tina import tina_files
from trunkline.training.parser.validation import Validation, cross_validate

_SOURCES_FILE, _SOURCES_VERSION = "sources.json", 1


def train_application(
    folder: Path,
    extra_examples: Sequence[Path] = (),
    report: Callable[[str], None] = lambda _: None,
) -> int:
    """Returns how many sentences it learned from. A tuned `policy.json` is left as it is."""
    application = read_application(read_folder(folder))
    problems, encoder = Problems(), encoder_for(application)
    own = read_own_examples(folder, application, problems, extra_examples)
    sentences = with_built_in(application, own, problems, encoder)
    problems.raise_any()
    heard = [*sentences, *hesitant_requests(own)]
    report(f"Training the language model on {len(sentences):,} sentences")
    files = train_language_model(application, heard).files()
    report("Training the parsers")
    files |= train_parser(application, sentences, encoder).files()
    files |= tina_files(application, heard)
    files[_SOURCES_FILE] = json_bytes(_SOURCES_VERSION, {"sha256": _digest(folder, application)})
    write_files(folder / MODEL_FOLDER, files)
    return len(sentences)


def validate_application(folder: Path, extra_examples: Sequence[Path] = ()) -> Validation:
    """Cross-validates the intents of an application that trains."""
    application = read_application(read_folder(folder))
    encoder = encoder_for(application)

    def train(own: Sequence[Sentence]) -> ShallowParser:
        sentences = with_built_in(application, own, Problems(), encoder)
        return train_parser(application, sentences, encoder, with_slots=False)

    own = read_own_examples(folder, application, Problems(), extra_examples)
    return cross_validate(own, train, len(with_built_in(application, own, Problems())))


def encoder_for(application: Application) -> SentenceEncoder | None:
    """It knows only English."""
    return default_encoder(may_pull=True) if application.language.lower().startswith("en") else None


def is_stale(folder: Path, application: Application) -> bool:
    """Whether the slots, lists, grammars or examples have changed since the model was trained."""
    if _SOURCES_FILE not in application.model.files:
        return False
    trained_on = application.model.json(_SOURCES_FILE, _SOURCES_VERSION).get("sha256")
    return bool(trained_on != _digest(folder, application))


def _digest(folder: Path, application: Application) -> str:
    """Of the words alone, so that saving a file another way changes nothing."""
    bundle, slots = application.bundle, application.slots
    types = {name for slot in slots.values() for name in slot.types}
    paths = sorted({*types, *application.classes, *application.compound_classes})
    texts = [
        repr([(name, slot.types) for name, slot in slots.items()]),
        repr(application.mixed_models),
    ]
    texts += [_text(bundle.data(path)) for path in paths if not is_builtin(path)]
    examples = read_bundle(folder, wanted=lambda path: path.lower().startswith("examples/"))
    texts += map(_text, examples.files.values())
    return hashlib.sha256(repr([text.split() for text in texts]).encode()).hexdigest()


def _text(data: bytes) -> str:
    return data.decode(marked_encoding(data) or "utf-8", "replace")
