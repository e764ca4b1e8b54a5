"""Conversations with an application, in text and by voice. The dialog logic is elsewhere."""
