"""`trunkline app`"""

import shlex
import sys
from pathlib import Path

import click

from trunkline.application import catalog
from trunkline.application.definition import read_application
from trunkline.application.flow.reader import read_flow
from trunkline.application.scripted_tests import TESTS_FOLDER, read_conversations
from trunkline.cli import options, output
from trunkline.language.grammar.problems import Problems
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import read_bundle, write_files
from trunkline.runtime.settings import FOLDER

TEMPLATE = Path(__file__).with_name("template")
_argument = click.argument("name", metavar="A")


@click.group()
def app() -> None:
    """Make, check, train and test applications.

    A is a folder, or a shipped application's name.
    """


@app.command()
@click.argument("folder", type=FOLDER, metavar="DIR")
def new(folder: Path) -> None:
    """Start an application: a small one that books a table, to talk to and then change."""
    if folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise InputError(f"{folder}: is not empty. Name a new folder.")
    write_files(folder, read_bundle(TEMPLATE).files)
    click.echo(output.plain(f"Made {folder}. Talk to it with:"))
    click.echo(output.plain(f"    trunkline chat --app {shlex.quote(str(folder))}"))


@app.command()
@_argument
@options.model_option
@options.json_option
def check(name: str, model: Path | None, as_json: bool) -> None:
    """Report every fault, with its file and line."""
    from trunkline.cli.app.check import check_application

    findings = check_application(catalog.find_folder(name), model)
    count = len(findings.errors)
    if as_json:
        status = "error" if count else "ok"
        output.print_json({"application": name, "status": status, **vars(findings)})
    else:
        verdict = f"{name}: {count} error{'s' * (count > 1)}" if count else f"{name}: ok"
        warnings = (f"warning: {warning}" for warning in findings.warnings)
        click.echo(output.plain("\n".join([*findings.errors, *warnings, verdict])))
    sys.exit(int(bool(count)))


@app.command()
@_argument
@click.option(
    "--examples",
    type=click.Path(path_type=Path, file_okay=False, exists=True),
    multiple=True,
    metavar="DIR",
    help="A further folder of example files. Repeat it for several.",
)
@options.store_options
def train(name: str, examples: tuple[Path, ...]) -> None:
    """Learn free speech from the examples, into the application's `model` folder.

    It then reports the cross-validated accuracy, the intents that are confused, and those that
    need more examples.
    """
    from trunkline.cli.app.validation import validation_lines
    from trunkline.training.application import train_application, validate_application

    folder = catalog.find_folder(name)
    count = train_application(folder, examples, lambda line: click.echo(line, err=True))
    click.echo(output.plain(f"{name}: trained on {count:,} sentences"))
    for line in validation_lines(validate_application(folder, examples)):
        click.echo(output.plain(line))


@app.command("test")
@_argument
@click.option(
    "--backend", metavar="HOST:PORT", help="Takes the actions that a script does not answer."
)
@options.json_option
def run_tests(name: str, backend: str | None, as_json: bool) -> None:
    """Hold the scripted conversations in the application's `tests` folder."""
    from trunkline.cli.app.scripted_tests import Tester

    folder, problems = catalog.find_folder(name), Problems()
    application = read_application(catalog.read_folder(folder))
    conversations = read_conversations(folder, application, read_flow(application), problems)
    problems.raise_any()
    if not conversations:
        raise InputError(f"{folder / TESTS_FOLDER}: has no conversations. Add a .txt file.")
    tester, failed = Tester(folder, backend), 0
    for conversation in conversations:
        failure = tester.run(conversation)
        failed += failure is not None
        if as_json:
            record = {"file": conversation.file, "title": conversation.title}
            status = {"status": "failed" if failure else "passed", "line": conversation.number}
            output.print_json(record | status | (failure._asdict() if failure else {}))
        elif failure:
            heading = f"{conversation.file}:{failure.line}: {conversation.title}: {failure.message}"
            click.echo(output.plain("\n    ".join([heading, *failure.transcript])))
    if not as_json:
        click.echo(f"{len(conversations) - failed} passed, {failed} failed")
    sys.exit(int(bool(failed)))
