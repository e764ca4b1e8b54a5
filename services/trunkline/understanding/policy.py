"""When a result is accepted."""

DEFAULT_THRESHOLD = 0.4
