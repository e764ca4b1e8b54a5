"""Recordings with their texts: manifests, transcription sheets and logged grammars."""
