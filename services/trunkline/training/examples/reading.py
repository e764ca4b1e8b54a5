"""An application's examples, as the labelled sentences that its models learn from."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from trunkline.application.definition import Application
from trunkline.language.grammar.problems import Problems
from trunkline.language.understanding.sentences import Sentence
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import read_bundle
from trunkline.training.examples.common import common_templates
from trunkline.training.examples.drawing import TemplateSampler
from trunkline.training.examples.format import Template, read_templates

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
    """Those in `folder`/examples and directly in `extra_folders`, then the built-in ones.

    Raises every fault at once, unless it is given `problems` to add them to.
    """
    found = problems or Problems()
    own = [path for path in sorted(folder.iterdir()) if path.name.lower() == EXAMPLES_FOLDER]
    templates = [
        template
        for each in (*own, *extra_folders)
        for template in _read_folder(each, application, found)
    ]
    sampler = TemplateSampler(application, found)
    open_count = sum(template.is_open for template in templates)
    draws = max(1, min(_WANTED_DRAWS // max(open_count, 1), _MOST_DRAWS))
    sentences = [s for template in templates for s in sampler.sentences(template, draws)]
    for template, count in common_templates(application, sentences):
        sentences += sampler.sentences(template, count)
    if problems is None:
        found.raise_any()
    return sentences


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
