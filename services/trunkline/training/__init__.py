"""Making models. Nothing that serves imports this package."""
