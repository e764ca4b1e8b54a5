"""Applications: folders of data that say what callers can ask for, and how a call goes."""
