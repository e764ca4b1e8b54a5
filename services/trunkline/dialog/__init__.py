"""The dialog service: from what the caller meant, and the session, to the next prompt.

Start at `engine.py`. A turn's three steps are `resolution`, `policy` and `update.py`.
"""
