"""What the system says: questions, templates and values as words."""
