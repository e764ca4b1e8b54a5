"""The gateway: the public API, and the only service that holds a caller's audio."""
