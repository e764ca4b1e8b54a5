"""The grammars, prompts and applications that a telephony call may ask for by name.

They are read when the server starts. A name is only ever a key in a table, never a path.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from trunkline.application.catalog import Catalog
from trunkline.audio.files import SUFFIXES as AUDIO_SUFFIXES
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import Signal
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.folder import GRAMMAR_SUFFIXES
from trunkline.language.grammar.phrase_list import SUFFIXES as LIST_SUFFIXES
from trunkline.runtime.errors import GrammarLoadError, InputError, shown
from trunkline_client import Grammar as ClientGrammar
from trunkline_client._grammar import grammar_message
from trunkline_client._proto.grammar_pb2 import Grammar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Resources:
    grammars: Mapping[str, Grammar]
    prompts: Mapping[str, Signal]
    default_grammars: Sequence[Grammar]
    catalog: Catalog
    default_application: str

    def grammar(self, name: str) -> Grammar:
        if is_builtin(name):
            return Grammar(builtin=name)
        return _named(self.grammars, name, "grammar")

    def prompt(self, name: str) -> Signal:
        return _named(self.prompts, name, "prompt")


def read_resources(
    grammars: Path | None,
    prompts: Path | None,
    defaults: Sequence[ClientGrammar],
    catalog: Catalog,
    default_application: str,
) -> Resources:
    messages = {}
    for name, path in _files(grammars, GRAMMAR_SUFFIXES + LIST_SUFFIXES):
        messages[name] = grammar_message(ClientGrammar.from_file(path))
        messages[name].name = name
    sounds = {
        name: read_audio_file(path).at_rate(LINE_RATE_HZ)
        for name, path in _files(prompts, AUDIO_SUFFIXES)
    }
    return Resources(
        _with_short_names(messages),
        _with_short_names(sounds),
        list(map(grammar_message, defaults)),
        catalog,
        default_application,
    )


def _files(folder: Path | None, suffixes: Sequence[str]) -> Iterator[tuple[str, Path]]:
    if folder is None:
        return
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder.")
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.suffix.lower() in suffixes and path.is_file() and "/." not in f"/{name}":
            yield name, path


def _with_short_names(found: dict[str, Value]) -> dict[str, Value]:
    """Case does not matter, and nor does the suffix, unless two files differ only in that."""
    stems = Counter(name.lower().rpartition(".")[0] for name in found)
    short = {
        stem: value
        for name, value in found.items()
        if stems[stem := name.lower().rpartition(".")[0]] == 1
    }
    return short | {name.lower(): value for name, value in found.items()}


def _named(known: Mapping[str, Value], name: str, kind: str) -> Value:
    if name.lower() not in known:
        raise GrammarLoadError(
            f"The server has no {kind} named {shown(name)}. Add it to --{kind}-dir, and restart."
        )
    return known[name.lower()]
