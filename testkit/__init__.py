"""Synthetic callers, protocol peers and real processes, for tests, benchmarks and the demo."""
