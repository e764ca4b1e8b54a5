"""The acoustic service: frames to a score per phone or tied state, per frame."""
