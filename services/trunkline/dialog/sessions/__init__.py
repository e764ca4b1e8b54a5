"""What is remembered between turns, and where it is kept."""
