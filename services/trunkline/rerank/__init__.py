"""The rerank service: N-best hypotheses to meaning, confidence and a decision."""
