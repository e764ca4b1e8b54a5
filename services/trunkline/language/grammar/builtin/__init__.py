"""The built-in grammars, with VoiceXML's names, parameters and value formats (its appendix P)."""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from trunkline.language.grammar.abnf import read_abnf
from trunkline.language.grammar.builtin import address, codes, names
from trunkline.language.grammar.builtin.dictation import is_dictation
from trunkline.language.grammar.builtin.locales import AMERICAN, BRITISH, locale_of
from trunkline.language.grammar.builtin.pattern import Automaton, automaton
from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.document import Document
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.grammar.tree import Node
from trunkline.language.keys import KEYS
from trunkline.language.tags import same_language
from trunkline.runtime.errors import GrammarError, shown

MAX_LENGTH = 100
_PARAMETERS = {
    "boolean": ("y", "n"),
    "digits": ("length", "minlength", "maxlength"),
    "number": (),
    "currency": (),
    "date": (),
    "daterange": (),
    "time": (),
    "timerange": (),
    "phone": (),
    "name": (),
    "email": (),
    "address": (),
    "alphanum": ("pattern", "length", "minlength", "maxlength"),
}
_BUILT_ON = {
    "date": ("calendar",),
    "daterange": ("calendar", "date"),
    "timerange": ("time",),
    **dict.fromkeys(names.KINDS, ("spelling",)),
}
_URI = re.compile(
    r"builtin:(?:(grammar|speech|dtmf)/)?([^?]*)(?:\?(.*))?", re.IGNORECASE | re.DOTALL
)
_HEADER = "#ABNF 1.0;\nlanguage en; mode {}; tag-format <semantics/1.0>; root ${};\n"
_NOT_ALONE = "$correction = $VOID; $no_answer = $VOID; $date_lead = $VOID; $lone_day = $VOID;"


class _Request(NamedTuple):
    name: str
    modes: tuple[str, ...]
    parameters: dict[str, str]
    pattern: Automaton | None
    locale: str


def for_mode(uri: str, mode: str) -> str:
    """The URI of a built-in as a grammar of `mode` includes it."""
    if mode not in _read(uri).modes:
        raise GrammarError(
            f"{shown(uri)} does not fit in a {mode} grammar. Give both as active grammars."
        )
    rest = re.sub(r"builtin:(?:\w+/)?", "", uri, count=1, flags=re.IGNORECASE)
    return f"builtin:{'dtmf' if mode == 'dtmf' else 'grammar'}/{rest}"


def localized(uri: str, *languages: str) -> str:
    """The URI with the locale of the first language that has one, unless it names its own."""
    if locale_of(*languages) != BRITISH or re.search(r"[?;&]\s*language\s*=", uri, re.IGNORECASE):
        return uri
    return f"{uri.strip()}{';' if '?' in uri else '?'}language={BRITISH}"


def documents(uri: str, problems: Problems, is_alone: bool) -> list[Document]:
    """One for voice and one for keys, unless the URI names one of the two."""
    request = _read(uri)
    own = _file("alone") if is_alone else _NOT_ALONE
    writers = {"voice": lambda each: _voice_rules(each) + own, "dtmf": _key_rules}
    return [
        read_abnf(
            _HEADER.format(mode, request.name) + writers[mode](request), f"{uri} ({mode})", problems
        )
        for mode in request.modes
    ]


def is_decoy(tree: Node) -> bool:
    """Whether a parse is of words that a built-in lists only to tell them from its answers."""
    return _has_rule(tree, "decoy")


def has_street(tree: Node) -> bool:
    return _has_rule(tree, "premises", "whole_name")


def _has_rule(tree: Node, *names: str) -> bool:
    rules = (part.rule for part in tree.walk() if isinstance(part, Node) and part.rule)
    return any(rule.name in names and is_builtin(rule.scope.file) for rule in rules)


def _file(name: str) -> str:
    return Path(__file__).with_name(f"{name}.abnf").read_text(encoding="utf-8")


def _voice_rules(request: _Request) -> str:
    own = (
        codes.voice_rules(request.name, request.pattern) if request.pattern else _file(request.name)
    )
    shared = "".join(map(_file, _BUILT_ON.get(request.name, ())))
    if request.name in names.KINDS:
        own += names.voice_rules(request.name)
    if request.name == "address":
        own += address.voice_rules(request.locale)
    return _file("common") + _file(request.locale) + shared + own


def _key_rules(request: _Request) -> str:
    if request.pattern:
        return _file("keys") + codes.key_rules(request.name, request.pattern)
    if request.name == "boolean":
        yes, no = request.parameters.get("y", "1"), request.parameters.get("n", "2")
        return f'$boolean = "{yes}" {{out=true}} | "{no}" {{out=false}};'
    shared = _file(request.locale) + _file("calendar") if request.name.startswith("date") else ""
    return _file("keys") + shared + f"${request.name} = $keyed_{request.name};"


def _read(uri: str) -> _Request:
    if is_dictation(uri):
        raise GrammarError(
            "builtin:dictation has no rules, so it cannot be part of a grammar or fill its slot. "
            "Make it an active grammar of its own."
        )
    parts = _URI.fullmatch(uri.strip())
    name = parts[2].lower() if parts else ""
    if not parts or name not in _PARAMETERS:
        known = [*_PARAMETERS, "dictation"] if name != "dictation" else [*_PARAMETERS]
        hint = suggestion(name, known, "builtin:") or f" There are: {', '.join(known)}."
        raise GrammarError(f"{shown(uri)} is not a built-in grammar.{hint}")
    modes = (
        ("voice", "dtmf")
        if not parts[1]
        else ("dtmf",)
        if parts[1].lower() == "dtmf"
        else ("voice",)
    )
    parameters = {}
    for setting in filter(None, re.split("[;&]", parts[3] or "")):
        key, _, value = setting.partition("=")
        if key.strip().lower() not in (*_PARAMETERS[name], "language"):
            taken = ", ".join((*_PARAMETERS[name], "language"))
            raise GrammarError(f"builtin:{name} has no parameter {shown(key)}. It takes: {taken}.")
        parameters[key.strip().lower()] = unquote(value).strip()
    language = parameters.pop("language", "en")
    if not same_language(language, "en"):
        raise GrammarError(
            f"language is {shown(language)}, and the built-ins are English. Write en-US or en-GB."
        )
    if name == "boolean":
        keys = parameters.get("y", "1"), parameters.get("n", "2")
        if keys[0] == keys[1] or not all(re.fullmatch(f"[{KEYS}]{{1,9}}", key) for key in keys):
            raise GrammarError("y and n must be two different keys, as in builtin:boolean?y=7;n=9.")
    pattern = automaton(_pattern(name, parameters)) if name in ("digits", "alphanum") else None
    return _Request(name, modes, parameters, pattern, locale_of(language) or AMERICAN)


def _pattern(name: str, parameters: dict[str, str]) -> str:
    for alone in ("pattern", "length"):
        if alone in parameters and len(parameters) > 1:
            raise GrammarError(
                f"{alone} cannot be combined with other parameters. Keep one of them."
            )
    if "pattern" in parameters:
        return parameters["pattern"]
    for key, value in parameters.items():
        if (
            not re.fullmatch("[0-9]{1,9}", value)
            or not (key != "minlength") <= int(value) <= MAX_LENGTH
        ):
            raise GrammarError(f"{key} is {shown(value)}. It must be from 1 to {MAX_LENGTH}.")
    least = max(int(parameters.get("length") or parameters.get("minlength", "1")), 1)
    most = parameters.get("length") or parameters.get("maxlength", "")
    if most and int(most) < least:
        raise GrammarError("minlength is above maxlength. Swap them.")
    return (r"\d" if name == "digits" else ".") + f"{{{least},{most}}}"
