"""From the parser's result to what the caller asks for."""
