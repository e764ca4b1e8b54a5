"""Grammars as trees: reading them, matching text against them, and running their tags."""
