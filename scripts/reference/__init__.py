"""A module for each generated page. Its `page` gives the blocks of Markdown, in order."""
