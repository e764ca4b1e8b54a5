"""What builds the shipped models and lists from public data. The Makefile runs them."""
