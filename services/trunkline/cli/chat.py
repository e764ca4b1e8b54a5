"""`trunkline chat`"""

import getpass
import itertools
import sys
from collections.abc import Callable, Iterator

import click

from trunkline.cli import options, output
from trunkline.cli.lines import input_lines
from trunkline.cli.serve.applications import backend_address
from trunkline.recognition.texts import MAX_TEXT_CHARACTERS
from trunkline.runtime.settings import setting
from trunkline.server.local_client import LocalClient
from trunkline_client import Client, InvalidRequestError, Turn


@click.command()
@click.option("--app", required=True, metavar="A", help="A folder, or a shipped application.")
@setting("--today", metavar="YYYY-MM-DD", help='The date from which "tomorrow" counts.')
@setting("--time-zone", metavar="NAME", help="The caller's, such as America/Chicago.")
@click.option("--backend", metavar="HOST:PORT", help="The application's back end.")
@options.where_options
@options.json_option
def chat(
    app: str,
    today: str | None,
    time_zone: str | None,
    backend: str | None,
    where: options.Where,
    as_json: bool,
) -> None:
    """Talk to an application, a turn a line on standard input.

    An empty line is silence. Digits count as keys where keys are wanted.
    """
    name, failed = where.application_name(app), False
    is_person = sys.stdin.isatty() and not as_json
    with _client(where, app, backend) as client:
        turn = client.take_turn(name, today=today, time_zone=time_zone)
        _show(turn, as_json)
        lines = _asked(lambda: turn.sensitive) if is_person else input_lines(MAX_TEXT_CHARACTERS)
        for number, line in () if turn.done else lines:
            if not (as_json or is_person):
                click.echo(f"> {'(hidden)' if turn.sensitive else output.plain(line)}")
            try:
                if "\ufffd" in line:
                    raise InvalidRequestError("this is not valid UTF-8. Save the input as UTF-8.")
                turn = client.take_turn(name, turn.session_id, line)
            except InvalidRequestError as error:
                message, failed = f"line {number}: {error}", True
                click.echo(output.plain(message), err=True)
                if as_json:
                    output.print_json(_record(turn) | {"error": message})
                continue
            _show(turn, as_json)
            if turn.done:
                break
    sys.exit(int(failed))


def _client(where: options.Where, app: str, backend: str | None) -> Client:
    if not backend:
        return where.client(app)
    if where.server:
        raise click.UsageError(
            "A server calls its own back end: give --backend to `trunkline serve`."
        )
    addresses = {where.application_name(app): backend_address(backend)}
    return LocalClient(where.services(app, backend_addresses=addresses))


def _asked(is_sensitive: Callable[[], bool]) -> Iterator[tuple[int, str]]:
    for number in itertools.count(1):
        try:
            line = getpass.getpass("> ") if is_sensitive() else input("> ")
        except EOFError:
            return
        yield number, line.encode(errors="surrogateescape").decode(errors="replace")


def _record(turn: Turn) -> dict[str, object]:
    keys = ("prompt", "state", "slots", "done", "ending")
    return {key: getattr(turn, key) for key in keys}


def _show(turn: Turn, as_json: bool) -> None:
    if as_json:
        output.print_json(_record(turn))
        return
    click.echo(output.plain(turn.prompt))
    if turn.ending == "transfer":
        click.echo("(The call is transferred.)")
