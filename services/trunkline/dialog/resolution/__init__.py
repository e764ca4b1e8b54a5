"""The first step of a turn: from what was heard to dialog acts. It changes nothing."""
