"""Ranges of dates and of times in words, such as "between 2:00 PM and 4:00 PM"."""

from collections.abc import Mapping

from trunkline.dialog.prompts.verbalizer import Verbalizer, Wording

_NAMED = {
    ("06:00", "11:59"): "in the morning",
    ("12:00", "17:00"): "in the afternoon",
    ("17:00", "21:00"): "in the evening",
}
# With no end, only the first, only the last, both, and the same one twice.
_FRAMES = {
    "date": ("any day", "on or after {0}", "on or before {1}", "between {0} and {1}", "on {0}"),
    "time": ("any time", "after {0}", "before {1}", "between {0} and {1}", "at {0}"),
}


def worded_range(verbalizer: Verbalizer, value: Mapping[str, str], style: str) -> Wording:
    """`style` is "date" or "time". The wording brings its own preposition."""
    first, last = str(value.get("from") or ""), str(value.get("to") or "")
    frame = _FRAMES[style][4 if first and first == last else bool(first) + 2 * bool(last)]
    frame = _NAMED.get((first, last), frame)
    ends = verbalizer.of(first, style), verbalizer.of(last, style)
    return Wording(*(frame.format(*both) for both in zip(*ends, strict=True)))
