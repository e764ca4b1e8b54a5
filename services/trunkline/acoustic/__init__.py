"""The acoustic service: frames to a score per phone, per frame."""
