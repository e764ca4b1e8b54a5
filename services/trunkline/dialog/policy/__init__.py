"""The second step of a turn: from dialog acts to a decision. It changes nothing."""
