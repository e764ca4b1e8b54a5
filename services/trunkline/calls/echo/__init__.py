"""Keeps a prompt's own echo from being taken for the caller.

As in an echo canceller, the far end is what we play and the near end is what the line brings back:
the echo, the caller, or both at once, which is double talk. Levels are ratios of power.
"""
