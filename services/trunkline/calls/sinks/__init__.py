"""Where a call's events end up."""
