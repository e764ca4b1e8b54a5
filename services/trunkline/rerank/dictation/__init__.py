"""Dictation: which of a window's texts was said, if any, and how sure that is."""
