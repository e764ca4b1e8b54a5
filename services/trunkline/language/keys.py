"""The keys of a telephone."""

KEYS = "123A456B789C*0#D"
"""Row after row, as the keypad has them."""
