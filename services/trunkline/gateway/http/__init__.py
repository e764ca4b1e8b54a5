"""Adapters from telephony protocols to live calls, and the HTTP routes that go with them."""
