"""`trunkline parser`, and what `trunkline parse --parser` does."""

import datetime
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from trunkline.cli import options, output
from trunkline.cli.lines import input_lines
from trunkline.language.understanding.intents import vectors
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.chain import tags_of
from trunkline.language.understanding.shallow.parser import (
    DESCRIPTION_FILE,
    WEIGHTS_FILE,
    ShallowParser,
)
from trunkline.language.understanding.written_values import written_interpretation, written_words
from trunkline.recognition.texts import MAX_TEXT_CHARACTERS
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import read_bundle, write_files
from trunkline.runtime.settings import FILE, FOLDER

if TYPE_CHECKING:
    from trunkline.training.parser.scores import SpanScore

_data_argument = click.argument("data", nargs=-1, required=True, type=FILE, metavar="DATA.jsonl...")


@click.group()
def parser() -> None:
    """Train and measure statistical parsers."""


@parser.command()
@_data_argument
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="Where to write the model.")
@options.store_options
@options.json_option
def train(data: tuple[Path, ...], out: Path, as_json: bool) -> None:
    """Learn from JSON lines with "text", "intent" and, if there are slots, "tags"."""
    from trunkline.training.parser.data import read_labelled, with_spoken_numerals
    from trunkline.training.parser.recipe import train_shallow_parser

    sentences = read_labelled(data)
    trained = train_shallow_parser(
        with_spoken_numerals(sentences), encoder=default_encoder(may_pull=True)
    )
    write_files(out, trained.files())
    counts = {
        "sentences": len(sentences),
        "intents": len(trained.intents),
        "labels": len(trained.labels),
    }
    if as_json:
        output.print_json({"out": str(out), **counts})
    else:
        click.echo(output.plain(f"{out}: " + ", ".join(f"{k}: {n:,}" for k, n in counts.items())))


@parser.command()
@_data_argument
@click.option("--parser", "folder", required=True, type=FOLDER, metavar="DIR", help="The model.")
@options.json_option
def evaluate(data: tuple[Path, ...], folder: Path, as_json: bool) -> None:
    """Score a parser on labelled sentences that it was not trained on."""
    from trunkline.training.parser.data import read_labelled
    from trunkline.training.parser.scores import Scores

    scores = Scores(_load(folder), read_labelled(data))
    slots, labels = scores.spans(), scores.by_label()
    if as_json:
        output.print_json(
            {
                "sentences": len(scores.pairs),
                "intent_accuracy": scores.intent_accuracy,
                "sentence_accuracy": scores.sentence_accuracy,
                "slots": _score_record(slots),
                "labels": {label: _score_record(score) for label, score in labels.items()},
            }
        )
        return
    click.echo(
        f"{len(scores.pairs):,} sentences: {scores.intent_accuracy:.1%} with the right intent, "
        f"{scores.sentence_accuracy:.1%} wholly right"
    )
    if labels:
        click.echo(f"{'Count':>7} {'Precision':>9} {'Recall':>7} {'F1':>7}  Label")
        for label, s in (*labels.items(), ("(all)", slots)):
            click.echo(f"{s.wanted:7,} {s.precision:9.1%} {s.recall:7.1%} {s.f1:7.1%}  {label}")


def _score_record(score: "SpanScore") -> dict[str, float]:
    return {
        "count": score.wanted,
        "precision": score.precision,
        "recall": score.recall,
        "f1": score.f1,
    }


def _load(folder: Path) -> ShallowParser:
    bundle = read_bundle(
        folder, wanted=(DESCRIPTION_FILE, WEIGHTS_FILE, *vectors.FILES).__contains__
    )
    if not bundle.files:
        raise InputError(f"{folder}: holds no parser. `trunkline parser train` makes one.")
    vectors.pull_encoder(bundle)
    return ShallowParser.load(bundle)


def parse_lines(folder: Path, task: options.Task, as_json: bool) -> bool:
    """Whether every line of standard input could be read."""
    source = click.get_current_context().get_parameter_source
    if task.app or task.grammar_names:
        raise click.UsageError("Give a --parser alone, with no --grammar or --app.")
    if source("server") == click.core.ParameterSource.COMMANDLINE:
        raise click.UsageError("A --parser runs in this process. Leave out --server.")
    today = read_today(task.today or "", task.time_zone or "")
    loaded, is_whole = _load(folder), True
    for number, line in input_lines(MAX_TEXT_CHARACTERS):
        record: dict[str, Any] = {"status": "no_match", "text": line.strip(), "tags": []}
        record |= {"interpretation": None, "tree": None, "intent": None, "confidence": 0.0}
        try:
            record |= _record(loaded, line, task.state or "", today)
        except InputError as error:
            record |= {"status": "error", "error": f"line {number}: {error}"}
            click.echo(record["error"], err=True)
            is_whole = False
        if as_json:
            output.print_json(record)
        elif record["status"] == "match":
            meaning = json.dumps(record["interpretation"], ensure_ascii=False)
            click.echo(output.plain(f'"{line.strip()}" = {meaning}\n    {record["tree"]}'))
        elif record["status"] == "no_match" and line.strip():
            click.echo(f'"{output.plain(line.strip())}": no match')
    return is_whole


def _record(loaded: ShallowParser, line: str, state: str, today: datetime.date) -> dict[str, Any]:
    if "\ufffd" in line:
        raise InputError("this is not valid UTF-8. Save the input as UTF-8.")
    if len(line) > MAX_TEXT_CHARACTERS:
        raise InputError(f"it is longer than the limit of {MAX_TEXT_CHARACTERS:,} characters.")
    [parse] = loaded.parse_all([written_words(line)], state)
    sentence = parse.sentence
    record: dict[str, Any] = {"tags": tags_of(sentence.spans, len(sentence.words))}
    if any(sentence.words):
        record |= {"intent": sentence.intent, "confidence": round(parse.probability, 4)}
        if not parse.is_out_of_scope:
            meaning = written_interpretation(sentence, today)
            record |= {"status": "match", "interpretation": meaning, "tree": _tree(sentence, line)}
    return record


def _tree(sentence: Sentence, line: str) -> str:
    """In the brackets of Luo and Franz, section 3."""
    words = line.split()
    for label, start, end in sentence.spans:
        words[start] = f"[{label} {words[start]}"
        words[end - 1] += f" {label}]"
    return f"[{sentence.intent} {' '.join(words)} {sentence.intent}]"
