"""From a caller's audio and keys to results: endpointing, key collection and their timers."""
