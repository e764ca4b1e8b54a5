"""The features service: audio to frames."""
