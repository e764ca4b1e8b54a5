"""The whisper service: audio to text by OpenAI's Whisper, for dictation that asks for it."""
