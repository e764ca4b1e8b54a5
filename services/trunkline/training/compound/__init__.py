"""Training and measuring the models that join compound words."""
