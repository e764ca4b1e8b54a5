"""What the services share on the wire: messages, errors, servers and channels."""
