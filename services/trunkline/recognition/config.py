"""A request's `RecognitionConfig`, checked, with its defaults filled in."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.application.catalog import Catalog
from trunkline.application.definition import Application
from trunkline.language.grammar import limits
from trunkline.language.grammar.builtin.dictation import NAME as DICTATION
from trunkline.language.grammar.builtin.dictation import Dictation, is_dictation, read_dictation
from trunkline.language.grammar.builtin.locales import BRITISH, locale_of
from trunkline.language.tags import same_language
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import GrammarError, InputError, LanguageError, shown
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.proto.common_pb2 import ActiveGrammar, GrammarRef
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.grammar_pb2 import Grammar, Spotting, Validation

MAX_GRAMMARS = 32
MAX_SLOTS = 32
MAX_N_BEST = 50
MAX_NAME_CHARACTERS = 1024
MAX_GARBAGE_BYTES = 2**20


class ActiveDictation(NamedTuple):
    settings: Dictation
    name: str
    position: int
    """Among the request's grammars."""


@dataclass(frozen=True)
class Config:
    grammars: list[ActiveGrammar]
    """With their sources. Dictation is not among them."""
    hashes: list[ActiveGrammar]
    """The same without, for a replica that holds them already."""
    language: str
    threshold: float | None
    n_best: int
    today: str
    application: Application | None
    state: str
    owner: Application | None
    """The application that the input is for, even when only grammars are active."""
    asked: RecognitionConfig
    dictation: ActiveDictation | None = None

    @property
    def has_network(self) -> bool:
        """Whether there is anything to search: a grammar, or an application's language model."""
        return bool(self.grammars or (self.application and self.application.is_trained))

    @property
    def acoustic_model(self) -> Bundle | None:
        """None for the server's own."""
        return self.owner.acoustic_model if self.owner else None

    @property
    def owner_name(self) -> str:
        return self.owner.name.lower() if self.owner else ""

    def check_language(self, model_language: str) -> None:
        """Raises if the request or its application asks for another than the acoustic model's."""
        if self.language and not same_language(self.language, model_language):
            raise LanguageError(
                f"The language {shown(self.language)} is not supported: the acoustic model is "
                f'for "{model_language}".'
            )
        if self.owner:
            self.owner.check_language(model_language)


def read_config(config: RecognitionConfig, catalog: Catalog) -> Config:
    given: Sequence[Grammar] = config.grammars
    if len(given) > MAX_GRAMMARS or not (given or config.application):
        raise InputError(
            f"config.grammars has {len(given)} grammars. Give 1 to {MAX_GRAMMARS}, or name an "
            "application."
        )
    if config.state and not config.application:
        raise InputError("A state belongs to an application. Name one, or leave the state out.")
    application = catalog.get(config.application) if config.application else None
    state = config.state.lower()
    if application:
        application.check_state(state)
        if not (given or application.is_trained):
            given = _slot_grammars(application, state)
    threshold = config.confidence_threshold if config.HasField("confidence_threshold") else None
    if not 0 <= (threshold or 0) <= 1:
        raise InputError(f"The confidence threshold is {threshold}. It must be from 0 to 1.")
    n_best = config.n_best if config.HasField("n_best") else 1
    if not 1 <= n_best <= MAX_N_BEST:
        raise InputError(f"The N-best length is {n_best}. It must be from 1 to {MAX_N_BEST}.")
    dictation = _dictation(given, config.language)
    numbered = [(n, g) for n, g in enumerate(given, 1) if not is_dictation(g.builtin)]
    weights = [g.weight if g.HasField("weight") else 1.0 for _, g in numbered]
    if not all(1e-15 < weight < 1e15 for weight in weights):
        raise InputError("A grammar's weight must be a number above 0.")
    owner = catalog.get(config.acoustic_model) if config.acoustic_model else application
    languages = [each.language for each in (application, owner) if each]
    # The default goes unnamed, so that its grammars have one hash.
    locale = BRITISH if locale_of(config.language, *languages) == BRITISH else ""
    grammars = [
        _active(grammar, f"grammar {number}", math.log(weight / sum(weights)), locale)
        for (number, grammar), weight in zip(numbered, weights, strict=True)
    ]
    hashes = [_without_sources(grammar) for grammar in grammars]
    today = read_today(config.today, config.time_zone).isoformat()
    return Config(
        *(grammars, hashes, config.language, threshold, n_best, today),
        *(application, state, owner, config, dictation),
    )


def _dictation(given: Sequence[Grammar], language: str) -> ActiveDictation | None:
    found = [(at, grammar) for at, grammar in enumerate(given) if is_dictation(grammar.builtin)]
    if not found:
        return None
    position, grammar = found[0]
    if len(found) > 1:
        raise GrammarError(f"{DICTATION}: is active twice. Give it once, with all its hints.")
    if grammar.rules or any(map(grammar.HasField, ("validation", "spotting"))):
        raise GrammarError(f"{DICTATION}: takes no rules, validation or spotting. Remove them.")
    settings = read_dictation(grammar.builtin)
    settings = settings._replace(language=settings.language or language)
    return ActiveDictation(settings, _checked_name(grammar.name or DICTATION), position)


def _slot_grammars(application: Application, state: str) -> list[Grammar]:
    """With no trained model, an application hears the state's slot, or else any slot."""
    slots = [application.slots[state]] if state in application.slots else application.slots.values()
    types = list(dict.fromkeys(name for slot in slots for name in slot.types))
    if state in application.slots and (free_text := application.slots[state].dictation):
        types = [free_text]
    types = ["builtin:boolean"] if state == "confirm" else types
    if not 1 <= len(types) <= MAX_GRAMMARS:
        raise InputError(
            f"The application {application.name} is not trained. Run `trunkline app train`."
        )
    return [application.grammar(name) for name in types]


def _active(grammar: Grammar, default_name: str, log_prob: float, locale: str) -> ActiveGrammar:
    active = ActiveGrammar(grammar=_reference(grammar, default_name, locale), log_prob=log_prob)
    name = active.name = active.grammar.source.name
    if len(grammar.slots) > MAX_SLOTS:
        raise GrammarError(f"{name}: has more than the limit of {MAX_SLOTS} slots.")
    for slot, filling in grammar.slots.items():
        if filling.slots or any(map(filling.HasField, ("weight", "validation", "spotting"))):
            raise GrammarError(
                f"{name}: what fills the slot {shown(slot)} cannot have slots, a weight, "
                "validation or spotting of its own."
            )
        active.slots[slot].CopyFrom(_reference(filling, slot, locale))
    if grammar.HasField("validation"):
        _check_validation(grammar.validation, name)
        active.validation.CopyFrom(grammar.validation)
    if grammar.HasField("spotting"):
        _check_spotting(grammar.spotting, name)
        active.spotting.CopyFrom(grammar.spotting)
    return active


def _checked_name(name: str) -> str:
    if len(name) > MAX_NAME_CHARACTERS or not name.isprintable():
        raise GrammarError(
            f"The grammar name {shown(name)} must be printable, and at most "
            f"{MAX_NAME_CHARACTERS} characters long."
        )
    return name


def _reference(grammar: Grammar, default_name: str, locale: str) -> GrammarRef:
    """The hash covers what compiling depends on, and nothing else."""
    name = _checked_name(grammar.name or grammar.builtin or default_name)
    if grammar.WhichOneof("source") is None:
        raise GrammarError(f"{name}: has no content, builtin or phrases. Give one of them.")
    reference = GrammarRef(source=grammar, language=locale)
    source = reference.source
    source.name = name
    for field in ("slots", "weight", "validation", "spotting"):
        source.ClearField(field)
    if grammar.HasField("spotting"):
        source.spotting.SetInParent()
    serialized = source.SerializeToString(deterministic=True)
    if len(serialized) > limits.MAX_BYTES:
        raise GrammarError(
            f"{name}: is larger than the limit of {limits.MAX_BYTES // 2**20} MiB, counting the "
            "files it refers to."
        )
    reference.hash = hashlib.sha256(serialized + locale.encode()).hexdigest()
    return reference


def _without_sources(active: ActiveGrammar) -> ActiveGrammar:
    bare = ActiveGrammar(name=active.name, log_prob=active.log_prob, spotting=active.spotting)
    if active.HasField("validation"):
        bare.validation.CopyFrom(active.validation)
    bare.grammar.hash = active.grammar.hash
    for slot, reference in active.slots.items():
        bare.slots[slot].hash = reference.hash
    return bare


def _check_validation(validation: Validation, name: str) -> None:
    if validation.check_digit not in Validation.CheckDigit.values():
        raise GrammarError(f"{name}: the check digit rule {validation.check_digit} is unknown.")
    if len(validation.values) > limits.MAX_PHRASES:
        raise GrammarError(
            f"{name}: has more than the limit of {limits.MAX_PHRASES:,} valid values."
        )


def _check_spotting(spotting: Spotting, name: str) -> None:
    if spotting.filler not in Spotting.Filler.values():
        raise GrammarError(f"{name}: the filler {spotting.filler} is unknown.")
    takes_text = spotting.filler not in (
        Spotting.FILLER_PHONE_LOOP,
        Spotting.FILLER_TUNED_PHONE_LOOP,
    )
    if spotting.filler and takes_text != bool(spotting.garbage):
        need = "needs garbage text" if takes_text else "takes no garbage text"
        raise GrammarError(f"{name}: this filler {need}.")
    if spotting.ByteSize() > MAX_GARBAGE_BYTES:
        raise GrammarError(f"{name}: its garbage text is larger than the limit of 1 MiB.")
