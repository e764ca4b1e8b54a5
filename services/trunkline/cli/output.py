"""Results as the commands print them."""

import dataclasses
import json
from typing import IO, Any

import click

from trunkline_client import Hypothesis, InvalidRequestError, Result


def print_json(record: dict[str, Any], file: IO[str] | None = None) -> None:
    click.echo(json.dumps(record), file)


def plain(text: str) -> str:
    """Text from a file or a caller, with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def meaning(hypothesis: Hypothesis) -> str:
    """The words, and the interpretation where it says more."""
    if hypothesis.interpretation == hypothesis.text:
        return plain(f'"{hypothesis.text}"')
    return plain(
        f'"{hypothesis.text}" = {json.dumps(hypothesis.interpretation, ensure_ascii=False)}'
    )


def result_record(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "text": result.text,
        "confidence": result.confidence,
        "needs_confirmation": result.needs_confirmation,
        "interpretation": result.interpretation,
        "words": [dataclasses.asdict(word) for word in result.words],
        "grammar": result.match.grammar if result.match else None,
        "tree": result.match.tree if result.match else None,
        "alternatives": [dataclasses.asdict(hypothesis) for hypothesis in result.alternatives],
    }


def error_record(message: str) -> dict[str, Any]:
    """With the same keys as a result, so that a script reads both alike."""
    return result_record(Result("no_match", None, ())) | {"status": "error", "error": message}


def about_one_input(error: InvalidRequestError, name: str) -> str:
    """The message for a fault of one file or line. Any other would recur, and is raised."""
    if error.kind not in ("audio", "semantics"):
        raise error
    return str(error) if str(error).startswith(f"{name}:") else f"{name}: {error}"
