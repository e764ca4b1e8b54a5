"""Every fault of an application's folder, found in one pass."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from trunkline.acoustic.model import read_model
from trunkline.application.catalog import Catalog, name_of, read_folder
from trunkline.application.definition import DEFINITION_FILE, Application, read_application
from trunkline.application.flow import BUILT_IN_INTENTS, FLOW_FILE, Flow
from trunkline.application.flow.reader import read_flow
from trunkline.application.flow.routes import described, silent_loop, unreached_forms
from trunkline.application.scripted_tests import read_conversations
from trunkline.language.grammar.check import check_grammar
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.store import source_of
from trunkline.lm.free_speech import LanguageModel
from trunkline.recognition.compounds import model_of
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.bundle import read_bundle
from trunkline.server.services import Services
from trunkline.training.application import is_stale
from trunkline.training.examples.format import read_templates
from trunkline.training.examples.reading import read_examples
from trunkline_client._proto.config_pb2 import RecognitionConfig


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @contextlib.contextmanager
    def noting(self) -> Iterator[Problems]:
        """A fault ends one part of the check, and the next goes on."""
        problems = Problems()
        try:
            yield problems
        except InputError as error:
            self.add(str(error).split("\n"))
        try:
            problems.raise_any()
        except InputError as error:
            self.add(str(error).split("\n"))

    def add(self, errors: list[str]) -> None:
        self.errors = list(dict.fromkeys([*self.errors, *errors]))


def check_application(folder: Path, model: Path | None = None) -> Findings:
    """`model` is the acoustic model that it will be served with, if that is not the default."""
    findings = Findings()
    application = flow = None
    with findings.noting() as problems:
        application = read_application(read_folder(folder), problems)
    if application is None:
        return findings
    if application.bundle.find(FLOW_FILE):
        with findings.noting() as problems:
            flow = read_flow(application, problems)
    else:
        findings.warnings.append(
            f"{application.bundle.name}: has no {FLOW_FILE}, so it cannot hold a conversation."
        )
    if flow:
        findings.warnings += _route_warnings(application, flow, not findings.errors)
        with findings.noting() as problems:
            read_conversations(folder, application, flow, problems)
    if application.compound_model:
        with findings.noting():
            model_of(application)
    with findings.noting():
        acoustic = application.acoustic_model or (read_bundle(model) if model else None)
        application.check_language(read_model(acoustic).settings.language if acoustic else "en")
    faults = _grammar_faults(application, flow)
    findings.add(faults)
    examples = read_bundle(folder, application.bundle.name, _is_example)
    if faults:
        # No value can be drawn from a broken grammar, so only the lines' own form is checked.
        for path in examples.files:
            with findings.noting() as problems:
                text = examples.text(path)
                list(read_templates(text, examples.place(path), application, problems))
    elif examples.files:
        _check_examples(folder, application, flow, findings)
    if application.is_trained and not findings.errors:
        with findings.noting():
            _check_model(folder, application, model)
    return findings


def _route_warnings(application: Application, flow: Flow, is_sound: bool) -> list[str]:
    name = application.bundle.name
    warnings = [f'{name}: nothing leads to the form "{form}".' for form in unreached_forms(flow)]
    if is_sound and (loop := silent_loop(flow, is_certain=False)):
        warnings.append(
            f"{loop[-1].place.file}:{loop[-1].place.line}: the loop from {described(loop)} may "
            "never listen to the caller. See that it ends."
        )
    return warnings


def _is_example(path: str) -> bool:
    return path.lower().startswith("examples/") and path.lower().endswith(".txt")


def _grammar_faults(application: Application, flow: Flow | None) -> list[str]:
    faults = []
    names = [name for slot in application.slots.values() for name in slot.types]
    names += [*application.classes, *application.compound_classes]
    for question in flow.questions.values() if flow else ():
        names += filter(None, (question.names,))
    for name in dict.fromkeys(names):
        source = source_of(application.grammar(name))
        errors = check_grammar(dataclasses.replace(source, name=source.name or name), 0).errors
        if is_builtin(name):
            place = _place_of(application, name)
            errors = [f"{place}: {error.removeprefix(f'{name}: ')}" for error in errors]
        faults += errors
    return faults


def _place_of(application: Application, type_name: str) -> str:
    bundle = application.bundle
    path = bundle.find(DEFINITION_FILE) or DEFINITION_FILE
    lines = enumerate(bundle.text(path).lower().split("\n"), 1)
    return f"{bundle.place(path)}:{next((n for n, s in lines if type_name.lower() in s), 1)}"


def _check_examples(
    folder: Path, application: Application, flow: Flow | None, findings: Findings
) -> None:
    with findings.noting() as found:
        intents = {sentence.intent for sentence in read_examples(folder, application, found)}
        name = application.bundle.name
        if not application.is_trained:
            findings.warnings.append(
                f"{name}: is not trained, so it hears only its slots' grammars. "
                "`trunkline app train` gives it free speech."
            )
        if flow is None:
            return
        handled = {*flow.replies, *(i for form in flow.forms.values() for i in form.intents)}
        findings.warnings += [
            f'{name}: no form or reply takes the intent "{intent}", so it is declined.'
            for intent in sorted(intents - handled - set(BUILT_IN_INTENTS))
        ]
        findings.warnings += [
            f'{name}: the intent "{intent}" has no examples, so free speech never gives it.'
            for intent in sorted(handled - intents)
            if flow.opens_freely
        ]


def _check_model(folder: Path, application: Application, model: Path | None) -> None:
    """Parsing a word loads the parsers, and so finds a damaged one."""
    if is_stale(folder, application):
        raise ModelError(
            f"{application.model.name}: is older than the slots, lists, grammars or examples. "
            "Run `trunkline app train`."
        )
    LanguageModel.load(application.model)
    pipeline = Services(model, catalog=Catalog([folder])).pipeline
    pipeline.interpret(pipeline.configure(RecognitionConfig(application=name_of(folder))), "yes")
