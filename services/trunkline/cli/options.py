"""Options that several commands share, and the objects that they describe."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from trunkline.application import catalog
from trunkline.cli.dictation import local_transcribers
from trunkline.language.grammar.builtin.dictation import is_dictation
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.limits import MAX_BYTES
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.runtime.files import table
from trunkline.runtime.files.textfile import read_text
from trunkline.runtime.model_store.store import FOLDER_VARIABLE, OFFLINE_VARIABLE
from trunkline.runtime.settings import FILE, FOLDER, Decorator, grouped, setting
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Application, Client, Grammar, Spotting
from trunkline_client._grammar import as_grammar
from trunkline_client._requests import AudioOptions, Options

_FILLERS = (
    "phone-loop",
    "tuned-phone-loop",
    "garbage-lexicon",
    "garbage-unigrams",
    "class-bigrams",
    "class-trigrams",
)
# The names under which Asterisk and SoX save headerless audio.
_RAW_SUFFIXES: dict[str, AudioOptions] = {
    **dict.fromkeys((".ul", ".ulaw", ".mulaw"), AudioOptions(encoding="mulaw")),
    **dict.fromkeys((".al", ".alaw"), AudioOptions(encoding="alaw")),
    ".gsm": {"encoding": "gsm"},
    ".sln": {"encoding": "pcm16"},
    ".sln16": {"encoding": "pcm16", "sample_rate": 16000},
}


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
model_option = setting(
    "--model", type=FOLDER, metavar="DIR", help="An acoustic model in place of the default."
)
encoder_option = setting("--encoder", type=FILE, help="An encoder file in place of the default.")
threshold_option = setting(
    "--threshold",
    type=click.FloatRange(0, 1),
    help=f"Reject results of lower confidence; 0 turns rejection off.  "
    f"[default: {DEFAULT_THRESHOLD}]",
)


def _store_setting(flag: str, variable: str, **attributes: Any) -> Decorator:
    """The store reads its variables, so that it is the same for an engine in any process."""

    def export(_context: click.Context, _option: click.Parameter, value: object) -> None:
        if value:
            os.environ[variable] = str(value)

    return setting(flag, expose_value=False, callback=export, **attributes)


models_dir_option = _store_setting(
    "--models-dir",
    FOLDER_VARIABLE,
    type=FOLDER,
    metavar="DIR",
    help="Where pulled models are kept.  [default: ~/.cache/trunkline/models]",
)
_offline_option = _store_setting(
    "--offline", OFFLINE_VARIABLE, is_flag=True, help="Never download a model."
)


def store_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """For a command that may pull a model."""
    return models_dir_option(_offline_option(command))


@dataclass(frozen=True)
class Where:
    server: str | None
    tls: bool
    ca_file: Path | None
    model: Path | None
    encoder: Path | None

    def application_name(self, app: str) -> str:
        """A server knows an application by its folder's name."""
        return catalog.name_of(Path(app) if self.server else catalog.find_folder(app))

    def services(self, app: str | None = None, **settings: Any) -> Services:
        """For this process, with the folder or shipped application `app` among their own."""
        folders = [catalog.find_folder(app)] if app else []
        known = catalog.Catalog(folders, not self.model)
        if app:
            # Recognition with grammars alone starts sooner without the parser's imports.
            from trunkline.language.understanding.intents.vectors import pull_encoder

            pull_encoder(known.get(catalog.name_of(folders[0])).model)
        return Services(self.model, self.encoder, catalog=known, **settings)

    def client(self, app: str | None = None, transcribers: Sequence[str] = ()) -> Client:
        """In this process, it first pulls and loads the `transcribers`."""
        if not self.server:
            services = self.services(app, transcribers=local_transcribers(transcribers))
            services.load(["whisper"] if transcribers else [])
            return LocalClient(services)
        source = click.get_current_context().get_parameter_source
        if click.core.ParameterSource.COMMANDLINE in (source("model"), source("encoder")):
            raise click.UsageError(
                "A server uses its own model: give --model and --encoder to `trunkline serve`."
            )
        return Client(
            self.server,
            api_key=os.environ.get("TRUNKLINE_API_KEY"),
            tls=self.tls,
            ca_file=self.ca_file,
        )


server_settings = (
    setting(
        "--server",
        metavar="HOST:PORT",
        help="Use this gateway, and not this process. Its key goes in TRUNKLINE_API_KEY.",
    ),
    setting("--tls", is_flag=True, help="Reach the server over TLS."),
    setting("--ca-file", type=FILE, help="The certificates to trust; implies --tls."),
)
where_options = grouped("where", Where, *server_settings, model_option, encoder_option)


@dataclass(frozen=True)
class Task:
    app: str | None
    state: str | None
    grammar_names: Sequence[str]
    weights: Sequence[float]
    lists: Sequence[str]
    check_digit: Any
    valid_values: Path | None
    spot: bool
    filler: Any
    garbage: Path | None
    today: str | None
    time_zone: str | None
    language: str | None

    def options(self) -> Options:
        return Options(today=self.today, time_zone=self.time_zone, language=self.language)

    def active(self, where: Where) -> list[Grammar | Application]:
        """The grammars, and the application if there is one."""
        if not (self.app or self.grammar_names):
            raise click.UsageError("Give a --grammar, or an --app.")
        if self.state and not self.app:
            raise click.UsageError("A --state belongs to an --app. Give one.")
        named = [Application(where.application_name(self.app), self.state)] if self.app else []
        return [*self._grammars(), *named]

    def _grammars(self) -> list[Grammar]:
        if self.weights and len(self.weights) != len(self.grammar_names):
            raise click.UsageError("Give one --weight for each --grammar, or none.")
        spotting = None
        if self.spot or self.filler or self.garbage:
            garbage = read_text(self.garbage, MAX_BYTES).split("\n") if self.garbage else []
            spotting = Spotting(
                filler=self.filler and self.filler.replace("-", "_"),
                garbage=list(filter(str.strip, garbage)),
            )
        slots = slot_fillings(self.lists)
        values = _first_column(self.valid_values) if self.valid_values else None
        return [
            named_grammar(name)
            if is_dictation(name) and len(self.grammar_names) > 1
            else named_grammar(name).with_options(
                weight=self.weights[number] if self.weights else None,
                slots=slots,
                check_digit=self.check_digit,
                valid_values=values,
                spotting=spotting,
            )
            for number, name in enumerate(self.grammar_names)
        ]


def named_grammar(name: str) -> Grammar:
    """A `builtin:` name, or a file with an optional `#rule,rule` after it."""
    path, mark, rules = name.rpartition("#")
    if not mark or is_builtin(name) or Path(name).exists():
        return as_grammar(name)
    return as_grammar(path).with_options(rules=rules.split(","))


def slot_fillings(lists: Sequence[str]) -> dict[str, Grammar]:
    pairs = [given.partition("=") for given in lists]
    if not all(slot and name for slot, _, name in pairs):
        raise click.UsageError("Write --list as SLOT=FILE, such as --list payees=payees.csv.")
    return {slot: named_grammar(name) for slot, _, name in pairs}


def _first_column(path: Path) -> list[str]:
    delimiter = "," if path.suffix.lower() == ".csv" else "\t"
    return [
        cells[0]
        for _, cells in table.rows(read_text(path, MAX_BYTES), str(path), delimiter)
        if cells[0]
    ]


task_options = grouped(
    "task",
    Task,
    click.option("--app", metavar="A", help="For free speech: a folder, or a shipped application."),
    click.option("--state", metavar="S", help="The application's dialog state."),
    click.option(
        "--grammar",
        "-g",
        "grammar_names",
        multiple=True,
        metavar="G",
        help="A file, FILE#RULE, or a builtin: name. Repeat it to have several active.",
    ),
    click.option(
        "--weight", "weights", type=float, multiple=True, help="One for each --grammar, in order."
    ),
    click.option(
        "--list", "lists", multiple=True, metavar="SLOT=FILE", help="Fill a grammar's slot:SLOT."
    ),
    click.option(
        "--check-digit",
        type=click.Choice(["luhn"], case_sensitive=False),
        help="Take the best result that passes this test.",
    ),
    click.option(
        "--valid-values", type=FILE, help="Take the best result that this file lists, one a line."
    ),
    click.option(
        "--spot", is_flag=True, help="Look for the grammar's phrases within other speech."
    ),
    click.option("--filler", type=click.Choice(_FILLERS), help="What stands for the other speech."),
    click.option(
        "--garbage",
        type=FILE,
        help="What callers say, one a line, for the filler.",
    ),
    setting("--today", metavar="YYYY-MM-DD", help='The date from which "tomorrow" counts.'),
    setting("--time-zone", metavar="NAME", help="The caller's time zone, such as America/Chicago."),
    setting(
        "--language",
        metavar="TAG",
        help="Fail unless the model is for this language. Its region, as in en-GB, is the "
        "built-in grammars' locale.",
    ),
)


@dataclass(frozen=True)
class RawAudio:
    encoding: Any
    rate: int | None
    channels: int | None

    def options_for(self, path: Path) -> AudioOptions:
        given = AudioOptions(encoding=self.encoding, sample_rate=self.rate, channels=self.channels)
        implied = _RAW_SUFFIXES.get(path.suffix.lower(), {})
        return implied | {key: value for key, value in given.items() if value is not None}  # type: ignore[return-value]


audio_options = grouped(
    "raw",
    RawAudio,
    setting(
        "--encoding",
        type=click.Choice(["mulaw", "alaw", "pcm16", "gsm"], case_sensitive=False),
        help="For audio with no header.",
    ),
    setting(
        "--rate",
        type=click.IntRange(1, 10**6),
        metavar="HZ",
        help="For audio with no header.  [default: 8000]",
    ),
    setting(
        "--channels",
        type=click.IntRange(1, 64),
        metavar="N",
        help="For audio with no header.  [default: 1]",
    ),
)
