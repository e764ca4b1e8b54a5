"""Adapt an acoustic model to calls (Facco et al., sections 3.2 and 4.1)."""
