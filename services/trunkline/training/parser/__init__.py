"""Training the shallow parser."""
