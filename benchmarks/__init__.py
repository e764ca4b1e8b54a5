"""Measurements on the public data. `make bench` runs them; `docs/methods` has the figures."""
