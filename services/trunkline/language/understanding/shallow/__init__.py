"""The shallow semantic parser."""
