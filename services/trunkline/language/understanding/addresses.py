"""The values of `builtin:address`: how a correction changes one, and a list to check them by."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard

from trunkline.language.grammar.builtin.address import PARTS
from trunkline.language.grammar.spellings import shortened

Address = Mapping[str, str]
_LEAST_LIKENESS = 0.8
_NUMBERED = re.compile(r"([0-9]+[a-z]?) (.+ .+|broadway)")
_SHORT = {"northeast": "ne", "northwest": "nw", "southeast": "se", "southwest": "sw"}


def is_address(value: Any) -> TypeGuard[Address]:
    return isinstance(value, dict) and bool(value) and value.keys() <= set(PARTS)


def names_a_place(address: Address) -> bool:
    """Otherwise it is of use only as a correction."""
    return "street" in address or "postal_code" in address


def corrected(held: Address, said: Address) -> Address:
    """Another number in another street is another address, which keeps nothing of the first."""
    if "street" in held and all(said.get(p) not in (None, held.get(p)) for p in PARTS[1:3]):
        return said
    return dict(sorted({**held, **said}.items()))


class AddressList:
    """A row is a street, a number and a street, or a postal code. A comma ends it."""

    def __init__(self, rows: Iterable[str]) -> None:
        self._streets: dict[str, dict[str, str]] = {}
        """As written, by number and then by key. A row with no number has "" for it."""
        for row in rows:
            text = " ".join(row.partition(",")[0].split())
            found = _NUMBERED.fullmatch(text.lower())
            street = text.partition(" ")[2] if found else text
            self._streets.setdefault(found[1] if found else "", {})[_key(street)] = street

    def has(self, address: Address) -> bool:
        code = _key(address.get("postal_code", "").partition("-")[0])
        is_listed = _key(address.get("street", "")) in self._streets_at(address)
        return is_listed or code in self._streets.get("", ())

    def nearest(self, address: Address) -> Address | None:
        """With the listed street that is spelled most like its own, if any is close."""
        streets, key = self._streets_at(address), _key(address.get("street", ""))
        for found in difflib.get_close_matches(key, streets, 1, _LEAST_LIKENESS):
            return {**address, "street": streets[found]}
        return None

    def _streets_at(self, address: Address) -> dict[str, str]:
        return self._streets.get("", {}) | self._streets.get(address.get("number", "").lower(), {})


def _key(text: str) -> str:
    """The same for "N. Oak Wood St" and "North Oakwood Street"."""
    words = re.findall(r"[^\W_]+", re.sub("['\u2019.]", "", text.casefold()))
    return "".join(_SHORT.get(word) or shortened(word) for word in words)
