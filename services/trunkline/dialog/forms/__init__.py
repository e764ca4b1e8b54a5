"""Finds the next question of a form, and calls the back end on the way."""
