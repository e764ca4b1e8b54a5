"""An application's examples, as the labelled sentences that its models learn from."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from trunkline.application.definition import Application
from trunkline.language.grammar.problems import Problems
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import Sentence
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import read_bundle
from trunkline.training.examples.common import common_templates
from trunkline.training.examples.drawing import TemplateSampler
from trunkline.training.examples.format import Template, read_templates
from trunkline.training.examples.precedence import yielding

EXAMPLES_FOLDER = "examples"
_WANTED_DRAWS = 3000
_MOST_DRAWS = 10


def read_examples(
    folder: Path,
    application: Application,
    problems: Problems | None = None,
    *,
    extra_folders: Sequence[Path] = (),
) -> list[Sentence]:
    """The application's own, then the built-in ones.

    Raises every fault at once, unless it is given `problems` to add them to.
    """
    found = problems or Problems()
    own = read_own_examples(folder, application, found, extra_folders)
    sentences = with_built_in(application, own, found)
    if problems is None:
        found.raise_any()
    return sentences


def read_own_examples(
    folder: Path, application: Application, problems: Problems, extra_folders: Sequence[Path] = ()
) -> list[Sentence]:
    """Those in `folder`/examples and directly in `extra_folders`."""
    own = [path for path in sorted(folder.iterdir()) if path.name.lower() == EXAMPLES_FOLDER]
    templates = [
        template
        for each in (*own, *extra_folders)
        for template in _read_folder(each, application, problems)
    ]
    sampler = TemplateSampler(application, problems)
    open_count = sum(template.is_open for template in templates)
    draws = max(1, min(_WANTED_DRAWS // max(open_count, 1), _MOST_DRAWS))
    return [sentence for template in templates for sentence in sampler.sentences(template, draws)]


def with_built_in(
    application: Application,
    own: Sequence[Sentence],
    problems: Problems,
    encoder: SentenceEncoder | None = None,
) -> list[Sentence]:
    """With an `encoder`, the built-in ones also yield to own ones that are worded otherwise."""
    sampler = TemplateSampler(application, problems)
    templates = common_templates(application, own)
    built_in = [s for template, count in templates for s in sampler.sentences(template, count)]
    return [*own, *(yielding(built_in, own, encoder) if encoder else built_in)]


def _read_folder(folder: Path, application: Application, problems: Problems) -> Iterator[Template]:
    bundle = read_bundle(folder, wanted=lambda path: path.lower().endswith(".txt"))
    for path in sorted(bundle.files, key=str.lower):
        try:
            text = bundle.text(path)
        except InputError as error:
            line, _, message = str(error).removeprefix(f"{bundle.place(path)}:").partition(": ")
            problems.add(bundle.place(path), int(line), message)
        else:
            yield from read_templates(text, bundle.place(path), application, problems)
