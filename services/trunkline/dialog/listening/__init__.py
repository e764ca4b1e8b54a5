"""What can answer a question: the grammars to listen with, and what the keys mean."""
