"""Rules of the built-ins that the matcher knows by name, as SRGS cannot say what they do.

- `open_` takes any one word, beside those that it lists. The search has only the listed ones.
- `written_` takes a token that nobody says, such as "62704-1234", if it fits the rule's pattern.
- `whole_` is unlikely to have a comma or a pause inside it.
"""

import re
from typing import NamedTuple

OPEN_PREFIX, WHOLE_PREFIX = "open_", "whole_"
BREAK_COST = 6.0


class Wildcard(NamedTuple):
    pattern: re.Pattern[str]
    """Of a folded word."""
    cost: float


_ANY_WORD = Wildcard(re.compile(r"[^\W\d_]{1,40}(?:['-][^\W\d_]{1,40}){0,4}"), 16.0)
_OUTWARD, _INWARD = "[a-z]{1,2}[0-9][0-9a-z]?", "[0-9][abd-hjlnp-uw-z]{2}"
_WRITTEN = {
    "number": "#?(?![0-9]{5}-)[0-9]{1,6}(-?[a-z]|[-/][0-9]{1,4})?",
    "unit": "#[0-9a-z-]{1,8}",
    "code": "(?=.*[0-9])[0-9a-z][0-9a-z/-]{0,7}",
    "ordinal": "[0-9]{1,3}(st|nd|rd|th)",
    "state": "a[klrz]|c[aot]|d[ce]|fl|ga|hi|i[adln]|k[sy]|la|m[adeinost]|n[cdehjmvy]|o[hkr]|p[ar]"
    "|ri|s[cd]|t[nx]|ut|v[at]|w[aivy]",
    "compass": "[nsew]",
    "diagonal": r"[ns]\.?[ew]",
    "court": "ct",
    "zip": "[0-9]{5}(-[0-9]{4})?",
    "outward": _OUTWARD,
    "inward": _INWARD,
    "postcode": _OUTWARD + _INWARD,
    "spelling": "[a-z]([-.,]'?[a-z]){1,40}",
    "email": "[a-z0-9._%+'-]{1,64}@[a-z0-9.-]{3,250}",
    "part": "(?=.*[0-9._])(?=.*[a-z])[a-z0-9._%+-]{2,250}",
}
_WILDCARDS = {f"written_{name}": Wildcard(re.compile(p), 2.0) for name, p in _WRITTEN.items()}


def wildcard(rule: str) -> Wildcard | None:
    return _ANY_WORD if rule.startswith(OPEN_PREFIX) else _WILDCARDS.get(rule)
