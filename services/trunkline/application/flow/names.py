"""Reads the names that `dialog.yaml` mentions, and finds those that its steps make known."""

from collections.abc import Collection, Iterator, Sequence

from trunkline.application.document import Entry
from trunkline.language.grammar.problems import suggestion
from trunkline.runtime.errors import shown


def read_known(entry: Entry, kind: str, known: Collection[str], name: str | None = None) -> str:
    """The name in the entry, or "" once it is reported as none of `known`."""
    name = entry.text().lower() if name is None else name
    if name not in known:
        hint = suggestion(name, known) or f" There are: {', '.join(known) or 'none'}."
        entry.error(f"there is no {kind} {shown(name)}.{hint}")
        return ""
    return name


def given_names(steps: Sequence[Entry]) -> list[str]:
    """What the steps make known, found before they are read. Faults are left for then."""
    names = []
    for step in (step.value for step in steps if isinstance(step.value, dict)):
        names += [*_words(step.get("gives")), *_words(step.get("choose"))]
        if "set" in step and isinstance(step["set"].value, dict):
            names += step["set"].value
    return names


def passed_names(entry: Entry) -> Iterator[tuple[str, str]]:
    """Each form that is led to from anywhere in the entry, with a name that it is passed."""
    given = entry.value
    if isinstance(given, dict):
        forms = [*_words(given.get("goto")), *_words(given.get("do"))]
        yield from ((form, name) for form in forms[:1] for name in _words(given.get("with")))
    if not isinstance(given, str):
        for each in given.values() if isinstance(given, dict) else given:
            yield from passed_names(each)


def _words(entry: Entry | None) -> list[str]:
    items = entry.items() if entry else []
    return [each.value.lower() for each in items if isinstance(each.value, str)]
