"""What a call is used for: plain recognition, or a conversation with an application."""
