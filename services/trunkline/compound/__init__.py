"""The `compound` service: particles to words."""
