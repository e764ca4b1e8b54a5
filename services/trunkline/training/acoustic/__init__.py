"""Training the neural phone head, and calibrating any acoustic model."""
