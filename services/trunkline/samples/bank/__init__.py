"""A voice portal for a bank."""
