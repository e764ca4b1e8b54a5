"""Speech recognition for telephone services.

Everything in this package is internal. Programs use `trunkline_client`, the protos or the
command line.
"""
