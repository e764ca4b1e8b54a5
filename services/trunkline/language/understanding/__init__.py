"""From words to meaning: the statistical parsers, and the values of what they find."""
