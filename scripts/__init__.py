"""The Makefile's tools: the demo, generated files, and the install and image checks."""
