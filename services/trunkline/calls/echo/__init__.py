"""Keeps a prompt's own echo from being taken for the caller."""
