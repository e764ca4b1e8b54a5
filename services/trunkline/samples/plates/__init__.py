"""Road tax by number plate."""
