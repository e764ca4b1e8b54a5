"""Fits dictation's weights: `make dictation`."""
