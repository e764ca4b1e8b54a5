"""From the parser's result to what the caller asks for. docs/methods/slots.md explains it."""
