"""The gateway's fronts: a folder for each protocol by which a caller or a program comes in."""
