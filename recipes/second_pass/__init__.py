"""Fits the second pass: `python -m recipes.second_pass WORK`. It needs Debian's flite."""
