"""Reads a language that a person wrote. `docs/reference/formats.md` describes the file."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from trunkline.application.document import Entry, check_version, read_document
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.language.lexicon.language import EDGE, Language, Rule, folded
from trunkline.language.lexicon.lexicon import UnspeakableTokenError
from trunkline.runtime.errors import InputError, shown
from trunkline.runtime.files.textfile import read_text
from trunkline.runtime.packages import MODELS

VERSION = 1
MAX_BYTES = 32 * 2**20
MAX_PHONES, MAX_QUESTIONS, MAX_RULES = 128, 500, 5000
_SHIPPED = MODELS / "languages"
_KEYS = "version language phones questions letters spelling words lexicon readings cmudict"
_TAG = re.compile(r"[A-Za-z]{2,8}(?:[-_][A-Za-z0-9]{1,8})*")
_RULE = re.compile(r"([^\s>]+)\s*>([^/]*)(?:/([^_]*)_([^_]*))?")
_VARIANT_NUMBER = re.compile(r"\(\d+\)$")


def read_language(name: str) -> Language:
    """`name` is a file, or the tag of a shipped language."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.yaml"))}
    tag = re.split("[-_]", name.lower())[0] if _TAG.fullmatch(name) else ""
    path = Path(name) if Path(name).is_file() else shipped.get(tag)
    if path is None:
        raise InputError(
            f"{name}: is neither a language file nor a shipped language ({', '.join(shipped)})."
        )
    problems = Problems()
    document = read_document(read_text(path, MAX_BYTES), str(path), problems)
    check_version(document, VERSION)
    given = document.fields(_KEYS.split())
    absent = {key: dataclasses.replace(document, value="", label=key) for key in _KEYS.split()}
    language = _language(absent | dict(given), path.parent)
    problems.raise_any()
    for text, entry in given["readings"].fields().items() if "readings" in given else ():
        try:
            language.pronounce([text])
        except UnspeakableTokenError as error:
            entry.error(f"{error}.")
    problems.raise_any()
    return language


def _language(fields: Mapping[str, Entry], folder: Path) -> Language:
    tag, phones = fields["language"].text(), _names(fields["phones"])
    if not _TAG.fullmatch(tag):
        fields["language"].error('language must be a tag, such as "it" or "pt-BR".')
    if not 2 <= len(set(phones)) == len(phones) <= MAX_PHONES:
        fields["phones"].error(f"phones must list from 2 to {MAX_PHONES} phones, each once.")
        fields["phones"].problems.raise_any()
    uses_cmudict = bool(fields["cmudict"].value) and fields["cmudict"].flag()
    if uses_cmudict and not set(PHONES) <= set(phones):
        fields["cmudict"].error(f"cmudict needs the phones {' '.join(PHONES)}.")
    if uses_cmudict and (fields["spelling"].value or fields["readings"].value):
        fields["cmudict"].error("cmudict takes the place of spelling and readings. Remove them.")
    questions, rules = fields["questions"].fields(), fields["spelling"].items()
    if len(questions) > MAX_QUESTIONS or len(rules) > MAX_RULES:
        fields["spelling" if len(rules) > MAX_RULES else "questions"].error(
            f"is past the limit of {MAX_QUESTIONS} questions or {MAX_RULES:,} spelling rules."
        )
    classes = {n: folded("".join(_names(e))) for n, e in fields["letters"].fields().items()}
    words: dict[str, list[str]] = {}
    for word, entry in (*fields["words"].fields().items(), *_lexicon(fields["lexicon"], folder)):
        ways = [_phones(way.split(), entry, phones) for way in _ways(entry)]
        words.setdefault(folded(word), []).extend(ways)
    if not (words or rules or uses_cmudict):
        fields["spelling"].error('gives no way to say a word. Add "spelling" or "lexicon".')
    return Language(
        tag,
        phones,
        {name: _phones(_names(e), e, phones).split() for name, e in questions.items()},
        words,
        {folded(t): list(map(folded, _ways(e))) for t, e in fields["readings"].fields().items()},
        [rule for entry in rules if (rule := _rule(entry, classes, phones))],
        uses_cmudict,
    )


def _names(entry: Entry) -> list[str]:
    return [name for item in entry.items() for name in item.text().replace(",", " ").split()]


def _ways(entry: Entry) -> list[str]:
    ways = [way.strip() for item in entry.items() for way in item.text().split("|")]
    if not ways or not all(ways):
        entry.error(f"{shown(entry.label)} has no pronunciation. Fill it in, or remove it.")
    return ways


def _phones(names: Sequence[str], entry: Entry, phones: Sequence[str]) -> str:
    for name in names:
        if name not in phones:
            entry.error(f"{shown(name)} is not among the phones.{suggestion(name, phones)}")
    return " ".join(names)


def _lexicon(named: Entry, folder: Path) -> Iterator[tuple[str, Entry]]:
    """Lines of a word and its phones, as Kaldi and Sphinx keep them."""
    if not named.value:
        return
    path = folder / named.text().replace("\\", "/")
    for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1):
        word, *sounds = line.split() or [""]
        if word and not word.startswith(("#", ";;;")):
            word = _VARIANT_NUMBER.sub("", word)
            yield word, Entry(" ".join(sounds), str(path), number, word, named.problems)


def _rule(entry: Entry, classes: Mapping[str, str], phones: Sequence[str]) -> Rule | None:
    parts = _RULE.fullmatch(entry.text())
    if not parts:
        entry.error('write a rule as "LETTERS > PHONES", or as "c > CH / BEFORE _ AFTER".')
        return None

    def places(text: str | None) -> list[str]:
        names = folded(text or "").split()
        for name in names:
            if len(name) > 1 and not classes.get(name):
                hint = suggestion(name, classes) or " Put spaces between letters."
                entry.error(f'{shown(name)} is no class under "letters".{hint}')
        return [EDGE if name == "$" else classes.get(name) or name for name in names]

    sounds = [_phones(way.split(), entry, phones) for way in parts[2].split("|")]
    return Rule(folded(parts[1]), sounds, places(parts[3]), places(parts[4]))
