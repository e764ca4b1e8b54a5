"""The browser console. Its routes and messages are internal, and change with its page."""
