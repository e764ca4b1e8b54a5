"""Measuring results against a manifest."""
