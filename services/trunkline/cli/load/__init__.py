"""Paced real-time calls, to measure what a deployment can carry."""
