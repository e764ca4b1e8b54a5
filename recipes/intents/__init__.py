"""Fits the weights that pool the evidence for intents. `make intents` runs it."""
