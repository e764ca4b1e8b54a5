"""Training an application's language model, by the methods of Erdogan, and of Luo and Franz."""
