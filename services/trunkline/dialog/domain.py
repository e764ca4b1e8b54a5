"""The domain, which is an application as the engine needs it: its flow and its values' names."""

import functools
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trunkline.application.definition import DEFINITION_FILE, is_list, read_application
from trunkline.application.flow import FLOW_FILE, Handling
from trunkline.application.flow.questions import builtin_kind
from trunkline.application.flow.reader import read_flow
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.grammar.builtin.names import KINDS as SPELLED_KINDS
from trunkline.language.grammar.phrase_list import Phrase
from trunkline.language.understanding import ranges
from trunkline.language.understanding.addresses import AddressList
from trunkline.runtime.files.bundle import Bundle

_FLOW_FILES = (DEFINITION_FILE, FLOW_FILE)


@dataclass(frozen=True)
class Vocabulary:
    names: Mapping[str, str]
    """By value."""
    values: Mapping[str, Sequence[str]]
    """By a phrase's `words_of`, the likeliest first."""


def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+(?:'[^\W_]+)*", text.casefold()))


class Domain:
    def __init__(self, bundle: Bundle) -> None:
        self.application = read_application(bundle)
        self.flow = read_flow(self.application)
        self.name = self.application.name.lower()
        self.flow_hash = _hash(bundle.files[bundle.find(name) or ""] for name in _FLOW_FILES)
        phrases, vocabulary = (
            functools.cache(self.application.phrases),
            functools.cache(_vocabulary),
        )
        self._address_lists = {
            name: AddressList(row.text for row in phrases(question.names))
            for name, question in self.flow.questions.items()
            if question.names and self.has_type(name, "address")
        }
        self._vocabularies: dict[str, Vocabulary] = {}
        for name, slot in self.application.slots.items():
            named = self.flow.questions[name].names
            self._vocabularies[name] = vocabulary(
                tuple(row for path in filter(is_list, slot.types) for row in phrases(path)),
                phrases(named) if named else (),
            )

    def of_flow(self, flow_hash: str) -> "Domain":
        """For a session that began under that flow, which may be the last release's.

        A shipped application keeps that release's two files in `released`, so that a rolling
        upgrade makes none of its callers start over.
        """
        if flow_hash != self.flow_hash and (files := self._released_files()):
            return self._released if _hash(files.values()) == flow_hash else self
        return self

    def _released_files(self) -> dict[str, bytes]:
        files = self.application.bundle.within("released").files
        has_both = all(name in files for name in _FLOW_FILES)
        return {name: files[name] for name in _FLOW_FILES if has_both}

    @functools.cached_property
    def _released(self) -> "Domain":
        bundle = self.application.bundle
        return Domain(Bundle(bundle.name, {**bundle.files, **self._released_files()}))

    def handling(self, pending: PendingQuestion) -> Handling:
        slot = pending.slots[0] if len(pending.slots) == 1 else ""
        return self.flow.handling_at(pending.form, slot, pending.step)

    def vocabulary(self, slot: str) -> Vocabulary:
        return self._vocabularies[slot]

    def address_list(self, slot: str) -> AddressList | None:
        return self._address_lists.get(slot)

    def name_of(self, slot: str, value: Any) -> str | None:
        return self._vocabularies[slot].names.get(str(value))

    def is_sensitive(self, name: str) -> bool:
        return name in self.application.slots and self.application.slots[name].is_sensitive

    def any_sensitive(self, names: Iterable[str]) -> bool:
        return any(map(self.is_sensitive, names))

    def has_type(self, slot: str, kind: str) -> bool:
        """`kind` is a built-in's name, such as "date"."""
        return kind in map(builtin_kind, self.application.slots[slot].types)

    def range_style(self, slot: str, value: Any) -> str:
        """For a range that is a slot's value, "date" or "time". Otherwise empty."""
        is_own = slot in self.application.slots and ranges.is_range(value)
        kinds = (kind for kind in ranges.KINDS if is_own and self.has_type(slot, kind))
        return next(kinds, "").removesuffix("range")

    def spelled_kind(self, slot: str) -> str:
        """For a slot whose value callers spell, "name" or "email". Otherwise empty."""
        return next((kind for kind in SPELLED_KINDS if self.has_type(slot, kind)), "")

    def are_alike(self, one: str, other: str) -> bool:
        """Whether a value of one slot could as well be the other's."""
        slots = self.application.slots
        return (
            one != other
            and not (self.is_sensitive(one) or self.is_sensitive(other))
            and bool(set(slots[one].types) & set(slots[other].types))
        )


def _hash(files: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(files)).hexdigest()[:16]


def _vocabulary(rows: Sequence[Phrase], named: Sequence[Phrase]) -> Vocabulary:
    """A value is called by its first phrase that means nothing else."""
    meanings: defaultdict[str, list[Phrase]] = defaultdict(list)
    keyed = [(words_of(row.text), row) for row in rows]
    for words, row in keyed:
        meanings[words].append(row)
    values = {
        words: list(dict.fromkeys(r.value or r.text for r in sorted(rs, key=lambda r: -r.weight)))
        for words, rs in meanings.items()
    }
    names: dict[str, str] = {}
    for row in (*named, *(row for words, row in keyed if len(values[words]) == 1), *rows):
        names.setdefault(row.value or row.text, row.text)
    return Vocabulary(names, values)
