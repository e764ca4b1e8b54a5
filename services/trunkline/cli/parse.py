"""`trunkline parse`"""

import sys
from pathlib import Path

import click

from trunkline.cli import options, output
from trunkline.cli.lines import input_lines
from trunkline.recognition.texts import MAX_TEXT_CHARACTERS
from trunkline.runtime.settings import FOLDER
from trunkline_client import Client, InvalidRequestError
from trunkline_client._requests import Grammars


@click.command()
@options.task_options
@click.option("--parser", type=FOLDER, metavar="DIR", help="A model from `trunkline parser train`.")
@options.where_options
@options.json_option
def parse(task: options.Task, parser: Path | None, where: options.Where, as_json: bool) -> None:
    """Find the meaning of text, a sentence a line on standard input."""
    if parser:
        from trunkline.cli.parser import parse_lines

        sys.exit(int(not parse_lines(parser, task, as_json)))
    if not (task.app or task.grammar_names):
        raise click.UsageError("Give a --grammar, an --app or a --parser.")
    grammars, failed = task.active(where), False
    with where.client(task.app) as client:
        _check_grammars(client, grammars, task)
        for number, line in input_lines(MAX_TEXT_CHARACTERS):
            text = line.strip()
            try:
                if "\ufffd" in line:
                    raise InvalidRequestError("this is not valid UTF-8. Save the input as UTF-8.")
                result = client.parse(line, grammars, **task.options())
            except InvalidRequestError as error:
                message, failed = f"line {number}: {error}", True
                click.echo(output.plain(message), err=True)
                record = output.error_record(message)
            else:
                record = output.result_record(result)
                if not as_json and result.match:
                    click.echo(
                        f"{output.meaning(result.match)}\n    {output.plain(result.match.tree)}"
                    )
                elif not as_json and text:
                    click.echo(f'"{output.plain(text)}": no match')
            if as_json:
                keys = ("status", "text", "interpretation", "tree", "grammar", "error")
                output.print_json(
                    {key: record[key] for key in keys if key in record} | {"text": text}
                )
    sys.exit(int(failed))


def _check_grammars(client: Client, grammars: Grammars, task: options.Task) -> None:
    """A faulty grammar is reported once, before any input is read."""
    try:
        client.parse("", grammars, **task.options())
    except InvalidRequestError as error:
        if error.kind != "semantics":
            raise
