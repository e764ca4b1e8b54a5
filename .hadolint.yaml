ignored:
  # Debian removes a package's old versions, so a pin would break the build at the next update.
  - DL3008
