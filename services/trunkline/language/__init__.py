"""Words: how they sound, how they follow each other, and what they mean."""
