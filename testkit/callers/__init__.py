"""Simulated callers with random goals, and the lines by which they reach an application."""
