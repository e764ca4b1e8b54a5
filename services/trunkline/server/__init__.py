"""Puts the services and the fronts together, starts them, and drains them."""
