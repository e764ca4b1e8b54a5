"""The Vosk server's WebSocket protocol."""
