"""The lm service: compiles grammars to networks and searches them."""
