"""`trunkline predict`"""

import itertools
from typing import Any

import click

from trunkline.application import catalog
from trunkline.application.definition import read_application
from trunkline.cli import options, output
from trunkline.cli.lines import input_lines
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.tina import Tina, Tree
from trunkline.language.understanding.tina_rules import EDGE
from trunkline.recognition.texts import MAX_TEXT_CHARACTERS, check_lengths
from trunkline.runtime.errors import InputError

_END = "</s>"


@click.command()
@click.option("--app", required=True, metavar="A", help="A folder, or a shipped application.")
@click.option("--state", default="", metavar="S", help="The application's dialog state.")
@click.option(
    "--top", type=click.IntRange(0), default=10, help="How many words; 0 for all.  [default: 10]"
)
@options.json_option
def predict(app: str, state: str, top: int, as_json: bool) -> None:
    """Give the parse score of text, and the likely next words.

    It reads a sentence, or the beginning of one, from each line of standard input.
    """
    application = read_application(catalog.read_folder(catalog.find_folder(app)))
    application.check_state(state := state.lower())
    tina = Tina.load(application.model)
    for number, line in input_lines(MAX_TEXT_CHARACTERS):
        try:
            check_lengths([line])
            if "\ufffd" in line:
                raise InputError("this is not valid UTF-8. Save the input as UTF-8.")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        words = spoken_words(line)
        parse = tina.parse(words, state)
        likeliest = itertools.islice(tina.next_words(words, state).items(), top or None)
        record = {
            "text": " ".join(words),
            "parse_score": parse and parse.score,
            "tree": parse and _bracketed(parse.tree),
            "next_words": {_END if word == EDGE else word: p for word, p in likeliest},
        }
        (output.print_json if as_json else _show)(record)


def _bracketed(tree: Tree) -> str:
    parts = (child if isinstance(child, str) else _bracketed(child) for child in tree.children)
    return f"({tree.category} {' '.join(parts)})"


def _show(record: dict[str, Any]) -> None:
    if record["tree"]:
        click.echo(output.plain(f"{record['tree']}: parse score {record['parse_score']:.2f}"))
    for word, probability in record["next_words"].items():
        click.echo(output.plain(f"    {probability:.3f}  {word}"))
