"""Language tags (BCP 47)."""


def same_language(one: str, other: str) -> bool:
    """Whatever the region: a model for `en` serves `en-GB`."""
    first, second = (tag.lower().replace("_", "-").partition("-")[0] for tag in (one, other))
    return first == second
