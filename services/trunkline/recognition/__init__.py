"""An utterance's road through the services, from audio or text to a result."""
