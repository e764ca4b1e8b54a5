"""Which English a language tag asks for: the order of a date's parts, and the usual wordings."""

AMERICAN, BRITISH = "en-US", "en-GB"
_BRITAIN = frozenset(("GB", "UK"))
_DAY_FIRST = _BRITAIN | {"IE", "AU", "NZ", "IN", "ZA", "SG"}


def locale_of(*tags: str) -> str:
    """By the first English tag that names a region. Empty if none does."""
    for region in filter(None, map(_region, tags)):
        return BRITISH if region in _DAY_FIRST else AMERICAN
    return ""


def usual_currency(tag: str) -> str:
    return "GBP" if _region(tag) in _BRITAIN else "USD"


def _region(tag: str) -> str:
    language, *rest = tag.strip().upper().replace("_", "-").split("-")
    return next((part for part in rest[:2] if len(part) == 2 and language == "EN"), "")
