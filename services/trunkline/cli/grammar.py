"""`trunkline grammar`"""

import dataclasses
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from trunkline.cli import options, output
from trunkline.language.grammar.check import Findings, check_grammar
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.folder import GRAMMAR_SUFFIXES
from trunkline.language.grammar.store import source_of
from trunkline.runtime.errors import InputError
from trunkline_client import InvalidRequestError
from trunkline_client._grammar import grammar_message

_SHOWN = 25


@click.group()
def grammar() -> None:
    """Work with grammars."""


@grammar.command()
@click.argument("names", nargs=-1, required=True, metavar="G...")
@click.option(
    "--samples",
    type=click.IntRange(0, 1000),
    default=5,
    show_default=True,
    help="How many sample sentences to show.",
)
@options.json_option
def check(names: tuple[str, ...], samples: int, as_json: bool) -> None:
    """Report errors, guessed pronunciations and phrases that sound alike.

    G is a file, FILE#RULE, a builtin: name, or a folder of SRGS and JSGF files.
    """
    failed = False
    for name in _each(names):
        try:
            message = grammar_message(options.named_grammar(name))
        except InvalidRequestError as error:
            findings = Findings(errors=[str(error)])
        else:
            source = dataclasses.replace(source_of(message), name=message.name or name)
            findings = check_grammar(source, samples)
        failed |= bool(findings.errors)
        if as_json:
            alike = [
                {"phrases": pair[:2], "identical": pair.is_identical}
                for pair in findings.sound_alike
            ]
            status = "error" if findings.errors else "ok"
            output.print_json(
                {
                    "grammar": name,
                    "status": status,
                    **dataclasses.asdict(findings),
                    "sound_alike": alike,
                }
            )
        else:
            click.echo(output.plain("\n".join(_lines(name, findings))))
    sys.exit(int(failed))


def _each(names: Sequence[str]) -> Iterator[str]:
    for name in names:
        if is_builtin(name) or not Path(name).is_dir():
            yield name
        elif found := sorted(
            p for p in Path(name).rglob("*") if p.suffix.lower() in GRAMMAR_SUFFIXES and p.is_file()
        ):
            yield from map(str, found)
        else:
            raise InputError(f"{name}: holds no file that ends in {', '.join(GRAMMAR_SUFFIXES)}.")


def _lines(name: str, findings: Findings) -> Iterator[str]:
    count = len(findings.errors)
    yield f"{name}: {count} error{'s' * (count > 1)}" if count else f"{name}: ok"
    yield from findings.errors
    yield from (f"warning: {warning}" for warning in findings.warnings)
    sections = {
        "Slots that a request must fill": findings.slots,
        "Guessed pronunciations (a PLS lexicon can correct them)": [
            f"{guess.place}: {guess.word}  {' | '.join(guess.pronunciations[:3])}"
            for guess in findings.guessed
        ],
        "Phrases that sound alike": [
            f'"{first}" and "{second}"{" (identical)" * same}'
            for first, second, same in findings.sound_alike
        ],
        "Sample sentences": findings.samples,
    }
    for title, rows in sections.items():
        limit = len(rows) if rows is findings.samples else _SHOWN
        if rows:
            yield f"  {title}:"
        yield from (f"    {row}" for row in rows[:limit])
        if len(rows) > limit:
            yield f"    and {len(rows) - limit} more, which --json lists"
