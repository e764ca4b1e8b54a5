"""How long the number is that a question asks for, so that it can be given in parts."""

import re
from typing import NamedTuple

from trunkline.application.flow.questions import builtin_kind
from trunkline.dialog.domain import Domain
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.grammar.builtin import MAX_LENGTH


class Length(NamedTuple):
    least: int
    whole: int
    """With this many digits, one that came in parts is taken to be whole."""
    most: int


_PHONE = Length(7, 10, 15)


def asked_length(domain: Domain, pending: PendingQuestion) -> Length | None:
    """None unless the slot has one type, under which a string of digits can be too short."""
    if pending.kind not in ("slot", "again"):
        return None
    types = domain.application.slots[pending.slots[0]].types
    kind = builtin_kind(types[0]) if len(types) == 1 else ""
    if kind != "digits":
        return _PHONE if kind == "phone" else None
    given = {name: int(n) for name, n in re.findall(r"(\w*length)\s*=\s*(\d+)", types[0].lower())}
    least = given.get("length") or given.get("minlength", 1)
    most = given.get("length") or given.get("maxlength", MAX_LENGTH)
    return Length(least, least, most) if least > 1 else None
