"""Live calls: from a stream of audio and keys to events, whatever carries the stream."""
