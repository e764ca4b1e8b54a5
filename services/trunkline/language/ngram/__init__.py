"""Back-off n-gram models: training, mixing, scoring, and the ARPA format."""
