"""A call with no protocol: listening, playback, admission and events. A front supplies the line."""
