"""An utterance, what it is heard with, and what would be right."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from trunkline.audio.signal import Signal
from trunkline_client import Application, Grammar


@dataclass(frozen=True)
class Case:
    source: str
    signal: Callable[[], Signal]
    task: Grammar | Application
    text: str
    """What was said. Its meaning is the right answer; if it has none, rejection is."""
    weight: float = 1.0
    slots: dict[str, Any] | None = None
    """If given, what makes a result right, in place of the text's meaning."""
    is_stray: bool = False
    """It must be rejected, whatever the parser makes of its text."""
