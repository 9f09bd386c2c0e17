"""Files: one module a format, and the scanner, decoding and unpacking that they share."""
