"""Measurements on the public data. `make bench` runs them; `docs/benchmarks.md` has the figures."""
