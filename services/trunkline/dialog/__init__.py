"""The dialog service: from what the caller meant, and the session, to the next prompt."""
