"""The little Markdown that the generated pages need."""

import re
from collections.abc import Iterable, Sequence


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def fenced(text: str, language: str = "") -> str:
    return f"```{language}\n{text}\n```"


def prose(text: str) -> str:
    """Help and comments are plain text with code spans, so `<s>` or a `*` must not be markup."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"[<*\\]|(?<!\w)_", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column with nothing in it is left out, and so is a table with no rows."""
    rows = list(rows)
    if not rows:
        return ""
    used = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return "\n".join(
        "| " + " | ".join(row[column].replace("|", r"\|") for column in used) + " |"
        for row in [header, ["---"] * len(header), *rows]
    )
