"""Training GMM-HMM acoustic models."""
