"""From bytes to rows: unpacking, decoding, and the scanner that the readers share."""
