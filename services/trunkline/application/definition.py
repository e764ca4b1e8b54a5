"""`app.yaml`: an application's slots, and the lists and grammars that give their values."""

import functools
import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from trunkline.application.document import Entry, check_version, read_document
from trunkline.language.grammar import phrase_list
from trunkline.language.grammar.builtin.dictation import (
    DEFAULT_TRANSCRIBER,
    is_dictation,
    read_dictation,
)
from trunkline.language.grammar.compiled import BUILTIN_PREFIX, is_builtin
from trunkline.language.grammar.folder import GRAMMAR_SUFFIXES
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.tags import same_language
from trunkline.language.understanding.builtin_values import Dates
from trunkline.runtime.errors import GrammarError, InputError, LanguageError, shown
from trunkline.runtime.files.bundle import Bundle
from trunkline_client._proto.grammar_pb2 import Grammar

VERSION = 1
DEFINITION_FILE = "app.yaml"
MODEL_FOLDER = "model"
MAX_SLOTS = 200
MAX_STATES = 200
COMMON_STATES = ("start", "confirm", "choose")
"""An open question, a yes-or-no question, and a choice among things just offered."""
_RESERVED = ("intent", "not", *COMMON_STATES)
_NAME = re.compile(r"[a-z][a-z0-9_]{0,63}")
_BIRTH_NAME = re.compile(r"(\w+_)?(born|dob|birth|birth_?date)")
_DATES: dict[str, Dates] = {name: name for name in get_args(Dates)}


@dataclass(frozen=True)
class Slot:
    name: str
    types: Sequence[str]
    """Each is a `builtin:` name, or the path of a grammar or a phrase list in the folder."""
    is_sensitive: bool = False
    dates: Dates = "future"
    dictation: str = ""
    """For free text, its `builtin:dictation` URI. It then has no `types`."""


@dataclass(frozen=True, eq=False)
class Application:
    bundle: Bundle
    language: str
    slots: Mapping[str, Slot]
    states: Sequence[str]
    """The common ones, one for each slot, and those that `app.yaml` adds."""
    classes: Sequence[str]
    """Lists that are classes of the language model, though no slot has them as a type."""
    compound_classes: Sequence[str]
    """Lists of the pairs that exist, such as a city with its state."""
    mixed_models: Sequence[tuple[str, float]]
    """ARPA files to mix into the language model, with their weights."""
    compound_model: str
    """A shipped compound model's name, or a folder in this one; empty for none."""
    acoustic_model: Bundle | None = None
    """A folder in this one. Without it, the application hears with the server's model."""
    language_place: str = ""
    """The file and line that give `language`, if any do."""

    @property
    def name(self) -> str:
        return posixpath.basename(self.bundle.name)

    @functools.cached_property
    def model(self) -> Bundle:
        return self.bundle.within(MODEL_FOLDER)

    @property
    def is_trained(self) -> bool:
        return "language.json" in self.model.files

    def grammar(self, name: str) -> Grammar:
        """A slot's type, or any other grammar or list in the folder, as a request carries it."""
        if is_builtin(name):
            return Grammar(builtin=name)
        grammar = Grammar(name=self.bundle.place(name), content=self.bundle.files[name])
        if not is_list(name):
            folder = posixpath.dirname(name)
            beside = self.bundle.within(folder) if folder else self.bundle
            for path, data in beside.files.items():
                if path.lower().endswith((*GRAMMAR_SUFFIXES, *phrase_list.SUFFIXES, ".pls")):
                    grammar.files[path] = data
        return grammar

    def phrases(self, path: str) -> tuple[phrase_list.Phrase, ...]:
        """The rows of a list in the folder."""
        place, problems = self.bundle.place(path), Problems()
        rows = tuple(phrase_list.read_phrases(self.bundle.text(path), place, problems))
        phrase_list.check_count(len(rows), place)
        problems.raise_any()
        return rows

    def check_language(self, model_language: str) -> None:
        """Raises unless a model for that language, or a transcriber of its own, can hear it."""
        if not self.language_place or same_language(self.language, model_language):
            return
        if self.slots and all(map(_has_own_transcriber, self.slots.values())):
            return
        raise LanguageError(
            f"{self.language_place}: the language is {shown(self.language)}, and the acoustic "
            f'model is for "{model_language}". Correct it, or train a model for the language with '
            "`trunkline acoustic train`, and name that under acoustic_model or with --model."
        )

    def check_state(self, state: str) -> None:
        if state and state not in self.states:
            hint = suggestion(state, self.states) or f" It has: {', '.join(self.states)}."
            raise InputError(f"The application {self.name} has no state {shown(state)}.{hint}")


def is_list(name: str) -> bool:
    return not is_builtin(name) and name.lower().endswith(phrase_list.SUFFIXES)


def read_application(bundle: Bundle, problems: Problems | None = None) -> Application:
    """Raises every fault at once, unless it is given `problems` to add them to."""
    path = bundle.find(DEFINITION_FILE)
    if path is None:
        raise InputError(
            f"{bundle.name}: has no {DEFINITION_FILE}, so it is not an application. "
            "`trunkline app new` makes one."
        )
    found = problems or Problems()
    document = read_document(bundle.text(path), bundle.place(path), found)
    check_version(document, VERSION)
    top = document.fields(
        (
            "version",
            "language",
            "slots",
            "states",
            "language_model",
            "compound_model",
            "acoustic_model",
        )
    )
    nothing = Entry("", document.file, 1, "", found)
    slots = {
        name: _slot(name, entry, bundle)
        for name, entry in top.get("slots", nothing).fields().items()
    }
    states = [read_name(entry, "state") for entry in top.get("states", nothing).items()]
    if len(slots) > MAX_SLOTS or len(states) > MAX_STATES:
        document.error(f"is past the limit of {MAX_SLOTS} slots or {MAX_STATES} states.")
    model = top.get("language_model", nothing).fields(("classes", "compounds", "mix"))
    language = top.get("language", nothing)
    application = Application(
        bundle=bundle,
        language=language.text() or "en",
        slots=slots,
        states=list(dict.fromkeys([*COMMON_STATES, *slots, *states])),
        classes=_lists(model.get("classes", nothing), bundle),
        compound_classes=_lists(model.get("compounds", nothing), bundle),
        mixed_models=[_mixed(entry, bundle) for entry in model.get("mix", nothing).items()],
        compound_model=top.get("compound_model", nothing).text(),
        acoustic_model=_acoustic_model(top.get("acoustic_model", nothing), bundle),
        language_place=f"{language.file}:{language.line}" if language.text() else "",
    )
    if problems is None:
        found.raise_any()
    return application


def read_name(entry: Entry, kind: str, name: str | None = None) -> str:
    name = entry.text().lower() if name is None else name
    if not _NAME.fullmatch(name):
        entry.error(
            f"the {kind} name {shown(name)} must be a letter, then up to 63 letters, digits "
            "and underscores."
        )
    return name


def read_path(entry: Entry, bundle: Bundle) -> str | None:
    """The file that the entry names, or None once its absence is reported."""
    path = bundle.find(entry.text())
    if path is None:
        hint = suggestion(entry.text(), bundle.files) or " Add it, or correct the name."
        entry.error(f"there is no file {shown(entry.text())} in the application's folder.{hint}")
    return path


def read_grammar_name(entry: Entry, bundle: Bundle) -> str | None:
    """A `builtin:` name or a path, as `Application.grammar` takes it."""
    if is_builtin(entry.text()):
        return BUILTIN_PREFIX + entry.text()[len(BUILTIN_PREFIX) :]
    return read_path(entry, bundle)


def _slot(name: str, entry: Entry, bundle: Bundle) -> Slot:
    if read_name(entry, "slot", name) in _RESERVED:
        entry.error(f"{shown(name)} is reserved. Give the slot another name.")
    is_long = isinstance(entry.value, dict)
    fields = entry.fields(("type", "sensitive", "dates")) if is_long else {"type": entry}
    given = fields["type"].items() if "type" in fields else []
    if not given:
        entry.error(f"the slot {shown(name)} has no type. Name a list, a grammar or a built-in.")
    free = [each for each in given if is_dictation(each.text())]
    for each in free:
        if len(given) > 1:
            each.error("builtin:dictation takes any words, so it must be the slot's only type.")
        try:
            read_dictation(each.text())
        except GrammarError as error:
            each.error(str(error))
    return Slot(
        name,
        [] if free else [found for each in given if (found := read_grammar_name(each, bundle))],
        dictation=free[0].text() if free else "",
        is_sensitive="sensitive" in fields and fields["sensitive"].flag(),
        dates=_dates(name, fields.get("dates")),
    )


def _dates(name: str, entry: Entry | None) -> Dates:
    given = _DATES.get(entry.choice(tuple(_DATES))) if entry else None
    is_birth = given in (None, "past") and _BIRTH_NAME.fullmatch(name)
    return "birth" if is_birth else given or "future"


def _has_own_transcriber(slot: Slot) -> bool:
    return (
        bool(slot.dictation) and read_dictation(slot.dictation).transcriber != DEFAULT_TRANSCRIBER
    )


def _lists(entry: Entry, bundle: Bundle) -> list[str]:
    paths = []
    for each in entry.items():
        path = read_path(each, bundle)
        if path and not is_list(path):
            each.error(f"{shown(path)} is not a phrase list. Name a .txt, .csv or .tsv file.")
        elif path:
            paths.append(path)
    return paths


def _mixed(entry: Entry, bundle: Bundle) -> tuple[str, float]:
    fields = entry.fields(("file", "weight"))
    if len(fields) < 2:
        entry.error('a model to mix needs a "file" and a "weight".')
        return "", 0.0
    return read_path(fields["file"], bundle) or "", fields["weight"].number(0.001, 0.9)


def _acoustic_model(entry: Entry, bundle: Bundle) -> Bundle | None:
    if not (name := entry.text()):
        return None
    folder = posixpath.dirname(bundle.find(f"{name}/model.json") or "")
    if not folder:
        entry.error(
            f"there is no acoustic model {shown(name)} in the application's folder. Name a folder "
            "in it that `trunkline adapt` or `trunkline acoustic train` wrote."
        )
        return None
    return bundle.within(folder)
